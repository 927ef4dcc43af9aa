/* Combines two selections on a core into one that is at least as good as the first. */
#ifndef SQK_SELECT_RECOMBINE_H
#define SQK_SELECT_RECOMBINE_H

#include "core/halt.h"
#include "select/core.h"

/* The items on which `state` and `other` differ fall into groups with no pair profit between them, and each group can
 * be taken over on its own. This moves `state`, which must fit, by the best set of groups and of unrelated single
 * flips: a linear knapsack problem. So clusters move as one, and runs that are each right somewhere add up. For a whole
 * core. */
int Recombine(CoreState *state, const uint8_t *other, double step, int64_t work, const Halt *halt, bool *exact);

#endif
