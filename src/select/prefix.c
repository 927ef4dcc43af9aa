/* Rounds by taking a prefix of the sorted items. It sorts nothing, but bisects on the bits of the keys. */
#include "core/profile.h"
#include "core/random.h"
#include "select/selector.h"

/* The highest bit of a double below its sign. */
enum { TOP_KEY_BIT = 62 };

typedef struct {
  uint64_t key;
  int64_t row, weight;
} Ranked;

/* Settles the items on one side of `bit` and keeps the rest, in their order. */
static int SplitAtBit(Team team, int bit, Ranked *open, int64_t *count, int64_t *budget, uint8_t *taken) {
  int64_t upper_weight = 0;
  int64_t kept = 0;
  for (int64_t k = 0; k < *count; k++) upper_weight += (int64_t)(open[k].key >> bit & 1) * open[k].weight;
  TRY(SumIntegers(team, &upper_weight, 1));
  const bool upper_fits = upper_weight <= *budget;
  if (upper_fits) *budget -= upper_weight;
  for (int64_t k = 0; k < *count; k++) {
    const bool upper = open[k].key >> bit & 1;
    if (upper != upper_fits) {
      open[kept] = open[k];
      kept++;
    } else {
      taken[open[k].row] = upper;
    }
  }
  *count = kept;
  return 0;
}

int TakeHighest(Team team, int64_t rows, const double *keys, const int64_t *weights, int64_t budget, uint8_t *taken) {
  SCOPED_POOL(scratch);
  ASSERT(budget >= 0);
  Ranked *open;
  TRY(ALLOCATE(&scratch, rows, open));
  /* The bits of a double that is not negative are in the order of its value. */
  for (int64_t i = 0; i < rows; i++) {
    const uint64_t key = keys[i] > 0 ? BitsOf(keys[i]) : 0;
    open[i] = (Ranked){.key = key, .row = i, .weight = weights ? weights[i] : 1};
  }
  int64_t count = rows;
  int64_t tied = 0;
  int64_t load;
  for (int bit = TOP_KEY_BIT; bit >= 0; bit--) TRY(SplitAtBit(team, bit, open, &count, &budget, taken));
  /* The items that are still open have equal keys, and are taken in the order of their indices. */
  for (int64_t k = 0; k < count; k++) tied += open[k].weight;
  TRY(SumBefore(team, tied, &load));
  for (int64_t k = 0; k < count; k++) {
    load += open[k].weight;
    taken[open[k].row] = load <= budget;
  }
  return 0;
}

int RoundByPrefix(Selector *selector, const double *x, int64_t stride) {
  IN_EVENT(Prefix);
  SCOPED_POOL(scratch);
  const Model *model = selector->model;
  double *keys;
  uint8_t *taken;
  TRY(ALLOCATE(&scratch, model->rows, keys));
  TRY(ALLOCATE(&scratch, model->rows, taken));
  for (int64_t i = 0; i < model->rows; i++) keys[i] = x[i * stride];
  TRY(TakeHighest(model->team, model->rows, keys, selector->weights.counts, selector->weights.capacity, taken));
  TRY(ProposeRows(selector, taken));
  if (!model->has_negative) return 0;
  /* With negative profits, filling the knapsack may cost. */
  for (int64_t i = 0; i < model->rows; i++) taken[i] = taken[i] && keys[i] >= 0.5;
  return ProposeRows(selector, taken);
}
