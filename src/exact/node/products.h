/* Chooses which of the pairs' product inequalities a relaxation has. Of the four for each pair, few are ever tight. */
#ifndef SQK_EXACT_NODE_PRODUCTS_H
#define SQK_EXACT_NODE_PRODUCTS_H

#include "exact/effort.h"
#include "exact/node/sweep.h"

/* Makes sure that the iterate has the product of every conflict. */
int ListConflicts(const Subproblem *sub, Iterate *iterate);
/* Drops the products that the Lagrangian has no use for, and adds up to `most` of those that the rows violate most. */
int SeparateProducts(const Lagrangian *lagrangian, int64_t most, Effort *effort, Iterate *iterate);

#endif
