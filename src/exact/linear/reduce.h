/* What a linear bound says of single items and pairs, for selections that stay within `margin` of it:
 *
 *   - an item whose surplus is larger in size than the margin is fixed;
 *   - if i holds more than the margin of its pair with j, then i is chosen only with j. Fixings spread along such arcs,
 *     and the items on a cycle of them are merged. */
#ifndef SQK_EXACT_LINEAR_REDUCE_H
#define SQK_EXACT_LINEAR_REDUCE_H

#include "exact/linear/split.h"

/* By the surplus alone. The free items are not yet numbered. */
void FixBySurplus(Holdings holdings, double price, double margin, int32_t *map);
/* By all of the above. */
int ReduceBySplit(const Split *split, const Subproblem *sub, double margin, int32_t *map);
double ReducingWork(const Split *split, const Subproblem *sub);
/* The margin under which the surplus alone leaves about `count` items free. */
int MarginThatLeaves(Holdings holdings, double price, int32_t count, double *margin);

#endif
