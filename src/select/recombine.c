#include "select/recombine.h"

#include "core/profile.h"
#include "select/dynamic.h"

enum { UNSEEN = -1, NEXT_TO_GROUP = -2 };

typedef struct {
  const Walker *walker;
  const uint8_t *other;
  int32_t *groups, *queue; /* by item: its group, or one of the marks above */
  Change *changes;
  int32_t count;
} Grouping;

static int FlipSign(const Walker *walker, int32_t item) { return walker->state[item] ? -1 : 1; }

static void GrowGroup(Grouping *grouping, int32_t seed) {
  const Walker *walker = grouping->walker;
  const Core *core = walker->core;
  const int32_t group = grouping->count++;
  Change *change = &grouping->changes[group];
  grouping->groups[grouping->queue[0] = seed] = group;
  for (int32_t head = 0, tail = 1; head < tail; head++) {
    const int32_t item = grouping->queue[head], sign = FlipSign(walker, item);
    change->weight += sign * core->weights[item];
    change->profit += sign * walker->gains[item];
    for (int64_t k = core->offsets[item]; k < core->offsets[item + 1]; k++) {
      const int32_t next = core->links[k].item;
      if (walker->state[next] == grouping->other[next]) {
        grouping->groups[next] = NEXT_TO_GROUP;
        continue;
      }
      change->profit += sign * FlipSign(walker, next) * core->links[k].profit / 2; /* seen from both ends */
      if (grouping->groups[next] == UNSEEN) grouping->groups[grouping->queue[tail++] = next] = group;
    }
  }
}

int Recombine(Walker *walker, const uint8_t *other, double step, int64_t work, const Halt *halt, bool *exact) {
  IN_EVENT(Recombine);
  SCOPED_POOL(scratch);
  const int32_t size = walker->core->size;
  Grouping grouping = {.walker = walker, .other = other};
  uint8_t *made;
  TRY(ALLOCATE(&scratch, size, grouping.groups));
  TRY(ALLOCATE(&scratch, size, grouping.queue));
  TRY(ALLOCATE(&scratch, size, grouping.changes));
  TRY(ALLOCATE(&scratch, size, made));
  for (int32_t k = 0; k < size; k++) grouping.groups[k] = UNSEEN;
  for (int32_t k = 0; k < size; k++)
    if (grouping.groups[k] == UNSEEN && walker->state[k] != other[k]) GrowGroup(&grouping, k);
  for (int32_t k = 0; k < size; k++)
    if (grouping.groups[k] == UNSEEN) GrowGroup(&grouping, k);
  TRY(SolveLinearKnapsack((LinearKnapsack){grouping.count, grouping.changes, -walker->excess, step, work, halt}, made,
                          exact));
  for (int32_t k = 0; k < size; k++)
    if (grouping.groups[k] >= 0 && made[grouping.groups[k]]) Flip(walker, k);
  return 0;
}
