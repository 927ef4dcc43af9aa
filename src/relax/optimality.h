/* The stopping test of Step 1. Both collective; a point that has `moved` is no longer linearised. */
#ifndef SQK_RELAX_OPTIMALITY_H
#define SQK_RELAX_OPTIMALITY_H

#include "relax/run.h"

/* Stops the run if the bounds that are proved already meet the stopping rule. */
int StopIfSolved(Relaxation *run, bool *moved);
/* For a linearised point that is nearly stationary, or `stuck`: stops the run if the point can be shown to be optimal,
 * and applies a remedy if not. */
int CheckOptimality(Relaxation *run, bool stuck, bool *moved);

#endif
