/* The linear knapsack problem, by dynamic programming outwards from the greedy solution. It keeps only undominated
 * states that can still win, so its work does not depend on the size of the capacity. Not collective. */
#ifndef SQK_SELECT_DYNAMIC_H
#define SQK_SELECT_DYNAMIC_H

#include "core/halt.h"

/* A change that may be made: its weight and profit have any sign. */
typedef struct {
  int64_t weight;
  double profit;
} Change;

typedef struct {
  int32_t count;
  const Change *changes;
  int64_t capacity; /* not negative, so that no change at all is a solution */
  double step;      /* the least gain worth finding */
  int64_t work;     /* states to visit at most */
  const Halt *halt;
} LinearKnapsack;

/* Marks the best changes found, or none if they gain nothing. `exact` says whether the search ran to its end. */
int SolveLinearKnapsack(LinearKnapsack knapsack, uint8_t *made, bool *exact);

#endif
