/* The knapsack problem with groups of options, by dynamic programming outwards from the choice that a price makes. Only
 * undominated states that can still reach the cutoff are kept, so the work does not depend on the capacity's size. */
#ifndef SQK_EXACT_LINEAR_DYNAMIC_H
#define SQK_EXACT_LINEAR_DYNAMIC_H

#include "exact/linear/components.h"

typedef struct {
  int64_t weight;
  double profit;
  int32_t label;
} Option;

/* Changes of which at most one may be made. */
typedef struct {
  int64_t first; /* among the options */
  int32_t count, label;
  double shedding, filling; /* for the solver's own use */
  double distance;
} Group;

typedef struct {
  int64_t excess; /* of the choice without any change: its weight above the capacity, and its profit */
  double profit;
  Group *groups;
  int32_t count;
  const Option *options;
  double price; /* at which no change gains, but for rounding */
  double cutoff;
  double error; /* of a profit with prices added */
  double work;
  int64_t most_states;
} GroupKnapsack;

/* For each change in the best choice found, sets labels[its group's label] to its own. Reorders the groups. */
int SolveGroupKnapsack(GroupKnapsack knapsack, Effort *effort, int32_t *labels, ComponentOutcome *outcome);

#endif
