#include "select/dynamic.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/profile.h"

/* Limits on memory: 24 bytes a state and 8 a decision. */
enum { MOST_STATES = 1 << 20, MOST_DECISIONS = 1 << 24 };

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
  const Item *a = left, *b = right;
  return a->efficiency != b->efficiency ? (a->efficiency < b->efficiency) - (a->efficiency > b->efficiency)
                                        : a->change - b->change;
}

/* Makes every change that frees weight or is free, lists the choices that remain, and takes those that fit. */
static int StartGreedily(Programme *programme, LinearKnapsack knapsack, uint8_t *made) {
  State *greedy = &programme->greedy;
  *greedy = (State){-knapsack.capacity, 0, -1};
  TRY(ALLOCATE(&programme->pool, knapsack.count, programme->items));
  for (int32_t k = 0; k < knapsack.count; k++) {
    const Change change = knapsack.changes[k];
    made[k] = change.weight < 0 || (change.weight == 0 && change.profit > 0);
    if (made[k]) {
      greedy->excess += change.weight;
      greedy->profit += change.profit;
    }
    const double efficiency = change.weight != 0 ? change.profit / (double)change.weight : 0;
    if (efficiency > 0)
      programme->items[programme->count++] = (Item){efficiency, fabs(change.profit), llabs(change.weight), k};
  }
  qsort(programme->items, (size_t)programme->count, sizeof *programme->items, CompareItems);
  for (; programme->next_in < programme->count; programme->next_in++) {
    const Item item = programme->items[programme->next_in];
    if (greedy->excess + item.weight > 0) break;
    made[item.change] ^= 1;
    greedy->excess += item.weight;
    greedy->profit += item.profit;
  }
  programme->next_out = programme->next_in - 1;
  programme->improved = greedy->profit > 0;
  programme->best = programme->improved ? *greedy : (State){0, 0, -1};
  TRY(RESERVE(&programme->pool, 1, programme->state_room, programme->states));
  programme->states[programme->state_count++] = *greedy;
  return 0;
}

/* Room is filled, and excess shed, at no better rate than that of the next item on that side. */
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
  for (int64_t plain = 0, flipped = 0; plain < count || flipped < count;) {
    const bool flip =
        plain == count || (flipped < count && old[flipped].excess + sign * item.weight < old[plain].excess);
    State state = old[flip ? flipped++ : plain++];
    if (flip) {
      state.excess += sign * item.weight;
      state.profit += sign * item.profit;
    }
    if (state.profit <= highest) continue;
    highest = state.profit;
    const bool wins = state.excess <= 0 && state.profit > programme->best.profit;
    if (!wins && Ceiling(programme, state) < programme->best.profit + programme->step) continue;
    if (flip) {
      programme->decisions[programme->decision_count] = (Decision){state.decision, item.change};
      state.decision = (int32_t)programme->decision_count++;
    }
    if (wins) {
      programme->best = state;
      programme->improved = true;
    }
    if (kept > 0 && programme->merged[kept - 1].excess == state.excess) kept--;
    programme->merged[kept++] = state;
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
    const Item item = programme->items[add ? programme->next_in++ : programme->next_out--];
    if (ceiling - fabs(item.profit - price * (double)item.weight) < programme->best.profit + programme->step) continue;
    work += programme->state_count;
    if (work > knapsack.work || programme->state_count > MOST_STATES || programme->decision_count > MOST_DECISIONS)
      return 0;
    if (programme->state_count > 1000 && HaltWanted(knapsack.halt)) return 0;
    TRY(Extend(programme, item, add ? 1 : -1));
  }
  *exact = true;
  return 0;
}

int SolveLinearKnapsack(LinearKnapsack knapsack, uint8_t *made, bool *exact) {
  IN_EVENT(Dynamic);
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
