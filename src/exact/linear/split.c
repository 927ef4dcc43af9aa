/* Levels a sub-problem's pairs for as long as that pays. */
#include "exact/linear/split.h"

#include <string.h>

#include "exact/linear/count_price.h"

/* Sweeps before the first look at the bound, and at most. Each later batch adds a quarter to those made. */
enum { FIRST_SWEEPS = 4, MOST_SWEEPS = 2000 };
/* Levelling ends when a batch gains less than this share of the bound's distance from the cutoff. */
static const double worthwhile_share = 0.04;
/* Work for a pair in a sweep, and for an item in finding the price. */
static const double pair_work = 2, item_work = 20;

static int Reserve(Split *split, int64_t items, int64_t pairs) {
  if (split->holdings && items <= split->item_room && pairs <= split->pair_room) return 0;
  PoolEmpty(&split->pool);
  *split = (Split){.prices_count = split->prices_count,
                   .item_room = items > split->item_room ? items : split->item_room,
                   .pair_room = pairs > split->pair_room ? pairs : split->pair_room};
  TRY(ALLOCATE(&split->pool, split->pair_room, split->pairs));
  TRY(ALLOCATE(&split->pool, split->item_room, split->caps));
  TRY(ALLOCATE(&split->pool, split->item_room, split->levels));
  TRY(ALLOCATE(&split->pool, split->item_room, split->bids));
  return ALLOCATE(&split->pool, split->item_room, split->holdings);
}

int StartSplit(Split *split, const Subproblem *sub) {
  TRY(Reserve(split, sub->size, EntriesOf(sub) / 2));
  split->capped = false;
  split->sweeps = 0;
  split->count_price = 0;
  split->size = TotalSize(sub);
  split->terms = 0;
  split->pair_count = 0;
  for (int32_t i = 0; i < sub->size; i++) {
    ASSERT(sub->own[i] != CONFLICT && sub->weights[i] <= sub->capacity);
    const int64_t start = sub->offsets[i], end = sub->offsets[i + 1];
    if (end - start > split->terms) split->terms = end - start;
    for (int64_t k = start; k < end && sub->partners[k] < i; k++)
      if (sub->profits[k] > 0)
        split->pairs[split->pair_count++] = FirstSplit(i, sub->partners[k], sub->profits[k], sub->weights);
  }
  return 0;
}

int PriceSplit(Split *split, const Subproblem *sub, Effort *effort) {
  const Holdings holdings = HoldingsOf(split, sub);
  if (split->prices_count)
    TRY(ChargeForCount(sub, split->size + 1, split->bids, effort, split->holdings, &split->count_price));
  const double refund = split->count_price * PricedCount(sub, split->count_price);
  const double charges =
      split->count_price != 0 ? fabs(split->count_price) * (double)TotalCount(sub) + fabs(refund) : 0;
  split->linear = BoundAtPrice(holdings, BestPrice(holdings, split->bids), sub->constant + refund,
                               split->size + charges, split->terms);
  Spend(effort, item_work * sub->size);
  return 0;
}

/* From the shares themselves, so that no rounding of the sweeps builds up. */
static void SumHoldings(Split *split, const Subproblem *sub) {
  memcpy(split->holdings, sub->own, (size_t)sub->size * sizeof *sub->own);
  AddShares(split->pairs, split->pair_count, split->holdings);
}

double LevellingWork(const Subproblem *sub) {
  const double sweeps = 100, prices = 20;
  return sweeps * pair_work * (double)EntriesOf(sub) / 2 + prices * item_work * sub->size;
}

static int RenewBound(Split *split, const Subproblem *sub, Effort *effort) {
  SumHoldings(split, sub);
  Spend(effort, pair_work * (double)split->pair_count);
  return PriceSplit(split, sub, effort);
}

static void StartLevels(Split *split, const Subproblem *sub) {
  for (int32_t i = 0; i < sub->size; i++) split->levels[i] = LevelOf(split->holdings[i], sub->weights[i]);
}

int LevelFurther(Split *split, const Subproblem *sub, double cutoff, Effort *effort) {
  while (split->pair_count > 0 && split->linear.bound >= cutoff && split->sweeps < MOST_SWEEPS && !effort->halted) {
    const double before = split->linear.bound;
    const int goal = split->sweeps + FIRST_SWEEPS + split->sweeps / 4;
    StartLevels(split, sub);
    for (; split->sweeps < goal && !Spend(effort, pair_work * (double)split->pair_count); split->sweeps++)
      LevelPairs(split->pairs, split->pair_count, split->levels);
    TRY(RenewBound(split, sub, effort));
    const double gain = fabs(before - split->linear.bound);
    if (gain <= worthwhile_share * (split->linear.bound - cutoff) + split->linear.error) break;
  }
  return 0;
}

int BoundByLevelling(Split *split, const Subproblem *sub, double cutoff, Effort *effort) {
  TRY(StartSplit(split, sub));
  Spend(effort, 2 * pair_work * (double)split->pair_count);
  TRY(RenewBound(split, sub, effort));
  return LevelFurther(split, sub, cutoff, effort);
}
