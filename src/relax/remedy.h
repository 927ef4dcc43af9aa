/* What to change when a nearly stationary point is not shown to be optimal. Both collective. */
#ifndef SQK_RELAX_REMEDY_H
#define SQK_RELAX_REMEDY_H

#include "relax/certificate.h"

/* Brings the knapsack row in or lets it go, if the point shows that the other problem is the right one. A run whose
 * row is `revised` starts from a new point. */
int ReviseKnapsackRow(Relaxation *run, const Diagnosis *diagnosis, bool *revised);
/* Changes the rank, rescues a run that is stuck, or tightens the tolerance; or stops the run if nothing can help.
 * A point that has `moved` is no longer linearised. */
int UpdateRankOrTolerance(Relaxation *run, const Diagnosis *diagnosis, bool *moved);

#endif
