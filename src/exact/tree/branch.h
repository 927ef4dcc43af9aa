/* Splits the node in hand in two. */
#ifndef SQK_EXACT_TREE_BRANCH_H
#define SQK_EXACT_TREE_BRANCH_H

#include "exact/tree/worker.h"

/* For a node with a free item. Puts both children into the queue, and gives their ids. */
int Branch(Worker *worker, Queue *queue, int64_t children[2]);
/* Puts the node back as it stands, as its own only child. */
int Suspend(Worker *worker, Queue *queue, int64_t children[2]);

#endif
