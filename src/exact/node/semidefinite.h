/* The semidefinite bound of a sub-problem: ascends until the estimate is clear of the cutoff, and proves what it can.
 */
#ifndef SQK_EXACT_NODE_SEMIDEFINITE_H
#define SQK_EXACT_NODE_SEMIDEFINITE_H

#include "exact/node/ascent.h"
#include "exact/node/convex.h"

/* A workspace. Start from {0}, and release with SemidefiniteDestroy. */
typedef struct {
  Ascent ascent;
  double change; /* of the estimate, in the last batch of Settle */
  Convex convex; /* has the bound and its multipliers */
} Semidefinite;

typedef struct {
  double cutoff;
  bool by_count;     /* the count's limits are worth a band */
  bool has_searched; /* so the cutoff is near the optimum. Products wait for that, as their rounds go by the margin. */
  Random *random;
  Effort *effort;
} NodeRequest;

/* About the least that a bound of this sub-problem takes. */
double SemidefiniteWork(const Subproblem *sub);
/* The first step, from an iterate that fits the sub-problem. It may prove a bound below the cutoff, and then that is
 * all; otherwise the bound is infinite and the iterate has settled. */
int Settle(Semidefinite *semidefinite, const Subproblem *sub, NodeRequest request, Iterate *iterate);
/* After it: whether it is worth repeating, now that a search has given this cutoff. */
bool WantsMoreSettling(const Semidefinite *semidefinite, double cutoff);
/* The second step: a bound that is as a rule finite, and then one for each choice of each item. With `only_to_fix`,
 * there is no bound unless it promises to fix items. */
int ProveForFixing(Semidefinite *semidefinite, NodeRequest request, bool only_to_fix);
void SemidefiniteDestroy(Semidefinite *semidefinite);

#endif
