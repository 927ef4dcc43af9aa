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
  double goal;   /* stop once the lowest eigenvalue is shown to be above this */
  bool settle;   /* if it proves to be below, go on until both sides are close; else stop */
  int64_t steps; /* at most */
} LanczosPlan;

typedef struct {
  double lower, upper;
  int64_t steps;
} EigenvalueBounds;

/* For a SLACK_BALANCED. Rounding is not included. Collective. */
int BoundLowestEigenvalue(Slack *slack, LanczosPlan plan, RandomTest test, EigenvalueBounds *bounds);

#endif
