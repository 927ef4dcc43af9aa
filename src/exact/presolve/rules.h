/* Rules that shrink a sub-problem without a bound. Each keeps at least one of its best selections.
 *
 * `exact` says that profits and weights are the true ones. Rules that would otherwise keep only a best selection of the
 * rounded numbers wait for it. */
#ifndef SQK_EXACT_PRESOLVE_RULES_H
#define SQK_EXACT_PRESOLVE_RULES_H

#include "exact/subproblem.h"

/* Fixes the items that cannot be chosen, that the count needs, that never gain, or that cost nothing and never lose.
 * Returns how many are left. */
int32_t FixPlainItems(const Subproblem *sub, bool exact, int32_t *map);

/* Makes a conflict of every pair that loses at least as much as one of its items can add, which keeps large penalties
 * out of the bounds and the search. `gains` is scratch for each item. Returns whether there was one. */
bool MarkConflicts(Subproblem *sub, double *gains);

/* An upper limit on the count of a selection that fits, from taking the lightest items first. */
typedef struct {
  int64_t most;
  int32_t pivot; /* the first item that does not fit, whose weight for its count proves the limit; -1 if all fit */
} CountLimit;

int LimitCount(const Subproblem *sub, CountLimit *limit);

/* Lists the other items that can change places with `item` in every selection, and returns how many there are. */
int32_t FindTwins(const Subproblem *sub, bool exact, int32_t item, int32_t *twins);

#endif
