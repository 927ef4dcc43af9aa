/* Non-regular points R = v e1', with v binary and a'v = 1 or 0: Tang and Toh's test and escape.
 *
 * With q = 2v - e, and sigma = 1 for a'v = 1 and -1 for a'v = 0, the multipliers at v are a line:
 *
 *   m(l) = 2(Cv) q - l sigma a q,     K(l) = diag m(l) + l aa' - C,     phi(l) = the lowest eigenvalue of K(l).
 *
 * v is optimal if phi(l) >= 0 for some l >= 0. phi is concave, with slope h'Ah at its eigenvector h, where
 * A = aa' - sigma diag(a q). A binary point with room to spare is tested at l = 0 alone. */
#ifndef SQK_RELAX_BINARY_H
#define SQK_RELAX_BINARY_H

#include "relax/run.h"

typedef enum {
  BINARY_NOTHING, /* the point is as it was */
  BINARY_OPTIMAL, /* the point is v, and its certificate closes the gap */
  BINARY_LEFT     /* the point has moved */
} BinaryOutcome;

/* Rounds x at 1/2 and tests the result; if `only_if_as_good`, only if it earns as much as the point. Collective. */
int TestRounding(Relaxation *run, bool only_if_as_good, BinaryOutcome *outcome);

#endif
