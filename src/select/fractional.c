/* Ranks the items by how fractional they are and how cheap to flip, and leaves out those that are fixed. */
#include "select/fractional.h"

#include "certify/factorise.h"
#include "certify/prove.h"

/* An item is fractional if its x is this far from 0 and 1; nearer ones seldom end on the other side. */
static const double fractional_margin = 0.02;
/* Only this share of a flip's cost is counted, as it comes from the inverse of a nearly singular matrix. */
static const double trusted_share = 0.99;
/* A core of this size costs little to search, so none is smaller; each step of widening adds as many items. */
enum { LEAST_CORE = 200 };
/* For so many items that are taken as fractional, one is taken as cheap to flip. */
enum { FRACTIONAL_PER_CHEAP = 4 };
/* Keeps the key of an item without curvature finite. */
static const double least_curvature = 1e-100;
/* Keys beyond all ordinary ones. The lowest is positive, since 0 marks an item that stays out of the core. */
static const double highest_key = 1e200, lowest_key = 1e-200;

typedef enum { MOST_FRACTIONAL, CHEAPEST_TO_FLIP } Ranking;

int StartFixing(FractionalItems *fractional) {
  Model *model = fractional->selector->model;
  if (fractional->flip_costs || model->items > CHOLESKY_ITEMS) return 0;
  TRY(ALLOCATE(fractional->pool, 2 * model->rows, fractional->flip_costs));
  return FlipCosts(model, fractional->certificate, fractional->flip_costs);
}

/* Whether item i is fixed as the selection in hand has it or, without `as_chosen`, the other way: no selection that
 * departs from that is better than the one in hand. */
static bool IsFixed(const FractionalItems *fractional, int64_t i, bool as_chosen) {
  const Selector *selector = fractional->selector;
  if (!fractional->flip_costs) return false;
  const bool in = selector->chosen[selector->model->first + i];
  const double cost = fractional->flip_costs[2 * i + (in != as_chosen)] / selector->model->scale;
  const double bound = fractional->certificate->multipliers.bound / selector->model->scale;
  return bound - trusted_share * cost < selector->worth.profit + LeastGain(selector);
}

/* Items with higher keys enter the core first. */
static double KeyOf(const FractionalItems *fractional, Ranking ranking, int64_t i) {
  const Model *model = fractional->selector->model;
  if (IsFixed(fractional, i, true)) return 0;
  if (IsFixed(fractional, i, false)) return highest_key;
  if (ranking == CHEAPEST_TO_FLIP) {
    const double curvature = fabs(fractional->certificate->multipliers.items[i] - model->own[i]);
    return fmax(1 / (curvature + least_curvature), lowest_key);
  }
  const double x = fractional->x[i * fractional->stride];
  const bool against_relaxation = fractional->selector->chosen[model->first + i] != (x >= 0.5);
  return against_relaxation ? 1 : fmax(x * (1 - x), lowest_key);
}

/* Marks, besides those marked already, the `count` free items that rank highest. */
static int MarkBy(const FractionalItems *fractional, Ranking ranking, int64_t count, uint8_t *marked) {
  SCOPED_POOL(scratch);
  const Model *model = fractional->selector->model;
  double *keys;
  uint8_t *taken;
  TRY(ALLOCATE(&scratch, model->rows, keys));
  TRY(ALLOCATE(&scratch, model->rows, taken));
  for (int64_t i = 0; i < model->rows; i++) keys[i] = KeyOf(fractional, ranking, i);
  TRY(TakeHighest(model->team, model->rows, keys, NULL, count, taken));
  for (int64_t i = 0; i < model->rows; i++) marked[i] |= taken[i] && keys[i] > 0;
  return 0;
}

int ChooseCore(const FractionalItems *fractional, int widening, int64_t most_whole, Core *core) {
  SCOPED_POOL(scratch);
  const Model *model = fractional->selector->model;
  ASSERT(widening >= 0);
  int64_t count = 0;
  for (int64_t i = 0; i < model->rows; i++) {
    const double x = fractional->x[i * fractional->stride];
    if (fabs(x - 0.5) < 0.5 - fractional_margin) count++;
  }
  TRY(SumIntegers(model->team, &count, 1));
  const int64_t size = PetscMax(LEAST_CORE, 2 * count) + LEAST_CORE * widening;
  uint8_t *marked;
  TRY(ALLOCATE(&scratch, model->rows, marked));
  TRY(MarkBy(fractional, MOST_FRACTIONAL, size, marked));
  TRY(MarkBy(fractional, CHEAPEST_TO_FLIP, size / FRACTIONAL_PER_CHEAP, marked));
  return GatherCore(fractional->selector, marked, most_whole, core);
}

int ChooseCheapest(const FractionalItems *fractional, int64_t count, Core *core) {
  SCOPED_POOL(scratch);
  uint8_t *marked;
  TRY(ALLOCATE(&scratch, fractional->selector->model->rows, marked));
  TRY(MarkBy(fractional, CHEAPEST_TO_FLIP, count, marked));
  return GatherCore(fractional->selector, marked, count, core);
}
