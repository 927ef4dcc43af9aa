/* Bounds the node in hand, with whichever bound has served best above it, and fixes what that allows. */
#ifndef SQK_EXACT_TREE_BOUND_H
#define SQK_EXACT_TREE_BOUND_H

#include "exact/tree/worker.h"

/* Beyond this many items a factorisation takes minutes. */
enum { MOST_FACTORISED = 12000 };

/* Afterwards the node is closed, or the effort has halted, or the node has a free item and a guide. */
int BoundNode(Worker *worker);

#endif
