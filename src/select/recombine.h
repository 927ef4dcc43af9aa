#ifndef SQK_SELECT_RECOMBINE_H
#define SQK_SELECT_RECOMBINE_H

#include "core/halt.h"
#include "select/core.h"

/* Where the walker and `other` differ falls into groups with no pair profit between them, and each group can be taken
 * over on its own. This moves the walker, which fits, by the best set of groups and of unrelated single flips: a linear
 * knapsack problem. So clusters move as one, and runs that are each right somewhere add up. For a whole core. */
int Recombine(Walker *walker, const uint8_t *other, double step, int64_t work, const Halt *halt, bool *exact);

#endif
