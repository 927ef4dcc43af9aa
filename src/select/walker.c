#include <math.h>

#include "select/core.h"

/* Rounding in the running gains could otherwise keep a descent going round. */
enum { DESCENT_PASSES = 200 };

int WalkerCreate(const Core *core, Pool *pool, Walker *walker) {
  *walker = (Walker){.core = core};
  TRY(ALLOCATE(pool, core->size, walker->state));
  TRY(ALLOCATE(pool, core->size, walker->gains));
  WalkerReset(walker);
  return 0;
}

void WalkerReset(Walker *walker) {
  const Core *core = walker->core;
  memcpy(walker->state, core->start, (size_t)core->size);
  memcpy(walker->gains, core->gains, (size_t)core->size * sizeof *core->gains);
  walker->profit = 0;
  walker->excess = -core->slack;
}

/* From the start, so that no rounding carries over. */
void WalkerMoveTo(Walker *walker, const uint8_t *state) {
  WalkerReset(walker);
  for (int32_t k = 0; k < walker->core->size; k++)
    if (walker->state[k] != state[k]) Flip(walker, k);
}

/* Among the items in `state`, the one whose flip gains most for its weight. */
static int32_t BestFlipByWeight(const Walker *walker, uint8_t state) {
  const Core *core = walker->core;
  int32_t best = -1;
  double highest = -INFINITY;
  for (int32_t k = core->first; k < core->end; k++) {
    const double gain = state ? -walker->gains[k] : walker->gains[k];
    if (walker->state[k] != state || core->weights[k] == 0 || gain <= highest * (double)core->weights[k]) continue;
    best = k;
    highest = gain / (double)core->weights[k];
  }
  return best;
}

int32_t LeastEfficient(const Walker *walker) { return BestFlipByWeight(walker, 1); }
int32_t MostEfficient(const Walker *walker) { return BestFlipByWeight(walker, 0); }

static bool FlipBestSingle(Walker *walker, double tolerance) {
  const Core *core = walker->core;
  int32_t best = -1;
  double highest = 0;
  for (int32_t k = 0; k < core->size; k++) {
    const double gain = walker->state[k] ? -walker->gains[k] : walker->gains[k];
    if (gain <= tolerance || (!walker->state[k] && walker->excess + core->weights[k] > 0)) continue;
    const double efficiency = walker->state[k] ? INFINITY : gain / (double)core->weights[k];
    if (efficiency >= highest) {
      best = k;
      highest = efficiency;
    }
  }
  if (best >= 0) Flip(walker, best);
  return best >= 0;
}

/* `pair` is all zero before and after. */
static bool SwapIn(Walker *walker, int32_t in, double tolerance, double *pair) {
  const Core *core = walker->core;
  const Link *first = core->links + core->offsets[in], *end = core->links + core->offsets[in + 1];
  for (const Link *link = first; link < end; link++) pair[link->item] = link->profit;
  const int64_t needed = walker->excess + core->weights[in];
  double cheapest = walker->gains[in] - tolerance;
  int32_t out = -1;
  for (int32_t k = 0; k < core->size; k++) {
    const double loss = walker->gains[k] + pair[k];
    if (loss < cheapest && walker->state[k] && core->weights[k] >= needed) {
      out = k;
      cheapest = loss;
    }
  }
  for (const Link *link = first; link < end; link++) pair[link->item] = 0;
  if (out >= 0) {
    Flip(walker, out);
    Flip(walker, in);
  }
  return out >= 0;
}

int Descend(Walker *walker, double tolerance) {
  SCOPED_POOL(scratch);
  const Core *core = walker->core;
  double *pair;
  TRY(ALLOCATE(&scratch, core->size, pair));
  for (int32_t least; walker->excess > 0 && (least = LeastEfficient(walker)) >= 0;) Flip(walker, least);
  bool swapped = true;
  for (int pass = 0; pass < DESCENT_PASSES && swapped; pass++) {
    for (int32_t flips = 0; flips <= core->size && FlipBestSingle(walker, tolerance);) flips++;
    swapped = false;
    for (int32_t k = 0; k < core->size; k++)
      if (!walker->state[k]) swapped |= SwapIn(walker, k, tolerance, pair);
  }
  return 0;
}
