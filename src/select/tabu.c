/* Each swap takes in the item that adds most and then drops the one that adds least, gain or not. Both then stay where
 * they are for a while, which drives the search out of a local optimum. */
#include "select/tabu.h"

#include <math.h>

#include "core/profile.h"
#include "core/random.h"
#include "linalg/lanes.h"

/* An item stays for a random number of swaps up to these, and up to a part of its side, so that most are free. The
 * selection is mostly the smaller side, and a long stay there would freeze it. */
enum { LONGEST_STAY_IN = 6, LONGEST_STAY_OUT = 24, SIDE_PARTS = 3 };
/* After this many swaps for each item without a record, the search goes on from a random selection. */
enum { PATIENCE_PER_ITEM = 20 };
/* Slots for the swaps to come; more than the longest stay. */
enum { CALENDAR = 32 };

typedef struct {
  int32_t size, count;
  double *pairs; /* size x size */
  double *gains;
  uint8_t *chosen;
  /* Added to a gain, these hide the items that may not enter or leave: 0 or an infinity. */
  double *entry_bars, *exit_bars;
  int64_t *free_from; /* the swap at which an item may move again */
  int32_t recent[CALENDAR][2];
  int64_t swap;
  double profit;
  Random random;
} Tabu;

FOR_EACH_PROCESSOR static void AddRow(int32_t size, double sign, const double *restrict row, double *restrict gains) {
  for (int32_t k = 0; k < size; k++) gains[k] += sign * row[k];
}

/* The first item for which sign * gain + bar is highest. */
FOR_EACH_PROCESSOR static int32_t Highest(int32_t size, double sign, const double *gains, const double *bars) {
  double highest = -INFINITY;
  int32_t first = size;
#ifndef __clang__ /* which cannot vectorise a maximum of doubles, and warns if it is asked to */
#pragma omp simd reduction(max : highest)
#endif
  for (int32_t k = 0; k < size; k++) highest = PetscMax(highest, sign * gains[k] + bars[k]);
#pragma omp simd reduction(min : first)
  for (int32_t k = 0; k < size; k++) first = PetscMin(first, sign * gains[k] + bars[k] == highest ? k : size);
  return first;
}

static void Free(Tabu *tabu, int32_t item) {
  tabu->entry_bars[item] = tabu->chosen[item] ? -INFINITY : 0;
  tabu->exit_bars[item] = tabu->chosen[item] ? 0 : -INFINITY;
}

static void Move(Tabu *tabu, int32_t item) {
  const double sign = tabu->chosen[item] ? -1 : 1;
  tabu->chosen[item] ^= 1;
  tabu->profit += sign * tabu->gains[item];
  AddRow(tabu->size, sign, tabu->pairs + (int64_t)item * tabu->size, tabu->gains);
}

static void MoveAndHold(Tabu *tabu, int32_t item) {
  Move(tabu, item);
  const bool is_in = tabu->chosen[item];
  const int32_t side = is_in ? tabu->count : tabu->size - tabu->count;
  const int32_t longest = PetscMin(is_in ? LONGEST_STAY_IN : LONGEST_STAY_OUT, side / SIDE_PARTS);
  tabu->entry_bars[item] = -INFINITY;
  tabu->exit_bars[item] = -INFINITY;
  tabu->free_from[item] = tabu->swap + 1 + RandomBelow(&tabu->random, longest + 1);
  tabu->recent[tabu->swap % CALENDAR][is_in] = item;
}

static void Swap(Tabu *tabu) {
  tabu->swap++;
  for (int k = 0; k < CALENDAR; k++)
    for (int side = 0; side < 2; side++)
      if (tabu->free_from[tabu->recent[k][side]] == tabu->swap) Free(tabu, tabu->recent[k][side]);
  MoveAndHold(tabu, Highest(tabu->size, 1, tabu->gains, tabu->entry_bars));
  MoveAndHold(tabu, Highest(tabu->size, -1, tabu->gains, tabu->exit_bars));
}

static void FreeAll(Tabu *tabu) {
  for (int32_t k = 0; k < tabu->size; k++) Free(tabu, k);
}

static void Shuffle(Tabu *tabu) {
  for (int32_t k = 0; k < tabu->size; k++) {
    const int32_t other = (int32_t)RandomBelow(&tabu->random, k + 1);
    if (tabu->chosen[k] == tabu->chosen[other]) continue;
    Move(tabu, k);
    Move(tabu, other);
  }
  FreeAll(tabu);
}

static int Prepare(const CoreState *state, uint64_t key, Pool *pool, Tabu *tabu) {
  const Core *core = state->core;
  const int32_t size = core->size;
  *tabu = (Tabu){.size = size, .random = RandomStream(key, 0)};
  TRY(ALLOCATE(pool, (int64_t)size * size, tabu->pairs));
  TRY(ALLOCATE(pool, size, tabu->gains));
  TRY(ALLOCATE(pool, size, tabu->chosen));
  TRY(ALLOCATE(pool, size, tabu->entry_bars));
  TRY(ALLOCATE(pool, size, tabu->exit_bars));
  TRY(ALLOCATE(pool, size, tabu->free_from));
  for (int32_t i = 0; i < size; i++) {
    for (int64_t k = core->offsets[i]; k < core->offsets[i + 1]; k++)
      tabu->pairs[(int64_t)i * size + core->links[k].item] = core->links[k].profit;
    tabu->gains[i] = state->gains[i];
    tabu->chosen[i] = state->chosen[i];
    tabu->count += state->chosen[i];
  }
  FreeAll(tabu);
  return 0;
}

int SearchByTabu(const CoreState *state, TabuPlan plan, uint8_t *best) {
  IN_EVENT(Anneal);
  SCOPED_POOL(scratch);
  ASSERT(state->core->whole);
  Tabu tabu;
  TRY(Prepare(state, plan.key, &scratch, &tabu));
  memcpy(best, tabu.chosen, (size_t)tabu.size);
  if (tabu.count == 0 || tabu.count == tabu.size) return 0;
  double best_profit = 0;
  double record = 0; /* since the last shuffle */
  int64_t swap_of_record = 0;
  while (tabu.swap < plan.swaps) {
    Swap(&tabu);
    if (tabu.profit > best_profit) {
      best_profit = tabu.profit;
      memcpy(best, tabu.chosen, (size_t)tabu.size);
    }
    if (tabu.profit > record) {
      record = tabu.profit;
      swap_of_record = tabu.swap;
    } else if (tabu.swap - swap_of_record > (int64_t)PATIENCE_PER_ITEM * tabu.size) {
      Shuffle(&tabu);
      record = -INFINITY;
    }
    if (tabu.swap % SWAPS_BETWEEN_HALT_CHECKS == 0 && HaltWanted(plan.halt)) break;
  }
  return 0;
}
