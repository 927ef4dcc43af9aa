/* Step 1 for wide factors on sparse profits: steps by sweeps, until the trust region has to take over. */
#ifndef SQK_RELAX_SWEEP_STEP_H
#define SQK_RELAX_SWEEP_STEP_H

#include "relax/run.h"

/* Whether a run with these settings begins by sweeps whenever its factor is wide. */
bool MaySweep(const Model *model, const RelaxSettings *settings);
/* Whether sweeps alone are likely to reach its gap, too. */
bool SweepsSuffice(const Model *model, const RelaxSettings *settings);
/* Whether the next step is one by sweeps. Such a step needs no linearisation, and measures the stationarity itself. */
bool IsSweeping(const Relaxation *run);
/* The stationarity from which each of its steps is followed by a check of optimality. */
double SweptTolerance(const Relaxation *run);
/* How many more sweeps such a run is likely to take. */
int SweepsForeseen(const Relaxation *run);

/* Collective. */
int SweepStep(Relaxation *run);

#endif
