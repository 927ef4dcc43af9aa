/* Turns the node in hand into a block of bytes that can wait in a queue, travel, or lie in a checkpoint; and back. */
#ifndef SQK_EXACT_TREE_PACKING_H
#define SQK_EXACT_TREE_PACKING_H

#include "exact/tree/worker.h"

/* Adds to the queue the given part of the node in hand, which is `sub`, under a label of its own. The part needs a map.
 */
int PackNode(Worker *worker, const Subproblem *sub, Label label, Part part, Queue *queue);
/* Makes it the node in hand. Data that no packing could have made is an error. */
int UnpackNode(Worker *worker, const Node *node);
/* A node from the first `needed` bytes of its data. */
int NodeFromData(const uint8_t *data, int64_t needed, Node **node);

#endif
