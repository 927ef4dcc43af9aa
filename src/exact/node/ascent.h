/* The paper's factored relaxation on a sub-problem, with bands on weight and count and with product inequalities,
 * solved roughly by updating one row at a time. Nothing here is trusted: it only suggests multipliers. */
#ifndef SQK_EXACT_NODE_ASCENT_H
#define SQK_EXACT_NODE_ASCENT_H

#include "core/random.h"
#include "exact/effort.h"
#include "exact/node/sweep.h"

/* low <= sum(b_i x_i) <= high. */
typedef struct {
  bool active;
  double low, high;
  double unit; /* of the coefficients in the Lagrangian */
} Band;

/* A workspace. Start from {0}. */
typedef struct {
  Lagrangian lagrangian;
  const SweepKernels *kernels;
  const Subproblem *sub;
  Iterate *iterate;
  Band bands[BANDS];
  double constant;      /* of the profit in the coordinates y */
  float pair_norm;      /* about what a row's gradient changes by when its neighbours move */
  double mean_coupling; /* over all pairs of items; 0 if it is negative */
  bool has_conflicts;
  double pressure; /* the factor on the bands' penalty */
  float boldness;  /* the share of the over-relaxation that has not led to oscillation */
  double estimate; /* of the relaxation's value, from the last evaluation, like the next three */
  double strain;   /* r'Pr, which is 0 where the bands hold */
  float *along, *norms;
  int32_t *degrees; /* each item's number of products */
  bool *active;
  int32_t listed_width; /* for which all pairs have been listed, or 0 */
  int64_t item_room, field_room, product_room;
  Pool pool;
} Ascent;

/* Rows near x, with random directions. */
int StartIterate(const Subproblem *sub, const double *x, Random *random, Iterate *iterate);
/* Adds noise, without which rows that have settled into few dimensions could never leave them. */
void PerturbRows(Iterate *iterate, int32_t size, float noise, Random *random);

/* Sets up the Lagrangian at the iterate, and evaluates it. The count has a band only if `by_count`. */
int BeginAscent(Ascent *ascent, const Subproblem *sub, bool by_count, Iterate *iterate, Effort *effort);
/* Puts the products' multipliers into the couplings as they are, without the lead that they have while they move. */
void HoldProducts(Ascent *ascent);

typedef enum { ROWS_ALONE, ROWS_IN_LONG_STEPS, ROWS_AND_PRODUCTS } AscentMode;

/* Makes so many sweeps, evaluates, and leaves the multipliers in the iterate. */
void Ascend(Ascent *ascent, int sweeps, AscentMode mode);
/* No selection earns anywhere near 2^60, and single precision overflows not far beyond. */
static inline bool HasDiverged(const Ascent *ascent) { return !(fabs(ascent->estimate) < 0x1p60); }
double AscentWork(const Ascent *ascent, int sweeps, AscentMode mode);

#endif
