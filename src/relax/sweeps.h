/* Successive over-relaxation on the rows of U, in 16-bit fixed point. */
#ifndef SQK_RELAX_SWEEPS_H
#define SQK_RELAX_SWEEPS_H

#include "core/halt.h"
#include "relax/point.h"

/* Fewer rows than this for each process would spend their time on exchanges. */
enum { LEAST_SWEPT_ROWS = 4096 };

/* The last sweeps of every run take the momentum out, and come on top of those that are asked for. */
enum { CALMING_SWEEPS = 6 };

typedef struct {
  int earlier; /* sweeps since the factor was drawn; the momentum grows with them */
  int count;
  const Halt *halt;
} SweepPlan;

/* Leaves the swept rows in point->previous, near the variety but not on it, and the factor and CR undefined.
 * `decrement` is about what a Tangent would have for them. C must be stored sparsely. Collective. */
int SweepRows(Point *point, SweepPlan plan, double *decrement);

#endif
