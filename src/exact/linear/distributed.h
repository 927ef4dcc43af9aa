/* The linear bound of a whole instance, with the pairs spread over the processes that hold their rows. Each process
 * keeps a few numbers for every item. It knows of excluded items, but of no other constraint. All collective. */
#ifndef SQK_EXACT_LINEAR_DISTRIBUTED_H
#define SQK_EXACT_LINEAR_DISTRIBUTED_H

#include "core/halt.h"
#include "exact/instance.h"
#include "exact/linear/level.h"

typedef struct {
  const WholeInstance *instance;
  SharedPair *pairs; /* this process's, by batch */
  int64_t *starts;   /* of the batches: two for each process that the pairs may lead to */
  int64_t pair_count;
  double *holdings; /* of all items, like the next two */
  Level *levels;
  Bid *bids;
  double size;
  int64_t terms;
  LinearBound linear;
  Pool pool;
} DistributedSplit;

/* Makes a first split and its bound. Release with PoolEmpty(&split->pool). */
int StartDistributedSplit(const WholeInstance *instance, DistributedSplit *split);
/* Makes so many sweeps, or fewer if `halted`, and renews the holdings and the bound. */
int LevelDistributed(DistributedSplit *split, int sweeps, const Halt *halt, bool *halted);
/* Marks, among all items, those that fit in descending order of level. Not collective. */
void TakeByLevel(const DistributedSplit *split, uint8_t *chosen);

/* All of that in one call, for a caller that only wants the selection. A halt leaves a worse one. */
int SelectByLevelling(const SqkProblem *problem, const Halt *halt, uint8_t *chosen);
/* What a process needs for that. Not collective. */
double LevellingBytes(const SqkProblem *problem);

static inline Holdings AllHoldings(const DistributedSplit *split) {
  const WholeInstance *instance = split->instance;
  return (Holdings){(int32_t)instance->problem->items, split->holdings, instance->weights, instance->capacity};
}

#endif
