/* Encloses the lowest eigenvalue of a slack from both sides, after any number of Lanczos steps.
 *
 * A Ritz value bounds it from above, the side that is useless for a certificate. For the other side: let p_0, p_1, ...
 * be the Lanczos polynomials of a unit start vector. An eigenvector with eigenvalue at most t, where t is below all
 * Ritz values, has a squared component of at most 1/sum(p_j(t)^2) in that vector. A normal random vector is that
 * nearly orthogonal to a given direction only with a known, tiny probability. */
#ifndef SQK_CERTIFY_ENCLOSURE_H
#define SQK_CERTIFY_ENCLOSURE_H

#include "certify/slack.h"

/* The chance, over the start vector and whatever the matrix, that `lower` is wrong. */
#define ENCLOSURE_RISK 1e-6

typedef struct {
  double goal;   /* stop once the lowest eigenvalue is shown to be above this */
  bool settle;   /* if it proves to be below, go on until both sides are close; else stop */
  int64_t steps; /* at most */
  uint64_t key;  /* of the start vector; use each once */
} EnclosurePlan;

typedef struct {
  double lower, upper;
  int64_t steps;
} Enclosure;

/* For a SLACK_BALANCED. Rounding is not included. Collective. */
int EncloseLowestEigenvalue(Slack *slack, EnclosurePlan plan, Enclosure *enclosure);

#endif
