/* Bounds on the way, so that a long run has a good one to show and to checkpoint well before its proof. */
#ifndef SQK_RELAX_INTERIM_H
#define SQK_RELAX_INTERIM_H

#include "relax/run.h"

/* Takes a bound from the current point if one is due. Collective. */
int BoundOnTheWay(Relaxation *run);

#endif
