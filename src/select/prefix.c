/* A prefix of the sorted items without sorting them: bisection on the key's bits, among the undecided items. */
#include "core/profile.h"
#include "core/random.h"
#include "select/selector.h"

typedef struct {
  uint64_t key;
  int64_t row, weight;
} Ranked;

/* Settles the items on one side of `bit` and keeps the rest, in their order. */
static int SplitAtBit(Team team, int bit, Ranked *open, int64_t *count, int64_t *budget, uint8_t *taken) {
  int64_t upper_weight = 0, kept = 0;
  for (int64_t k = 0; k < *count; k++) upper_weight += (int64_t)(open[k].key >> bit & 1) * open[k].weight;
  TRY(SumIntegers(team, &upper_weight, 1));
  const bool upper_fits = upper_weight <= *budget;
  if (upper_fits) *budget -= upper_weight;
  for (int64_t k = 0; k < *count; k++) {
    const bool upper = open[k].key >> bit & 1;
    if (upper != upper_fits)
      open[kept++] = open[k];
    else
      taken[open[k].row] = upper;
  }
  *count = kept;
  return 0;
}

int TakeHighest(Team team, int64_t rows, const double *keys, const int64_t *weights, int64_t budget, uint8_t *taken) {
  SCOPED_POOL(scratch);
  Ranked *open;
  TRY(ALLOCATE(&scratch, rows, open));
  /* The bits of a double that is not negative are in the order of its value. */
  for (int64_t i = 0; i < rows; i++) open[i] = (Ranked){keys[i] > 0 ? BitsOf(keys[i]) : 0, i, weights ? weights[i] : 1};
  int64_t count = rows, tied = 0, load;
  for (int bit = 62; bit >= 0; bit--) TRY(SplitAtBit(team, bit, open, &count, &budget, taken));
  for (int64_t k = 0; k < count; k++) tied += open[k].weight;
  TRY(SumBefore(team, tied, &load));
  for (int64_t k = 0; k < count; k++) taken[open[k].row] = (load += open[k].weight) <= budget;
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
