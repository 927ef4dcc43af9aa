/* Finds a good selection of a small sub-problem: by dynamic programming if it falls apart, and else by local search. */
#ifndef SQK_EXACT_TREE_CORE_SEARCH_H
#define SQK_EXACT_TREE_CORE_SEARCH_H

#include "exact/linear/components.h"

typedef struct {
  double cutoff;
  double price; /* of weight; NAN if none is known */
  int64_t sweeps;
  bool prefers_swaps; /* in a dense core */
  bool counted;       /* the limits on the count are the user's, and not only a branching's */
  uint64_t key;
} CoreRequest;

/* Starts from `chosen`, and leaves there a selection that fits and earns `value`, or sets that to minus infinity. */
int SearchCore(const Subproblem *core, CoreRequest request, Components *components, Effort *effort, uint8_t *chosen,
               double *value);

#endif
