/* Reads off an iterate the multipliers that a factorisation can confirm. */
#ifndef SQK_EXACT_NODE_MULTIPLIERS_H
#define SQK_EXACT_NODE_MULTIPLIERS_H

#include "exact/node/ascent.h"
#include "exact/node/convex.h"

/* Their bound is about `room` above the ascent's estimate. The more room, the further from converged the iterate may
 * be. */
void ChooseMultipliers(const Ascent *ascent, double room, NodeMultipliers *multipliers);

#endif
