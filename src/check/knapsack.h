/* A knapsack problem given as a first choice and groups of changes to it. At most one of each group may be made. */
#ifndef SQK_CHECK_KNAPSACK_H
#define SQK_CHECK_KNAPSACK_H

#include <stdbool.h>

#include "core/pool.h"

typedef struct {
  int64_t weight, profit;
} Load;

typedef struct {
  int64_t first, end;   /* among the changes */
  long double rates[2]; /* CanReach's own */
  long double remoteness;
} Choice;

typedef struct {
  Load start; /* its weight is that beyond the capacity */
  Load *changes;
  int64_t change_count, change_room;
  Choice *groups;
  int32_t group_count;
  long double price; /* at which all changes together gain less than the error */
  long double error;
  int64_t threshold;
  Pool *pool;
} Knapsack;

/* Whether some changes make a choice that fits and earns the threshold. */
int CanReach(Knapsack *knapsack, bool *reached);

#endif
