/* One step of each Riemannian method, from a linearised point. Collective. */
#ifndef SQK_RELAX_STEPS_H
#define SQK_RELAX_STEPS_H

#include "relax/run.h"

int TrustRegionStep(Relaxation *run);
int BarzilaiBorweinStep(Relaxation *run);

#endif
