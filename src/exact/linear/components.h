/* Solves a sub-problem whose pairs join only a few items each: lists the ways to choose from each connected component,
 * and combines them by dynamic programming. With no pairs this is a linear knapsack solver. Limits on the count are not
 * applied. */
#ifndef SQK_EXACT_LINEAR_COMPONENTS_H
#define SQK_EXACT_LINEAR_COMPONENTS_H

#include "exact/effort.h"
#include "exact/subproblem.h"

/* Listing 2 to this power of subsets takes about as long as one small bound. */
enum { LARGEST_COMPONENT = 14 };

/* The dynamic programme's memory for each state that it may have, and the most that its indices allow. */
enum { BYTES_PER_STATE = 1200, MOST_STATES = 1 << 23 };

/* A workspace. Start from {0}. */
typedef struct {
  int32_t count;
  int32_t *items;  /* component by component */
  int32_t *starts; /* of each among them, and then their number */
  int32_t *places; /* by item: its place in its component */
  int32_t largest;
  double subsets; /* of all components together, if none is too large */

  double *subset_profits, *subset_gains;
  int64_t *subset_weights;
  int64_t item_room;
  Pool pool;
} Components;

int FindComponents(const Subproblem *sub, Components *components);

typedef struct {
  double price;        /* of weight; any from 0 on is right, and the linear bound's is fast */
  double cutoff;       /* selections that earn less are of no interest */
  double work;         /* at most */
  int64_t most_states; /* beyond this many some are dropped, so that a good selection may be found but none is proved */
} ComponentRequest;

typedef struct {
  bool finished; /* within the limits, so that nothing earns more than `profit`, or as much as the cutoff if not `found`
                  */
  bool found;
  double profit;
} ComponentOutcome;

/* For a sub-problem of at most LARGEST_COMPONENT items: fills the tables with the profit, less the constant, and the
 * weight of each subset. Item i is bit i of a subset's index. */
int TabulateAllSubsets(const Subproblem *sub, Components *components, Effort *effort);

/* For components of at most LARGEST_COMPONENT items. `chosen` gets the selection that was found. */
int SolveComponents(const Subproblem *sub, Components *components, ComponentRequest request, Effort *effort,
                    uint8_t *chosen, ComponentOutcome *outcome);

#endif
