/* Makes smaller sub-problems of larger ones, by fixing and merging items. */
#include "exact/subproblem.h"

#include <stdlib.h>
#include <string.h>

int SubproblemReserve(Subproblem *sub, int64_t items, int64_t entries) {
  if (sub->offsets && items <= sub->item_room && entries <= sub->entry_room) return 0;
  const int64_t item_room = items > sub->item_room ? items : sub->item_room;
  const int64_t entry_room = entries > sub->entry_room ? entries : sub->entry_room;
  SubproblemDestroy(sub);
  TRY(ALLOCATE(&sub->pool, item_room, sub->own));
  TRY(ALLOCATE(&sub->pool, item_room, sub->weights));
  TRY(ALLOCATE(&sub->pool, item_room, sub->counts));
  /* One more entry, which the filter in LinkFreeItems may write without keeping it. */
  TRY(ALLOCATE(&sub->pool, entry_room + 1, sub->partners));
  TRY(ALLOCATE(&sub->pool, entry_room + 1, sub->profits));
  TRY(ALLOCATE(&sub->pool, item_room + 1, sub->offsets));
  sub->item_room = item_room;
  sub->entry_room = entry_room;
  return 0;
}

void SubproblemDestroy(Subproblem *sub) {
  PoolEmpty(&sub->pool);
  *sub = (Subproblem){0};
}

int64_t TotalWeight(const Subproblem *sub) {
  int64_t total = 0;
  for (int32_t i = 0; i < sub->size; i++) total += sub->weights[i];
  return total;
}

int64_t TotalCount(const Subproblem *sub) {
  int64_t total = 0;
  for (int32_t i = 0; i < sub->size; i++) total += sub->counts[i];
  return total;
}

bool CountIsOpen(const Subproblem *sub) {
  const int64_t lowest = sub->least > 0 ? sub->least : 0;
  return lowest < sub->most && lowest < TotalCount(sub);
}

bool IsViolated(const Subproblem *sub) {
  if (sub->capacity < 0 || sub->constant == CONFLICT) return true;
  return sub->most < 0 || sub->least > sub->most || (sub->least > 0 && sub->least > TotalCount(sub));
}

static double SumOfSizes(const double *profits, int64_t count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int64_t k = 0; k < count; k++) sum += fabs(FiniteProfit(profits[k]));
  return sum;
}

double TotalSize(const Subproblem *sub) {
  return fabs(sub->constant) + SumOfSizes(sub->own, sub->size) + SumOfSizes(sub->profits, EntriesOf(sub)) / 2;
}

double PairProfitOf(const Subproblem *sub, int32_t one, int32_t other) {
  int64_t low = sub->offsets[one], high = sub->offsets[one + 1];
  while (low < high) {
    const int64_t middle = (low + high) / 2;
    if (sub->partners[middle] < other)
      low = middle + 1;
    else
      high = middle;
  }
  return low < sub->offsets[one + 1] && sub->partners[low] == other ? sub->profits[low] : 0;
}

double ProfitOf(const Subproblem *sub, const uint8_t *chosen) {
  double profit = sub->constant;
  for (int32_t i = 0; i < sub->size; i++) {
    if (!chosen[i]) continue;
    profit += sub->own[i];
    for (int64_t k = sub->offsets[i]; k < sub->offsets[i + 1] && sub->partners[k] < i; k++)
      profit += chosen[sub->partners[k]] ? sub->profits[k] : 0;
  }
  return profit;
}

/* ---- Pairs ---- */

static void LinkFreeItems(const Subproblem *from, const int32_t *map, Subproblem *to) {
  int32_t *restrict partners = to->partners;
  double *restrict profits = to->profits;
  int64_t place = 0;
  for (int32_t i = 0; i < from->size; i++) {
    if (map[i] < 0) continue;
    const int64_t end = from->offsets[i + 1];
    for (int64_t k = from->offsets[i]; k < end; k++) {
      const int32_t partner = map[from->partners[k]];
      partners[place] = partner;
      profits[place] = from->profits[k];
      place += partner >= 0;
    }
    to->offsets[map[i] + 1] = place;
  }
}

static int CompareIndices(const void *left, const void *right) {
  return *(const int32_t *)left - *(const int32_t *)right;
}

typedef struct {
  int32_t *first, *next; /* each new item's list of old ones, ended by -1 */
  double *sums;          /* by new partner: the profit so far; all 0 between rows */
  uint8_t *listed;       /* by new partner */
} Merger;

static void LinkMergedItem(const Subproblem *from, const int32_t *map, Merger merger, int32_t item, Subproblem *to) {
  int32_t *partners = to->partners + to->offsets[item];
  size_t count = 0;
  bool sorted = true;
  for (int32_t i = merger.first[item]; i >= 0; i = merger.next[i]) {
    for (int64_t k = from->offsets[i]; k < from->offsets[i + 1]; k++) {
      const int32_t partner = map[from->partners[k]];
      if (partner < 0 || partner == item) continue;
      merger.sums[partner] += from->profits[k];
      if (merger.listed[partner]) continue;
      merger.listed[partner] = 1;
      sorted = sorted && (count == 0 || partners[count - 1] < partner);
      partners[count++] = partner;
    }
  }
  if (!sorted) qsort(partners, count, sizeof *partners, CompareIndices);
  int64_t place = to->offsets[item];
  for (size_t k = 0; k < count; k++) {
    const int32_t partner = partners[k];
    to->partners[place] = partner;
    to->profits[place] = merger.sums[partner];
    place += merger.sums[partner] != 0;
    merger.sums[partner] = 0;
    merger.listed[partner] = 0;
  }
  to->offsets[item + 1] = place;
}

static int LinkMergedItems(const Subproblem *from, const int32_t *map, Subproblem *to) {
  SCOPED_POOL(scratch);
  Merger merger;
  TRY(ALLOCATE(&scratch, to->size, merger.first));
  TRY(ALLOCATE(&scratch, from->size, merger.next));
  TRY(ALLOCATE(&scratch, to->size, merger.sums));
  TRY(ALLOCATE(&scratch, to->size, merger.listed));
  for (int32_t item = 0; item < to->size; item++) merger.first[item] = -1;
  for (int32_t i = from->size - 1; i >= 0; i--) {
    if (map[i] < 0) continue;
    merger.next[i] = merger.first[map[i]];
    merger.first[map[i]] = i;
  }
  for (int32_t item = 0; item < to->size; item++) LinkMergedItem(from, map, merger, item, to);
  return 0;
}

static int ContractItemsAndPairs(const Subproblem *from, const int32_t *map, Subproblem *to, bool *merges) {
  ASSERT(from != to);
  const int32_t size = MappedSize(from->size, map);
  int64_t entries = 0;
  int32_t free_items = 0;
  for (int32_t i = 0; i < from->size; i++) {
    if (map[i] < 0) continue;
    free_items++;
    entries += from->offsets[i + 1] - from->offsets[i];
  }
  const int64_t all_pairs = (int64_t)size * size;
  TRY(SubproblemReserve(to, size, entries < all_pairs ? entries : all_pairs));
  to->size = size;
  memset(to->weights, 0, (size_t)size * sizeof *to->weights);
  memset(to->counts, 0, (size_t)size * sizeof *to->counts);
  for (int32_t i = 0; i < from->size; i++) {
    if (map[i] < 0) continue;
    to->weights[map[i]] += from->weights[i];
    to->counts[map[i]] += from->counts[i];
  }
  *merges = free_items > size;
  if (*merges) return LinkMergedItems(from, map, to);
  LinkFreeItems(from, map, to);
  return 0;
}

int ContractPairs(const Subproblem *from, const int32_t *map, Subproblem *to) {
  bool merges;
  return ContractItemsAndPairs(from, map, to, &merges);
}

/* ---- Own profits and limits ---- */

static void FoldChosenItem(const Subproblem *from, const int32_t *map, int32_t i, Subproblem *to) {
  to->constant += from->own[i];
  to->capacity -= from->weights[i];
  to->least -= from->counts[i];
  to->most -= from->counts[i];
  for (int64_t k = from->offsets[i]; k < from->offsets[i + 1]; k++) {
    const int32_t j = from->partners[k];
    if (map[j] >= 0)
      to->own[map[j]] += from->profits[k];
    else if (map[j] == ITEM_IN && j < i)
      to->constant += from->profits[k];
  }
}

static void FoldInnerPairs(const Subproblem *from, const int32_t *map, int32_t i, Subproblem *to) {
  for (int64_t k = from->offsets[i]; k < from->offsets[i + 1] && from->partners[k] < i; k++)
    if (map[from->partners[k]] == map[i]) to->own[map[i]] += from->profits[k];
}

int Contract(const Subproblem *from, const int32_t *map, Subproblem *to) {
  bool merges;
  TRY(ContractItemsAndPairs(from, map, to, &merges));
  to->constant = from->constant;
  to->capacity = from->capacity;
  to->least = from->least;
  to->most = from->most;
  memset(to->own, 0, (size_t)to->size * sizeof *to->own);
  for (int32_t i = 0; i < from->size; i++) {
    if (map[i] == ITEM_IN) FoldChosenItem(from, map, i, to);
    if (map[i] < 0) continue;
    to->own[map[i]] += from->own[i];
    if (merges) FoldInnerPairs(from, map, i, to);
  }
  return 0;
}
