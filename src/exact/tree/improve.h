/* Looks for better selections around the guide of the node in hand. */
#ifndef SQK_EXACT_TREE_IMPROVE_H
#define SQK_EXACT_TREE_IMPROVE_H

#include "exact/tree/worker.h"

/* Searches if the search has not had its share of the work. `ahead` is work that is about to be done, and that a
 * better selection would make more fruitful. Uses worker->step and worker->spare. */
int Improve(Worker *worker, double ahead);

#endif
