/* Moves a selection on a core: to another selection, or by local search to a local optimum. */
#include <math.h>

#include "select/core.h"

/* Rounding in the running gains could otherwise keep a descent going round. */
enum { DESCENT_PASSES = 200 };

int CoreStateCreate(const Core *core, Pool *pool, CoreState *state) {
  *state = (CoreState){.core = core};
  TRY(ALLOCATE(pool, core->size, state->chosen));
  TRY(ALLOCATE(pool, core->size, state->gains));
  CoreStateReset(state);
  return 0;
}

void CoreStateReset(CoreState *state) {
  const Core *core = state->core;
  memcpy(state->chosen, core->start, (size_t)core->size);
  memcpy(state->gains, core->gains, (size_t)core->size * sizeof *core->gains);
  state->profit = 0;
  state->excess = -core->slack;
}

/* From the start, so that no rounding carries over. */
void CoreStateMoveTo(CoreState *state, const uint8_t *chosen) {
  CoreStateReset(state);
  for (int32_t k = 0; k < state->core->size; k++)
    if (state->chosen[k] != chosen[k]) Flip(state, k);
}

/* Among the chosen items if `in`, and else among the others, the one whose flip gains most for its weight. */
static int32_t BestFlipByWeight(const CoreState *state, bool in) {
  const Core *core = state->core;
  int32_t best = -1;
  double highest = -INFINITY;
  for (int32_t k = core->first; k < core->end; k++) {
    const double gain = in ? -state->gains[k] : state->gains[k];
    if (state->chosen[k] != in || core->weights[k] == 0 || gain <= highest * (double)core->weights[k]) continue;
    best = k;
    highest = gain / (double)core->weights[k];
  }
  return best;
}

int32_t LeastEfficient(const CoreState *state) { return BestFlipByWeight(state, true); }
int32_t MostEfficient(const CoreState *state) { return BestFlipByWeight(state, false); }

static bool FlipBestSingle(CoreState *state, double tolerance) {
  const Core *core = state->core;
  int32_t best = -1;
  double highest = 0;
  for (int32_t k = 0; k < core->size; k++) {
    const double gain = state->chosen[k] ? -state->gains[k] : state->gains[k];
    if (gain <= tolerance || (!state->chosen[k] && state->excess + core->weights[k] > 0)) continue;
    const double efficiency = state->chosen[k] ? INFINITY : gain / (double)core->weights[k];
    if (efficiency >= highest) {
      best = k;
      highest = efficiency;
    }
  }
  if (best >= 0) Flip(state, best);
  return best >= 0;
}

/* Swaps item `in` for the chosen item that makes room at the least loss, if that gains. `pair` is scratch space, all
 * zero before and after. */
static bool SwapIn(CoreState *state, int32_t in, double tolerance, double *pair) {
  const Core *core = state->core;
  const Link *first = core->links + core->offsets[in];
  const Link *end = core->links + core->offsets[in + 1];
  for (const Link *link = first; link < end; link++) pair[link->item] = link->profit;
  const int64_t needed = state->excess + core->weights[in];
  double cheapest = state->gains[in] - tolerance;
  int32_t out = -1;
  for (int32_t k = 0; k < core->size; k++) {
    const double loss = state->gains[k] + pair[k];
    if (loss < cheapest && state->chosen[k] && core->weights[k] >= needed) {
      out = k;
      cheapest = loss;
    }
  }
  for (const Link *link = first; link < end; link++) pair[link->item] = 0;
  if (out >= 0) {
    Flip(state, out);
    Flip(state, in);
  }
  return out >= 0;
}

int Descend(CoreState *state, double tolerance) {
  SCOPED_POOL(scratch);
  const Core *core = state->core;
  ASSERT(core->whole);
  double *pair;
  TRY(ALLOCATE(&scratch, core->size, pair));
  while (state->excess > 0) {
    const int32_t least = LeastEfficient(state);
    if (least < 0) break;
    Flip(state, least);
  }
  bool swapped = true;
  for (int pass = 0; pass < DESCENT_PASSES && swapped; pass++) {
    for (int32_t flips = 0; flips <= core->size; flips++) {
      const bool flipped = FlipBestSingle(state, tolerance);
      if (!flipped) break;
    }
    swapped = false;
    for (int32_t k = 0; k < core->size; k++)
      if (!state->chosen[k]) swapped |= SwapIn(state, k, tolerance, pair);
  }
  return 0;
}
