/* Bounds the lowest eigenvalue of a slack from both sides, after any number of Lanczos steps.
 *
 * A Ritz value bounds it from above, the side that is useless for a certificate. For the other side: let p_0, p_1, ...
 * be the Lanczos polynomials of a unit start vector. An eigenvector with eigenvalue at most t, where t is below all
 * Ritz values, has a squared component of at most 1/sum(p_j(t)^2) in that vector. A normal random vector is that
 * nearly orthogonal to a given direction only with a known, tiny probability. */
#ifndef SQK_CERTIFY_LANCZOS_H
#define SQK_CERTIFY_LANCZOS_H

#include "certify/slack.h"

typedef struct {
  uint64_t key; /* of the start vector; use each once */
  double risk;  /* the chance, over the start vector and whatever the matrix, that `lower` may be wrong */
} RandomTest;

typedef struct {
  double lower, upper;
  int64_t steps;
} EigenvalueBounds;

typedef struct {
  double goal;   /* stop once the lowest eigenvalue is shown to be above this */
  bool settle;   /* if it proves to be below, go on until both sides are close; else stop */
  int64_t steps; /* at most */

  /* If not NULL, hears of the bounds now and then, on all processes at once. They hold within the test's one risk, as
   * only one event can make any of them wrong. `share` is how far the goal's proof has come, from 0 to 1. */
  void (*watch)(void *context, EigenvalueBounds bounds, double share);
  void *context;
} LanczosPlan;

/* For a SLACK_BALANCED. Rounding is not included. Collective. */
int BoundLowestEigenvalue(Slack *slack, LanczosPlan plan, RandomTest test, EigenvalueBounds *bounds);
/* The lowest Ritz value after so many steps from `start`, which is used up. It is no bound. Collective. */
int EstimateLowestEigenvalue(Slack *slack, Vec start, int64_t steps, double *estimate);

#endif
