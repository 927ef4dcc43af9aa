#include "select/doubts.h"

#include "certify/factorise.h"
#include "certify/prove.h"

/* An item is in doubt if its x is this far from 0 and 1. */
static const double doubt_margin = 0.02;
/* Of a flip's cost, which comes from the inverse of a nearly singular matrix. */
static const double trusted_share = 0.99;
enum { LEAST_CORE = 200 };

int StartFixing(Doubts *doubts) {
  Model *model = doubts->selector->model;
  if (doubts->flip_costs || model->items > CHOLESKY_ITEMS) return 0;
  TRY(ALLOCATE(doubts->pool, 2 * model->rows, doubts->flip_costs));
  return FlipCosts(model, doubts->certificate, doubts->flip_costs);
}

/* Whether every selection that has item i the other way is no better than the one in hand. */
static bool IsFixed(const Doubts *doubts, int64_t i, bool as_chosen) {
  const Selector *selector = doubts->selector;
  if (!doubts->flip_costs) return false;
  const bool in = selector->chosen[selector->model->first + i];
  const double cost = doubts->flip_costs[2 * i + (in != as_chosen)] / selector->model->scale;
  const double bound = doubts->certificate->multipliers.bound / selector->model->scale;
  return bound - trusted_share * cost < selector->worth.profit + LeastGain(selector);
}

/* Marks, besides those marked already, the `count` free items that are nearest to 1/2, or cheapest to flip. */
static int MarkBy(const Doubts *doubts, bool by_doubt, int64_t count, uint8_t *marked) {
  SCOPED_POOL(scratch);
  const Model *model = doubts->selector->model;
  const Multipliers *multipliers = &doubts->certificate->multipliers;
  double *keys;
  uint8_t *taken;
  TRY(ALLOCATE(&scratch, model->rows, keys));
  TRY(ALLOCATE(&scratch, model->rows, taken));
  for (int64_t i = 0; i < model->rows; i++) {
    const double x = doubts->x[i * doubts->stride];
    const bool against = doubts->selector->chosen[model->first + i] != (x >= 0.5);
    const double key =
        by_doubt ? (against ? 1 : x * (1 - x)) : 1 / (fabs(multipliers->items[i] - model->own[i]) + 1e-100);
    keys[i] = IsFixed(doubts, i, true) ? 0 : IsFixed(doubts, i, false) ? 1e200 : fmax(key, 1e-200);
  }
  TRY(TakeHighest(model->team, model->rows, keys, NULL, count, taken));
  for (int64_t i = 0; i < model->rows; i++) marked[i] |= taken[i] && keys[i] > 0;
  return 0;
}

int ChooseCore(const Doubts *doubts, int widening, int64_t most_whole, Core *core) {
  SCOPED_POOL(scratch);
  const Model *model = doubts->selector->model;
  int64_t doubtful = 0;
  for (int64_t i = 0; i < model->rows; i++) doubtful += fabs(doubts->x[i * doubts->stride] - 0.5) < 0.5 - doubt_margin;
  TRY(SumIntegers(model->team, &doubtful, 1));
  const int64_t size = PetscMax(LEAST_CORE, 2 * doubtful) + LEAST_CORE * widening;
  uint8_t *marked;
  TRY(ALLOCATE(&scratch, model->rows, marked));
  TRY(MarkBy(doubts, true, size, marked));
  TRY(MarkBy(doubts, false, size / 4, marked));
  return GatherCore(doubts->selector, marked, most_whole, core);
}

int ChooseCheapest(const Doubts *doubts, int64_t count, Core *core) {
  SCOPED_POOL(scratch);
  uint8_t *marked;
  TRY(ALLOCATE(&scratch, doubts->selector->model->rows, marked));
  TRY(MarkBy(doubts, false, count, marked));
  return GatherCore(doubts->selector, marked, count, core);
}
