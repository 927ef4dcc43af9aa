/* Checks a small piece by looking at each of its selections. */
#include "check/subsets.h"

/* On the true numbers, a selection that reaches the threshold may not fit, or may earn no more than the one given. */
static int IsHarmless(const Trial *trial, const Piece *piece, uint32_t members, bool *harmless) {
  SCOPED_POOL(scratch);
  const SqkProblem *problem = trial->problem;
  uint8_t *chosen;
  ExactSum earned, lead = trial->rival ? *trial->rival : (ExactSum){0};
  bool fits;
  *harmless = false;
  if (!piece->fates) return 0;
  TRY(ALLOCATE(&scratch, problem->items, chosen));
  for (int64_t i = 0; i < problem->items; i++)
    chosen[i] = piece->fates[i] < 0 ? piece->fates[i] == TAKEN : members >> piece->fates[i] & 1;
  TRY(FitsExactly(problem, &trial->weights, chosen, &fits));
  TRY(ExactProfit(problem, trial->granularity, chosen, &earned));
  if (trial->constraints->minimize) ExactNegate(&earned);
  ExactSubtract(&lead, &earned);
  *harmless = !fits || (trial->rival && ExactValue(&lead) >= 0);
  return 0;
}

int CheckByEnumeration(Trial *trial, const Piece *piece) {
  SCOPED_POOL(scratch);
  Cluster cluster = {0};
  Subset *subsets;
  Require(trial, piece->size <= MOST_ENUMERATED, "a node is too large to be enumerated");
  if (trial->fault) return 0;
  TRY(ALLOCATE(&scratch, 1 << piece->size, subsets));
  for (int32_t i = 0; i < piece->size; i++) JoinCluster(&cluster, piece, i);
  for (int64_t k = 0; k < piece->edge_count; k++)
    cluster.pairs[piece->edges[k].high][piece->edges[k].low] = piece->edges[k].profit;
  const int32_t count = ListSubsets(&cluster, piece->capacity, subsets);
  for (int32_t k = 0; k < count && !trial->fault; k++) {
    const Subset subset = subsets[k];
    bool harmless;
    if (piece->constant + subset.profit < trial->threshold || subset.count < piece->least || subset.count > piece->most)
      continue;
    TRY(IsHarmless(trial, piece, subset.members, &harmless));
    Require(trial, harmless, "an enumerated node has a selection above the bound");
  }
  return 0;
}
