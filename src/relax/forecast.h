/* How much work a run has done, and how much it is likely to have left. The unit is one Lanczos step. Counts decide,
 * and not the clock, so that a run repeats. Not collective, but the same on all processes. */
#ifndef SQK_RELAX_FORECAST_H
#define SQK_RELAX_FORECAST_H

#include "relax/run.h"

/* Adds the work since the last call to run->pace. */
void CountWork(Relaxation *run);
/* Until the run converges. NaN while there is no telling. */
double WorkForeseen(const Relaxation *run);
/* The part of that which hardly varies: the sweeps and the proof. Never NaN. */
double LeastWorkLeft(const Relaxation *run);
/* The work left within a proof that has come a `share` of its way in so many steps. */
double ProofWorkLeft(const Relaxation *run, int64_t steps, double share);

#endif
