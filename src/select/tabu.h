/* Tabu search among the selections of one size, for a dense core in which any such selection fits. */
#ifndef SQK_SELECT_TABU_H
#define SQK_SELECT_TABU_H

#include "core/halt.h"
#include "select/core.h"

enum { SWAPS_BETWEEN_HALT_CHECKS = 1024 };

typedef struct {
  int64_t swaps;
  uint64_t key;
  const Halt *halt;
} TabuPlan;

/* Starts from `state` on a whole core, and leaves the best selection that it saw in `best`. Takes memory for all pairs
 * of the core's items. Not collective. */
int SearchByTabu(const CoreState *state, TabuPlan plan, uint8_t *best);

#endif
