/* The unit of the exact solver: the items that are still free, with the profits of the others folded in.
 *
 *     maximise  constant + sum(own_i x_i) + sum over pairs(profit_ij x_i x_j)
 *     with      sum(weight_i x_i) <= capacity,    least <= sum(count_i x_i) <= most.
 *
 * Profits are whole numbers whose sizes add up to less than 2^52, so doubles add them without rounding. Nothing here
 * communicates. */
#ifndef SQK_EXACT_SUBPROBLEM_H
#define SQK_EXACT_SUBPROBLEM_H

#include <math.h>
#include <stdbool.h>

#include "exact/map.h"

/* The profit of a pair that may not be chosen together. It swallows whatever is added to it, so an item with it as its
 * own profit cannot be chosen, and a sub-problem with it as its constant has no selection. */
#define CONFLICT (-INFINITY)

typedef struct {
  int32_t size;
  double constant;
  int64_t capacity;
  int64_t least, most;
  double *own;
  int64_t *weights;
  int32_t *counts; /* of the user's items that are merged into each */

  /* Every pair under both its items, by ascending partner. No profit is 0. */
  int64_t *offsets;
  int32_t *partners;
  double *profits;

  int64_t item_room, entry_room;
  Pool pool;
} Subproblem;

/* Makes room, and loses the contents if it has to grow. A zeroed Subproblem is an empty one. */
int SubproblemReserve(Subproblem *sub, int64_t items, int64_t entries);
void SubproblemDestroy(Subproblem *sub);

/* For sums and bounds in which a conflict is dealt with apart. */
static inline double FiniteProfit(double profit) { return profit == CONFLICT ? 0 : profit; }
static inline int64_t EntriesOf(const Subproblem *sub) { return sub->size > 0 ? sub->offsets[sub->size] : 0; }
/* Whether no selection is left, for a reason that takes no search. */
bool IsViolated(const Subproblem *sub);
int64_t TotalWeight(const Subproblem *sub);
int64_t TotalCount(const Subproblem *sub);
/* Whether the limits leave more than one count. */
bool CountIsOpen(const Subproblem *sub);
/* The sum of the sizes of all profits but conflicts, and of the constant: the scale of rounding errors. */
double TotalSize(const Subproblem *sub);
/* 0 if the two have no pair. */
double PairProfitOf(const Subproblem *sub, int32_t one, int32_t other);
double ProfitOf(const Subproblem *sub, const uint8_t *chosen);

/* Fills `to` with what the map leaves of `from`. */
int Contract(const Subproblem *from, const int32_t *map, Subproblem *to);
/* The same without the work on fixed items, for a caller that knows the constant, the limits and the own profits. */
int ContractPairs(const Subproblem *from, const int32_t *map, Subproblem *to);

#endif
