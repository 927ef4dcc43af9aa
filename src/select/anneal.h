/* Simulated annealing of single flips, or of swaps, on  profit - price excess - stiffness excess^2,  where the excess
 * is the weight above the capacity. The price is nudged after each sweep to centre the excess on zero. */
#ifndef SQK_SELECT_ANNEAL_H
#define SQK_SELECT_ANNEAL_H

#include "core/halt.h"
#include "select/core.h"

/* A run alone has short sweeps, so it asks for a halt only once in so many. */
enum { SWEEPS_BETWEEN_HALT_CHECKS = 16 };

typedef struct {
  double hot, cold;   /* temperatures */
  double price;       /* of a unit of weight, at first */
  double give;        /* the excess wanders by about this much weight */
  bool may_have_room; /* the best selection may leave capacity unused */
  bool by_swaps;      /* moves keep the number of items; for a whole core */
  int64_t sweeps;
  uint64_t key;
  const Halt *halt;
  bool *hurried; /* set if the clock ends a run before its last sweep; may be NULL */
} Schedule;

/* One run on a whole core, starting from `state`. `best` gets the best selection that fits among those seen or one
 * move away, or the last one if none fits. Not collective. */
int AnnealAlone(CoreState *state, Schedule schedule, uint8_t *best);
/* One run of all processes on a core that they share. The state ends on a selection that fits, if removing items
 * can make it so, and is the same everywhere. Collective. */
int AnnealTogether(CoreState *state, Schedule schedule);

#endif
