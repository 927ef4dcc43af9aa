/* Adds the groups one by one, those nearest to the price first, to a list of states by ascending weight. */
#include "exact/linear/dynamic.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

static const double state_work = 6;
/* Fewer decisions than the first number are not worth collecting. The second limits their memory. */
enum { FEW_DECISIONS = 2000, DECISIONS_PER_STATE = 24 };
/* A rate is a quotient, and is moved this far to the safe side. */
static const double rate_error = 4 * DBL_EPSILON;

typedef struct {
  int64_t excess;
  double profit;
  int64_t decision; /* the last change that was made, or -1 */
} State;

typedef struct {
  int32_t before;
  int32_t group, option; /* their labels */
} Decision;

typedef struct {
  State *states;
  int64_t count, room;
} States;

typedef struct {
  GroupKnapsack knapsack; /* its cutoff rises with each selection found */
  States current, merged, spare;
  Decision *decisions;
  int64_t decision_count, decision_room;
  State best;
  bool found, thinned;
  int64_t live_decisions; /* when they were last collected */
  Pool *pool;
} Programme;

static int CompareGroups(const void *left, const void *right) {
  const Group *a = left, *b = right;
  return a->distance != b->distance ? (a->distance > b->distance) - (a->distance < b->distance) : a->label - b->label;
}

/* The least that the group loses for a unit of weight shed, and the most that it gains for one added. */
static void RateGroup(const GroupKnapsack *knapsack, Group *group) {
  group->shedding = INFINITY;
  group->filling = 0;
  for (int32_t k = 0; k < group->count; k++) {
    const Option option = knapsack->options[group->first + k];
    /* More profit for the same weight can only be the price's rounding, but then no rate holds. */
    const double rate = option.weight != 0 ? option.profit / (double)option.weight : INFINITY;
    if (option.weight < 0)
      group->shedding = fmin(group->shedding, rate - fabs(rate) * rate_error);
    else
      group->filling = fmax(group->filling, rate * (1 + rate_error));
  }
  group->distance = fmin(group->shedding - knapsack->price, knapsack->price - group->filling);
}

/* Afterwards each group has the best rates of the groups that follow it. */
static void OrderGroups(const GroupKnapsack *knapsack) {
  for (int32_t g = 0; g < knapsack->count; g++) RateGroup(knapsack, &knapsack->groups[g]);
  qsort(knapsack->groups, (size_t)knapsack->count, sizeof *knapsack->groups, CompareGroups);
  double shedding = INFINITY;
  double filling = 0;
  for (int32_t g = knapsack->count - 1; g >= 0; g--) {
    Group *group = &knapsack->groups[g];
    const Group own = *group;
    group->shedding = fmax(shedding, knapsack->price);
    group->filling = fmin(filling, knapsack->price);
    shedding = fmin(shedding, own.shedding);
    filling = fmax(filling, own.filling);
  }
}

/* Notes a state that is a better selection, and says whether the groups after this one could still make it one. */
static inline bool Judge(Programme *programme, const Group *group, State state, bool *wins) {
  GroupKnapsack *knapsack = &programme->knapsack;
  *wins = state.excess <= 0 && state.profit >= knapsack->cutoff;
  if (*wins) knapsack->cutoff = state.profit + 1;
  const double rate = state.excess > 0 ? group->shedding : group->filling;
  return state.profit - rate * (double)state.excess + knapsack->error >= knapsack->cutoff;
}

/* Fresh blocks come in huge pages, which a block that grows in place would not. */
static int MakeRoom(Programme *programme, int64_t count, States *states) {
  if (count > states->room) {
    PoolRelease(programme->pool, states->states);
    states->room = 2 * count;
    TRY(ALLOCATE(programme->pool, states->room, states->states));
  }
  if (programme->decision_count + count <= programme->decision_room) return 0;
  Decision *old = programme->decisions;
  programme->decision_room = 2 * (programme->decision_count + count);
  TRY(ALLOCATE(programme->pool, programme->decision_room, programme->decisions));
  if (old) memcpy(programme->decisions, old, (size_t)programme->decision_count * sizeof *old);
  PoolRelease(programme->pool, old);
  return 0;
}

/* Merges `kept` with the current states changed by `option`. */
static int Merge(Programme *programme, const Group *group, const States *kept, Option option, States *to) {
  const States *base = &programme->current;
  TRY(MakeRoom(programme, kept->count + base->count, to));
  double highest = -INFINITY;
  int64_t plain = 0, changed = 0;
  to->count = 0;
  while (plain < kept->count || changed < base->count) {
    const bool change = plain == kept->count || (changed < base->count && base->states[changed].excess + option.weight <
                                                                              kept->states[plain].excess);
    State state = change ? base->states[changed++] : kept->states[plain++];
    if (change) state = (State){state.excess + option.weight, state.profit + option.profit, state.decision};
    if (state.profit <= highest) continue;
    highest = state.profit;
    bool wins;
    const bool hopeful = Judge(programme, group, state, &wins);
    if (change && (wins || hopeful)) {
      programme->decisions[programme->decision_count] = (Decision){(int32_t)state.decision, group->label, option.label};
      state.decision = programme->decision_count++;
    }
    if (wins) {
      programme->best = state;
      programme->found = true;
    }
    if (!hopeful) continue;
    if (to->count > 0 && to->states[to->count - 1].excess == state.excess) to->count--;
    to->states[to->count++] = state;
  }
  return 0;
}

static void Swap(States *one, States *other) {
  const States first = *one;
  *one = *other;
  *other = first;
}

/* Of each two neighbours, keeps the one that is worth more at the price. That leaves states of all weights. */
static void Thin(Programme *programme, States *states) {
  int64_t kept = 0;
  for (int64_t k = 0; k < states->count; k += 2) {
    const State one = states->states[k], other = states->states[k + 1 < states->count ? k + 1 : k];
    const bool prefers_other =
        other.profit - one.profit > programme->knapsack.price * (double)(other.excess - one.excess);
    states->states[kept++] = prefers_other ? other : one;
  }
  states->count = kept;
  programme->thinned = true;
}

/* Drops the decisions that no state leads back to. Each comes after the one before it, so two passes do. */
static int CollectDecisions(Programme *programme) {
  SCOPED_POOL(scratch);
  Decision *decisions = programme->decisions;
  States *current = &programme->current;
  int32_t *places; /* shifted by one, so that "none" has a place too */
  int32_t kept = 0;
  TRY(ALLOCATE(&scratch, programme->decision_count + 1, places));
  places[programme->best.decision + 1] = 1;
  for (int64_t k = 0; k < current->count; k++) places[current->states[k].decision + 1] = 1;
  for (int64_t k = programme->decision_count - 1; k >= 0; k--) places[decisions[k].before + 1] |= places[k + 1];
  places[0] = -1;
  for (int64_t k = 0; k < programme->decision_count; k++) {
    if (!places[k + 1]) continue;
    decisions[kept] = (Decision){places[decisions[k].before + 1], decisions[k].group, decisions[k].option};
    places[k + 1] = kept++;
  }
  programme->best.decision = places[programme->best.decision + 1];
  for (int64_t k = 0; k < current->count; k++) current->states[k].decision = places[current->states[k].decision + 1];
  programme->decision_count = kept;
  programme->live_decisions = kept;
  return 0;
}

/* `within_limits` is false if the group was not finished. */
static int AddGroup(Programme *programme, const Group *group, Effort *effort, bool *within_limits) {
  GroupKnapsack *knapsack = &programme->knapsack;
  const double ceiling = knapsack->profit - knapsack->price * (double)knapsack->excess + knapsack->error;
  const States *kept = &programme->current;
  for (int32_t k = 0; k < group->count; k++) {
    const Option option = knapsack->options[group->first + k];
    if (ceiling + option.profit - knapsack->price * (double)option.weight < knapsack->cutoff) continue;
    const double work = state_work * (double)(kept->count + programme->current.count);
    knapsack->work -= work;
    *within_limits = !Spend(effort, work) && knapsack->work >= 0 &&
                     programme->decision_count < DECISIONS_PER_STATE * knapsack->most_states;
    if (!*within_limits) return 0;
    TRY(Merge(programme, group, kept, option, &programme->spare));
    if (programme->spare.count > knapsack->most_states) Thin(programme, &programme->spare);
    Swap(&programme->spare, &programme->merged);
    kept = &programme->merged;
  }
  if (kept != &programme->current) Swap(&programme->current, &programme->merged);
  const int64_t tolerated = 2 * (programme->live_decisions + programme->current.count) + FEW_DECISIONS;
  return programme->decision_count > tolerated ? CollectDecisions(programme) : 0;
}

int SolveGroupKnapsack(GroupKnapsack knapsack, Effort *effort, int32_t *labels, ComponentOutcome *outcome) {
  SCOPED_POOL(scratch);
  const State start = {knapsack.excess, knapsack.profit, -1};
  Programme programme = {.knapsack = knapsack, .best = start, .pool = &scratch};
  programme.found = start.excess <= 0 && start.profit >= knapsack.cutoff;
  if (programme.found) programme.knapsack.cutoff = start.profit + 1;
  TRY(MakeRoom(&programme, 1, &programme.current));
  programme.current.states[programme.current.count++] = start;
  OrderGroups(&knapsack);
  bool within_limits = true;
  for (int32_t g = 0; g < knapsack.count && programme.current.count > 0 && within_limits; g++)
    TRY(AddGroup(&programme, &knapsack.groups[g], effort, &within_limits));
  *outcome = (ComponentOutcome){within_limits && !programme.thinned, programme.found, programme.best.profit};
  for (int64_t at = programme.best.decision; at >= 0; at = programme.decisions[at].before)
    labels[programme.decisions[at].group] = programme.decisions[at].option;
  return 0;
}
