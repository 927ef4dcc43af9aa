/* The rules of presolve, by the most and the least that an item can add to a selection. */
#include "exact/presolve/rules.h"

#include <stdlib.h>

static double BestGain(const Subproblem *sub, int32_t i) {
  double gain = sub->own[i];
#pragma omp simd reduction(+ : gain)
  for (int64_t k = sub->offsets[i]; k < sub->offsets[i + 1]; k++) gain += sub->profits[k] > 0 ? sub->profits[k] : 0;
  return gain;
}

static double WorstGain(const Subproblem *sub, int32_t i) {
  double gain = sub->own[i];
  for (int64_t k = sub->offsets[i]; k < sub->offsets[i + 1]; k++) gain += sub->profits[k] < 0 ? sub->profits[k] : 0;
  return gain;
}

int32_t FixPlainItems(const Subproblem *sub, bool exact, int32_t *map) {
  const bool may_drop = sub->least <= 0;
  const int64_t total_count = TotalCount(sub);
  const bool may_add = exact && sub->most >= total_count;
  const bool all_fit = TotalWeight(sub) <= sub->capacity;
  int32_t left = 0;
  for (int32_t i = 0; i < sub->size; i++) {
    const bool impossible = sub->weights[i] > sub->capacity || sub->counts[i] > sub->most || sub->own[i] == CONFLICT;
    const bool useless = may_drop && sub->own[i] <= 0 && BestGain(sub, i) <= 0;
    const bool needed = total_count - sub->counts[i] < sub->least;
    const bool costless = may_add && (all_fit || sub->weights[i] == 0) && WorstGain(sub, i) >= 0;
    if (impossible || useless)
      map[i] = ITEM_OUT;
    else
      map[i] = needed || costless ? ITEM_IN : left++;
  }
  return left;
}

bool MarkConflicts(Subproblem *sub, double *gains) {
  bool marked = false;
  if (sub->least > 0) return false;
  for (int32_t i = 0; i < sub->size; i++) gains[i] = BestGain(sub, i);
  for (int32_t i = 0; i < sub->size; i++) {
    for (int64_t k = sub->offsets[i]; k < sub->offsets[i + 1]; k++) {
      const double profit = sub->profits[k];
      if (profit > 0 || profit == CONFLICT || profit + fmin(gains[i], gains[sub->partners[k]]) > 0) continue;
      sub->profits[k] = CONFLICT;
      marked = true;
    }
  }
  return marked;
}

typedef struct {
  int64_t weight;
  int32_t count, item;
} Load;

static int CompareLoads(const void *left, const void *right) {
  const Load *a = left, *b = right;
  const __int128_t difference = (__int128_t)a->weight * b->count - (__int128_t)b->weight * a->count;
  return difference != 0 ? (difference > 0) - (difference < 0) : a->item - b->item;
}

int LimitCount(const Subproblem *sub, CountLimit *limit) {
  SCOPED_POOL(scratch);
  Load *loads;
  TRY(ALLOCATE(&scratch, sub->size, loads));
  for (int32_t i = 0; i < sub->size; i++) loads[i] = (Load){sub->weights[i], sub->counts[i], i};
  qsort(loads, (size_t)sub->size, sizeof *loads, CompareLoads);
  int64_t room = sub->capacity;
  *limit = (CountLimit){.pivot = -1};
  for (int32_t k = 0; k < sub->size; k++) {
    if (loads[k].weight > room) {
      limit->most += (int64_t)((__int128_t)room * loads[k].count / loads[k].weight);
      limit->pivot = loads[k].item;
      break;
    }
    room -= loads[k].weight;
    limit->most += loads[k].count;
  }
  return 0;
}

/* Their pair with each other is the same from both sides, and is passed over. */
static bool HaveSamePairs(const Subproblem *sub, int32_t one, int32_t other) {
  int64_t k = sub->offsets[one];
  int64_t l = sub->offsets[other];
  for (;; k++, l++) {
    if (k < sub->offsets[one + 1] && sub->partners[k] == other) k++;
    if (l < sub->offsets[other + 1] && sub->partners[l] == one) l++;
    if (k == sub->offsets[one + 1] || l == sub->offsets[other + 1]) break;
    if (sub->partners[k] != sub->partners[l] || sub->profits[k] != sub->profits[l]) return false;
  }
  return k == sub->offsets[one + 1] && l == sub->offsets[other + 1];
}

int32_t FindTwins(const Subproblem *sub, bool exact, int32_t item, int32_t *twins) {
  int32_t count = 0;
  for (int32_t i = 0; i < sub->size && exact; i++) {
    const bool alike =
        sub->own[i] == sub->own[item] && sub->weights[i] == sub->weights[item] && sub->counts[i] == sub->counts[item];
    if (i != item && alike && HaveSamePairs(sub, item, i)) twins[count++] = i;
  }
  return count;
}
