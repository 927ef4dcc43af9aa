/* The step sizes of a node's ascent. All follow from how firmly the rows hold their places at the last evaluation. */
#ifndef SQK_EXACT_NODE_PENALTIES_H
#define SQK_EXACT_NODE_PENALTIES_H

#include "exact/node/ascent.h"

/* Sets the bands' penalty, the rows' inertia and the products' steps, and the forces that follow from them. */
void SetPenalties(Ascent *ascent, AscentMode mode);

#endif
