/* The Riemannian method of Step 1, and whether it is getting anywhere. */
#ifndef SQK_RELAX_ASCENT_H
#define SQK_RELAX_ASCENT_H

#include "relax/run.h"

typedef enum {
  ASCENT_UNDER_WAY,
  ASCENT_STATIONARY, /* to the current tolerance */
  ASCENT_STUCK       /* more steps will not help */
} AscentState;

/* Computes the gradient, if the next step needs it. The other two come after this. Collective. */
int PrepareStep(Relaxation *run);
/* Also notes any progress. Not collective. */
AscentState JudgeAscent(Relaxation *run);
/* One step of the method that the settings name. Collective. */
int AscentStep(Relaxation *run);

#endif
