/* Truncated conjugate gradients on the model  gain(D) = 2<h, D> - <D, KD>,  K = diag(m) + l aa' - C,  over tangent D.
 */
#ifndef SQK_RELAX_INNER_H
#define SQK_RELAX_INNER_H

#include "core/halt.h"
#include "relax/tangent.h"

typedef struct {
  double radius;    /* in P's norm */
  double decrement; /* stop when the residual's has fallen to this */
  int iterations;   /* at most */
  const Halt *halt;
} InnerLimits;

typedef struct {
  double slope, curvature; /* <h, D> and <D, KD> */
  double length;           /* in P's norm */
  bool at_boundary;
  int iterations;
  int64_t allreductions;
} InnerResult;

/* Leaves D in tangent->step, and uses up the gradient. One product, one pass and one allreduce to an iteration.
 * Collective. */
int SolveInner(Point *point, Tangent *tangent, InnerLimits limits, InnerResult *result);

#endif
