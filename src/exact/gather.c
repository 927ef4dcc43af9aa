/* Gathers a sub-problem from the processes' rows. */
#include "exact/instance.h"

/* Adds one pair of `item` to its row in `mine`, or to its `own` profit. A chosen item takes only its pairs with lower
 * chosen items, so that each is counted once. */
static inline void FoldPair(const int32_t *map, int64_t item, int64_t partner, double profit, Subproblem *mine,
                            double *own) {
  const bool is_free = map[item] >= 0;
  if (map[partner] == ITEM_IN && (is_free || partner < item)) *own += profit;
  if (map[partner] < 0 || !is_free || profit == 0) return;
  const int64_t place = mine->offsets[mine->size + 1]++;
  mine->partners[place] = map[partner];
  mine->profits[place] = profit;
}

/* Appends a free item to `mine`, or adds a chosen one to its constant. The item's conflicts are the `count` given. */
static void FoldRow(const WholeInstance *instance, const int32_t *map, int64_t row, const Conflict *conflicts,
                    int64_t count, Subproblem *mine) {
  const SqkProblem *problem = instance->problem;
  const int64_t item = problem->first + row;
  double own = WholeProfit(instance, problem->own[row]);
  int64_t next = 0;
  if (map[item] >= 0) mine->offsets[mine->size + 1] = mine->offsets[mine->size];
  for (int64_t k = problem->offsets[row]; k < problem->offsets[row + 1]; k++) {
    const int64_t partner = problem->columns[k];
    for (; next < count && conflicts[next].partner <= partner; next++)
      FoldPair(map, item, conflicts[next].partner, CONFLICT, mine, &own);
    if (map[partner] == ITEM_OUT || (next > 0 && conflicts[next - 1].partner == partner)) continue;
    FoldPair(map, item, partner, WholeProfit(instance, 2 * problem->values[k]), mine, &own);
  }
  for (; next < count; next++) FoldPair(map, item, conflicts[next].partner, CONFLICT, mine, &own);
  if (map[item] >= 0)
    mine->own[mine->size++] = own;
  else
    mine->constant += own;
}

static int FoldRows(const WholeInstance *instance, const int32_t *map, Subproblem *mine) {
  const SqkProblem *problem = instance->problem;
  const Constraints *constraints = instance->constraints;
  int64_t items = 0;
  int64_t entries = constraints->conflict_count;
  for (int64_t row = 0; row < problem->rows; row++) {
    if (map[problem->first + row] < 0) continue;
    items++;
    entries += problem->offsets[row + 1] - problem->offsets[row];
  }
  TRY(SubproblemReserve(mine, items, entries));
  int64_t end = 0;
  for (int64_t row = 0; row < problem->rows; row++) {
    const int64_t item = problem->first + row;
    while (end < constraints->conflict_count && constraints->conflicts[end].item < item) end++;
    const int64_t first = end;
    while (end < constraints->conflict_count && constraints->conflicts[end].item == item) end++;
    const Conflict *conflicts = end > first ? &constraints->conflicts[first] : NULL;
    if (map[item] != ITEM_OUT) FoldRow(instance, map, row, conflicts, end - first, mine);
  }
  return 0;
}

static int Spread(Team team, const void *mine, int64_t first, int64_t count, size_t size, void *all) {
  memcpy((char *)all + (size_t)first * size, mine, (size_t)count * size);
  return FillInOthers(team, all, count, size);
}

static int JoinRows(Team team, Subproblem *mine, Subproblem *sub) {
  enum { ITEMS, ENTRIES, COUNT };
  const int64_t here[COUNT] = {mine->size, EntriesOf(mine)};
  int64_t before[COUNT], total[COUNT] = {here[ITEMS], here[ENTRIES]};
  for (int k = 0; k < COUNT; k++) TRY(SumBefore(team, here[k], &before[k]));
  TRY(SumIntegers(team, total, COUNT));
  TRY(Agree(team.comm, SubproblemReserve(sub, total[ITEMS], total[ENTRIES])));
  for (int32_t i = 1; i <= mine->size; i++) mine->offsets[i] += before[ENTRIES];
  sub->size = (int32_t)total[ITEMS];
  sub->constant = mine->constant;
  TRY(Spread(team, mine->own, before[ITEMS], here[ITEMS], sizeof *sub->own, sub->own));
  TRY(Spread(team, mine->offsets + 1, before[ITEMS], here[ITEMS], sizeof *sub->offsets, sub->offsets + 1));
  TRY(Spread(team, mine->partners, before[ENTRIES], here[ENTRIES], sizeof *sub->partners, sub->partners));
  TRY(Spread(team, mine->profits, before[ENTRIES], here[ENTRIES], sizeof *sub->profits, sub->profits));
  return SumDoubles(team, &sub->constant, 1);
}

static void SetWeightsAndLimits(const WholeInstance *instance, const int32_t *map, Subproblem *sub) {
  const Constraints *constraints = instance->constraints;
  const int64_t items = instance->problem->items;
  sub->capacity = instance->capacity;
  sub->least = constraints->counted ? PetscMin(constraints->least, items + 1) : 0;
  sub->most = constraints->counted ? PetscMin(constraints->most, items) : items;
  for (int64_t i = 0; i < items; i++) {
    if (map[i] >= 0) {
      sub->weights[map[i]] = instance->weights[i];
      sub->counts[map[i]] = 1;
    } else if (map[i] == ITEM_IN) {
      sub->capacity -= instance->weights[i];
      sub->least--;
      sub->most--;
    } else if (DemandOn(constraints, i) & DEMAND_INCLUDE) {
      sub->constant = CONFLICT;
    }
  }
}

int GatherSubproblem(const WholeInstance *instance, const int32_t *map, Subproblem *sub) {
  __attribute__((cleanup(SubproblemDestroy))) Subproblem mine = {0};
  const Team team = instance->problem->team;
  SubproblemDestroy(sub);
  /* One process's rows are the whole, and need no second copy. */
  TRY(Agree(team.comm, FoldRows(instance, map, team.size > 1 ? &mine : sub)));
  if (team.size > 1) TRY(JoinRows(team, &mine, sub));
  SetWeightsAndLimits(instance, map, sub);
  return 0;
}
