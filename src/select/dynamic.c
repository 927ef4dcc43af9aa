/* Solves a linear knapsack problem by a dynamic programme over a widening range of items. */
#include "select/dynamic.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/profile.h"

/* Limits on memory: 24 bytes a state and 8 a decision. */
enum { MOST_STATES = 1 << 20, MOST_DECISIONS = 1 << 24 };
/* A step with no more states than this is too quick to be worth a look at the clock. */
enum { FEW_STATES = 1000 };

/* A change turned so that weight and profit are positive. */
typedef struct {
  double efficiency, profit;
  int64_t weight;
  int32_t change;
} Item;

typedef struct {
  int64_t excess;
  double profit;
  int32_t decision; /* the last departure from the greedy solution, or -1 */
} State;

typedef struct {
  int32_t before, change;
} Decision;

typedef struct {
  Item *items;
  int32_t count, next_in, next_out; /* the items on either side that are not yet in the programme */
  State *states, *merged;
  int64_t state_count, state_room, merged_room;
  Decision *decisions;
  int64_t decision_count, decision_room;
  State greedy, best;
  bool improved; /* on making no change */
  double step;
  Pool pool;
} Programme;

static int CompareItems(const void *left, const void *right) {
  const Item *a = left;
  const Item *b = right;
  if (a->efficiency != b->efficiency) return a->efficiency < b->efficiency ? 1 : -1;
  return a->change - b->change;
}

/* Makes every change that frees weight or is free, lists the choices that remain, and takes those that fit. */
static int StartGreedily(Programme *programme, LinearKnapsack knapsack, uint8_t *made) {
  State *greedy = &programme->greedy;
  *greedy = (State){.excess = -knapsack.capacity, .decision = -1};
  TRY(ALLOCATE(&programme->pool, knapsack.count, programme->items));
  for (int32_t k = 0; k < knapsack.count; k++) {
    const Change change = knapsack.changes[k];
    made[k] = change.weight < 0 || (change.weight == 0 && change.profit > 0);
    if (made[k]) {
      greedy->excess += change.weight;
      greedy->profit += change.profit;
    }
    const double efficiency = change.weight != 0 ? change.profit / (double)change.weight : 0;
    if (efficiency > 0) {
      programme->items[programme->count] =
          (Item){.efficiency = efficiency, .profit = fabs(change.profit), .weight = llabs(change.weight), .change = k};
      programme->count++;
    }
  }
  qsort(programme->items, (size_t)programme->count, sizeof *programme->items, CompareItems);
  while (programme->next_in < programme->count) {
    const Item item = programme->items[programme->next_in];
    if (greedy->excess + item.weight > 0) break;
    made[item.change] ^= 1;
    greedy->excess += item.weight;
    greedy->profit += item.profit;
    programme->next_in++;
  }
  programme->next_out = programme->next_in - 1;
  programme->improved = greedy->profit > 0;
  programme->best = programme->improved ? *greedy : (State){.decision = -1};
  TRY(RESERVE(&programme->pool, 1, programme->state_room, programme->states));
  programme->states[programme->state_count] = *greedy;
  programme->state_count++;
  return 0;
}

/* An upper bound on what the state can still earn: room is filled, and excess shed, at no better rate than that of the
 * next item on that side. */
static double Ceiling(const Programme *programme, State state) {
  const int32_t next = state.excess <= 0 ? programme->next_in : programme->next_out;
  if (next < 0) return -INFINITY;
  return state.profit - (next < programme->count ? (double)state.excess * programme->items[next].efficiency : 0);
}

/* Merges the states with their copies that flip `item`, by ascending weight. */
static int Extend(Programme *programme, Item item, int sign) {
  const int64_t count = programme->state_count;
  TRY(RESERVE(&programme->pool, 2 * count, programme->merged_room, programme->merged));
  TRY(RESERVE(&programme->pool, programme->decision_count + count, programme->decision_room, programme->decisions));
  State *old = programme->states;
  int64_t kept = 0;
  double highest = -INFINITY;
  int64_t plain = 0;
  int64_t flipped = 0;
  while (plain < count || flipped < count) {
    const bool flip =
        plain == count || (flipped < count && old[flipped].excess + sign * item.weight < old[plain].excess);
    State state = old[flip ? flipped : plain];
    if (flip) {
      state.excess += sign * item.weight;
      state.profit += sign * item.profit;
      flipped++;
    } else {
      plain++;
    }
    if (state.profit <= highest) continue;
    highest = state.profit;
    const bool wins = state.excess <= 0 && state.profit > programme->best.profit;
    if (!wins && Ceiling(programme, state) < programme->best.profit + programme->step) continue;
    if (flip) {
      programme->decisions[programme->decision_count] = (Decision){.before = state.decision, .change = item.change};
      state.decision = (int32_t)programme->decision_count;
      programme->decision_count++;
    }
    if (wins) {
      programme->best = state;
      programme->improved = true;
    }
    if (kept > 0 && programme->merged[kept - 1].excess == state.excess) kept--;
    programme->merged[kept] = state;
    kept++;
  }
  const int64_t room = programme->state_room;
  programme->states = programme->merged;
  programme->state_room = programme->merged_room;
  programme->state_count = kept;
  programme->merged = old;
  programme->merged_room = room;
  return 0;
}

static int Run(Programme *programme, LinearKnapsack knapsack, bool *exact) {
  const double price = programme->next_in < programme->count ? programme->items[programme->next_in].efficiency : 0;
  const double ceiling = programme->greedy.profit - price * (double)programme->greedy.excess;
  int64_t work = 0;
  *exact = false;
  for (int32_t turn = 0; turn < programme->count && programme->state_count > 0; turn++) {
    const bool add = programme->next_out < 0 || (turn % 2 == 0 && programme->next_in < programme->count);
    const int32_t next = add ? programme->next_in : programme->next_out;
    ASSERT(next >= 0 && next < programme->count);
    if (add)
      programme->next_in++;
    else
      programme->next_out--;
    const Item item = programme->items[next];
    /* Flipping the item lowers the linear relaxation's bound by its reduced cost, which may rule that out. */
    if (ceiling - fabs(item.profit - price * (double)item.weight) < programme->best.profit + programme->step) continue;
    work += programme->state_count;
    if (work > knapsack.work || programme->state_count > MOST_STATES || programme->decision_count > MOST_DECISIONS)
      return 0;
    if (programme->state_count > FEW_STATES && HaltWanted(knapsack.halt)) return 0;
    TRY(Extend(programme, item, add ? 1 : -1));
  }
  *exact = true;
  return 0;
}

int SolveLinearKnapsack(LinearKnapsack knapsack, uint8_t *made, bool *exact) {
  IN_EVENT(Dynamic);
  ASSERT(knapsack.capacity >= 0);
  Programme programme = {.step = knapsack.step};
  int code = StartGreedily(&programme, knapsack, made);
  if (!code) code = Run(&programme, knapsack, exact);
  if (code || !programme.improved)
    memset(made, 0, (size_t)knapsack.count);
  else
    for (int32_t at = programme.best.decision; at >= 0; at = programme.decisions[at].before)
      made[programme.decisions[at].change] ^= 1;
  PoolEmpty(&programme.pool);
  return code;
}
