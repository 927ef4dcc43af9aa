/* The sparse part of a node's Lagrangian. */
#ifndef SQK_EXACT_NODE_COUPLINGS_H
#define SQK_EXACT_NODE_COUPLINGS_H

#include "exact/node/ascent.h"

/* Takes up the iterate's products and width, and with `may_rest` lets the rows rest that are all but in or out. */
int LayOutCouplings(Ascent *ascent, bool may_rest, Effort *effort);

#endif
