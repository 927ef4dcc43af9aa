/* The steps that need no bound: presolve, and solving what is small or falls apart. Each may close the node. */
#ifndef SQK_EXACT_TREE_SIMPLIFY_H
#define SQK_EXACT_TREE_SIMPLIFY_H

#include "exact/tree/worker.h"

/* Afterwards every item fits alone and can be chosen. A node of a few items is enumerated. */
int Simplify(Worker *worker);
/* Lowers the limit on the count to what can fit. */
int TightenCount(Worker *worker);
/* Whether the node falls apart into components that the dynamic programme can take. */
int HasSmallComponents(Worker *worker, bool *small);
/* Right after that: runs it with room for so many states. `price` is the linear bound's. */
int RunProgramme(Worker *worker, double price, int64_t states, bool *wants_more);

#endif
