/* The dual slack S as a shell matrix of order n + 1. The extra coordinate comes last, on the last process. */
#ifndef SQK_CERTIFY_SLACK_H
#define SQK_CERTIFY_SLACK_H

#include "certify/multipliers.h"
#include "core/halt.h"

typedef enum {
  SLACK_BALANCED, /* S in +-1 coordinates, scaled by omega, so that a repair by s adds s times the identity */
  SLACK_PLAIN,    /* S itself */
  SLACK_ITEMS     /* K alone, scaled by omega; the extra coordinate is a 1 on the diagonal */
} SlackForm;

/* Each form is  D ([diag(diagonal) - pairs of C, border; border', corner] + l vv') D,  with v = (a, corner_weight)
 * and D = diag(scales, corner_scale). */
typedef struct {
  Model *model;
  double *diagonal, *border, *scales;
  double corner, corner_weight, corner_scale, knapsack;

  double magnitude; /* bounds the norm of the matrix of the absolute values of all terms: the scale of rounding */
  double floor;     /* no eigenvalue is lower, by Gershgorin's circles */

  Mat mat;
  const Halt *halt;
  bool halted; /* agreed at the last product */
  int64_t products;
  Pool pool;
} Slack;

#define SCOPED_SLACK(name) __attribute__((cleanup(SlackDestroy))) Slack name = {0}
#define SCOPED_VEC(name) __attribute__((cleanup(DestroyVector))) Vec name = NULL

/* Replaces what `slack` held. `halt` may be NULL. Collective. */
int SlackCreate(Model *model, const Multipliers *multipliers, SlackForm form, const Halt *halt, Slack *slack);
void SlackDestroy(Slack *slack);
static inline void DestroyVector(Vec *vector) { VecDestroy(vector); }

static inline bool HoldsCorner(const Model *model) { return model->team.rank == model->team.size - 1; }
/* A new vector of independent standard normal entries, the same on any number of processes. Collective. */
int SlackRandomVector(const Slack *slack, uint64_t key, Vec *vector);
/* D times the vector: its entries for the items here, and the extra one everywhere. Collective. */
int SlackUnscale(const Slack *slack, Vec vector, double *items, double *corner);

#endif
