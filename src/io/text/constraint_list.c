/* Brings constraints into the form that problem/constraints.h describes. */
#include "io/text/constraint_list.h"

#include <stdlib.h>

void AddCount(ConstraintList *list, int64_t least, int64_t most) {
  Constraints *constraints = &list->constraints;
  if (least <= 0 && most >= list->items) return;
  if (!constraints->counted) {
    constraints->counted = true;
    constraints->least = 0;
    constraints->most = list->items;
  }
  if (least > constraints->least) constraints->least = least;
  if (most < constraints->most) constraints->most = most;
}

int AddDemand(ConstraintList *list, int64_t item, int demand) {
  ASSERT(item >= 0 && item < list->items);
  Constraints *constraints = &list->constraints;
  if (!constraints->demands) TRY(ALLOCATE(list->pool, list->items, constraints->demands));
  constraints->demands[item] |= (uint8_t)demand;
  return 0;
}

int AddConflict(ConstraintList *list, int64_t item, int64_t partner) {
  ASSERT(item != partner && item >= 0 && item < list->items && partner >= 0 && partner < list->items);
  Constraints *constraints = &list->constraints;
  const int64_t count = constraints->conflict_count;
  TRY(RESERVE(list->pool, count + 2, list->conflict_room, constraints->conflicts));
  constraints->conflicts[count] = (Conflict){(int32_t)item, (int32_t)partner};
  constraints->conflicts[count + 1] = (Conflict){(int32_t)partner, (int32_t)item};
  constraints->conflict_count += 2;
  return 0;
}

static int CompareConflicts(const void *left, const void *right) {
  const Conflict *one = left;
  const Conflict *other = right;
  if (one->item != other->item) return one->item < other->item ? -1 : 1;
  return (one->partner > other->partner) - (one->partner < other->partner);
}

void FinishConstraints(ConstraintList *list) {
  Conflict *conflicts = list->constraints.conflicts;
  const int64_t count = list->constraints.conflict_count;
  if (count == 0) return;
  qsort(conflicts, (size_t)count, sizeof *conflicts, CompareConflicts);
  int64_t kept = 1;
  for (int64_t k = 1; k < count; k++) {
    if (CompareConflicts(&conflicts[k], &conflicts[kept - 1]) == 0) continue;
    conflicts[kept] = conflicts[k];
    kept++;
  }
  list->constraints.conflict_count = kept;
}
