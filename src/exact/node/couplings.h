/* The sparse part of a node's Lagrangian. */
#ifndef SQK_EXACT_NODE_COUPLINGS_H
#define SQK_EXACT_NODE_COUPLINGS_H

#include "exact/node/ascent.h"

/* Takes up the iterate's products and width, and once it has settled lets the rows rest that are all but in or out. */
int LayOutCouplings(Ascent *ascent, Effort *effort);

#endif
