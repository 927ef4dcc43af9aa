/* The user's question as a maximisation in whole numbers, still spread by rows.
 *
 * Nearly always the whole numbers are exact. Where they would be too large, profits are rounded up and weights down.
 * Bounds then hold all the same, and each selection is valued on the true numbers before it is believed. */
#ifndef SQK_EXACT_INSTANCE_H
#define SQK_EXACT_INSTANCE_H

#include "exact/subproblem.h"
#include "problem/units.h"

typedef struct {
  const SqkProblem *problem;
  const Constraints *constraints;
  Granularity granularity;
  double sign;       /* -1 if the profits are costs */
  double step;       /* one whole profit, in the units of ExactProfit like the next */
  double forbidding; /* a loss this large is worse than choosing nothing, and counts as a conflict */
  double lowest;     /* no selection earns fewer whole profits */
  double highest;    /* or more */
  bool exact_profits, exact_weights;
  bool all_whole;   /* the user's profits are whole numbers, however large */
  int64_t *weights; /* of all items */
  int64_t capacity;
  int32_t *start; /* a map that fixes the items that are demanded, or do not fit alone */
  Pool pool;
} WholeInstance;

/* Release with PoolEmpty(&instance->pool), even after an error. Collective. */
int WholeInstanceCreate(const SqkProblem *problem, const Constraints *constraints, WholeInstance *instance);
/* Gives every process what is left by a map that fixes at least what `start` does, and merges nothing. Collective. */
int GatherSubproblem(const WholeInstance *instance, const int32_t *map, Subproblem *sub);

static inline bool IsExact(const WholeInstance *instance) { return instance->exact_profits && instance->exact_weights; }
/* Of one of the problem's profits. */
double WholeProfit(const WholeInstance *instance, double profit);
/* A whole profit in the user's units. */
long double WholeUnit(const WholeInstance *instance);
/* So many whole profits as the user's objective, with its constant: to the nearest, and rounded to stay a bound. */
double UserValue(const WholeInstance *instance, double value);
double UserBound(const WholeInstance *instance, double bound);

#endif
