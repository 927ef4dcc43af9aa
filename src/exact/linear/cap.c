/* Solves one fractional knapsack problem for each item, over its halves of its pairs' profits. */
#include "exact/linear/cap.h"

/* Caps are tried if this share of the pairs' ends belong to items whose partners do not all fit. */
static const double crowded_share = 0.25;
/* Work for each end of a pair. */
static const double entry_work = 15;

bool CapsMayHelp(const Subproblem *sub) {
  int64_t crowded = 0;
  for (int32_t i = 0; i < sub->size; i++) {
    int64_t load = sub->weights[i];
    for (int64_t k = sub->offsets[i]; k < sub->offsets[i + 1]; k++)
      load += sub->profits[k] > 0 ? sub->weights[sub->partners[k]] : 0;
    if (load > sub->capacity) crowded += sub->offsets[i + 1] - sub->offsets[i];
  }
  return (double)crowded > crowded_share * (double)EntriesOf(sub);
}

/* `halves` and `weights` are scratch for a row. */
static void CapItem(Split *split, const Subproblem *sub, int32_t i, double *halves, int64_t *weights) {
  Holdings row = {.holdings = halves, .weights = weights, .capacity = sub->capacity - sub->weights[i]};
  for (int64_t k = sub->offsets[i]; k < sub->offsets[i + 1]; k++) {
    if (sub->profits[k] < 0) continue;
    halves[row.size] = sub->profits[k] / 2;
    weights[row.size++] = sub->weights[sub->partners[k]];
  }
  const double cap = BestPrice(row, split->bids);
  double holding = cap * (double)row.capacity;
  for (int32_t k = 0; k < row.size; k++) holding += fmax(0, Surplus(row, cap, k));
  split->caps[i] = cap;
  split->holdings[i] = sub->own[i] + holding;
}

int BoundByCaps(Split *split, const Subproblem *sub, Effort *effort) {
  SCOPED_POOL(scratch);
  double *halves;
  int64_t *weights;
  TRY(StartSplit(split, sub));
  TRY(ALLOCATE(&scratch, split->terms, halves));
  TRY(ALLOCATE(&scratch, split->terms, weights));
  split->capped = true;
  for (int64_t k = 0; k < split->pair_count; k++) split->pairs[k].share = split->pairs[k].profit / 2;
  for (int32_t i = 0; i < sub->size; i++) CapItem(split, sub, i, halves, weights);
  Spend(effort, entry_work * (double)EntriesOf(sub));
  return PriceSplit(split, sub, effort);
}
