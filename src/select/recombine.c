/* Groups the items on which two selections differ, and chooses among the groups by a linear knapsack. */
#include "select/recombine.h"

#include "core/profile.h"
#include "select/dynamic.h"

enum { UNSEEN = -1, NEXT_TO_GROUP = -2 };

typedef struct {
  const CoreState *state;
  const uint8_t *other;
  int32_t *groups, *queue; /* by item: its group, or one of the marks above */
  Change *changes;
  int32_t count;
} Grouping;

static int FlipSign(const CoreState *state, int32_t item) { return state->chosen[item] ? -1 : 1; }

/* Makes a new group of `seed` and the differing items that links connect it to, breadth first. */
static void GrowGroup(Grouping *grouping, int32_t seed) {
  const CoreState *state = grouping->state;
  const Core *core = state->core;
  const int32_t group = grouping->count;
  grouping->count++;
  Change *change = &grouping->changes[group];
  grouping->groups[seed] = group;
  grouping->queue[0] = seed;
  int32_t tail = 1;
  for (int32_t head = 0; head < tail; head++) {
    const int32_t item = grouping->queue[head];
    const int32_t sign = FlipSign(state, item);
    change->weight += sign * core->weights[item];
    change->profit += sign * state->gains[item];
    for (int64_t k = core->offsets[item]; k < core->offsets[item + 1]; k++) {
      const int32_t next = core->links[k].item;
      if (state->chosen[next] == grouping->other[next]) {
        grouping->groups[next] = NEXT_TO_GROUP;
        continue;
      }
      change->profit += sign * FlipSign(state, next) * core->links[k].profit / 2; /* seen from both ends */
      if (grouping->groups[next] == UNSEEN) {
        grouping->groups[next] = group;
        grouping->queue[tail] = next;
        tail++;
      }
    }
  }
}

int Recombine(CoreState *state, const uint8_t *other, double step, int64_t work, const Halt *halt, bool *exact) {
  IN_EVENT(Recombine);
  SCOPED_POOL(scratch);
  ASSERT(state->core->whole && state->excess <= 0);
  const int32_t size = state->core->size;
  Grouping grouping = {.state = state, .other = other};
  uint8_t *made;
  TRY(ALLOCATE(&scratch, size, grouping.groups));
  TRY(ALLOCATE(&scratch, size, grouping.queue));
  TRY(ALLOCATE(&scratch, size, grouping.changes));
  TRY(ALLOCATE(&scratch, size, made));
  for (int32_t k = 0; k < size; k++) grouping.groups[k] = UNSEEN;
  for (int32_t k = 0; k < size; k++)
    if (grouping.groups[k] == UNSEEN && state->chosen[k] != other[k]) GrowGroup(&grouping, k);
  for (int32_t k = 0; k < size; k++)
    if (grouping.groups[k] == UNSEEN) GrowGroup(&grouping, k);
  const LinearKnapsack knapsack = {.count = grouping.count,
                                   .changes = grouping.changes,
                                   .capacity = -state->excess,
                                   .step = step,
                                   .work = work,
                                   .halt = halt};
  TRY(SolveLinearKnapsack(knapsack, made, exact));
  for (int32_t k = 0; k < size; k++)
    if (grouping.groups[k] >= 0 && made[grouping.groups[k]]) Flip(state, k);
  ASSERT(state->excess <= 0);
  return 0;
}
