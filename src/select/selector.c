#include "select/selector.h"

#include <math.h>

#include "core/profile.h"

/* Without a grain, a bound this close to the profit is the profit and the certificate's margin for rounding. */
static const double margin_share = 1e-9;

int SelectorCreate(Model *model, Selector *selector) {
  IN_STAGE(Select);
  *selector = (Selector){.model = model, .problem = model->kept};
  TRY(CountWeights(model->kept, &selector->pool, &selector->weights));
  TRY(FindProfitGrain(model->kept, &selector->grain));
  double largest_gain = 0;
  for (int64_t i = 0; i < model->rows; i++)
    largest_gain = PetscMax(largest_gain, fabs(model->own[i]) + 2 * model->row_sizes[i]);
  TRY(MaxDoubles(model->team, &largest_gain, 1));
  selector->tolerance = fmin(1e-14 * largest_gain / model->scale, selector->grain > 0 ? selector->grain / 2 : INFINITY);
  return ALLOCATE(&selector->pool, model->items, selector->chosen);
}

void SelectorDestroy(Selector *selector) { PoolEmpty(&selector->pool); }

static double PairGain(const SqkProblem *problem, int64_t row, const uint8_t *chosen) {
  double sums[2] = {0, 0};
  int64_t k = problem->offsets[row];
  for (; k + 2 <= problem->offsets[row + 1]; k += 2)
    for (int j = 0; j < 2; j++) sums[j] += problem->values[k + j] * chosen[problem->columns[k + j]];
  if (k < problem->offsets[row + 1]) sums[0] += problem->values[k] * chosen[problem->columns[k]];
  return 2 * (sums[0] + sums[1]);
}

int Appraise(const Selector *selector, const uint8_t *chosen, double *gains, Worth *worth) {
  const SqkProblem *problem = selector->problem;
  long double profit = 0;
  worth->load = 0;
  for (int64_t i = 0; i < problem->rows; i++) {
    const bool in = chosen[problem->first + i];
    const double pairs = in || gains ? PairGain(problem, i, chosen) : 0;
    if (gains) gains[i] = problem->own[i] + pairs;
    if (in) profit += (long double)problem->own[i] + pairs / 2, worth->load += selector->weights.counts[i];
  }
  TRY(SumPrecisely(problem->team, &profit, 1));
  worth->profit = (double)profit;
  return SumIntegers(problem->team, &worth->load, 1);
}

int WeightOf(const Selector *selector, const uint8_t *chosen, double *weight) {
  const SqkProblem *problem = selector->problem;
  long double sum = 0;
  for (int64_t i = 0; i < problem->rows; i++) sum += chosen[problem->first + i] * problem->weights[i];
  TRY(SumPrecisely(problem->team, &sum, 1));
  /* Decimals that add up to the capacity may exceed it by a rounding in binary. */
  *weight = sum <= problem->capacity * (1 + 1e-14) ? fmin((double)sum, problem->capacity) : (double)sum;
  return 0;
}

int Propose(Selector *selector, const uint8_t *chosen, bool *kept) {
  Worth worth;
  TRY(Appraise(selector, chosen, NULL, &worth));
  const bool better = worth.load <= selector->weights.capacity && worth.profit > selector->worth.profit;
  if (kept) *kept = better;
  if (!better) return 0;
  memcpy(selector->chosen, chosen, (size_t)selector->problem->items);
  selector->worth = worth;
  return 0;
}

int ProposeRows(Selector *selector, const uint8_t *rows) {
  SCOPED_POOL(scratch);
  uint8_t *all;
  TRY(GatherAll(selector->problem->team, &scratch, rows, selector->problem->rows, 1, &all, NULL));
  return Propose(selector, all, NULL);
}

double LeastGain(const Selector *selector) {
  return fmax(selector->grain * (1 - 1e-6) - 1e-12 * selector->worth.profit, selector->tolerance);
}

bool IsProvedOptimal(const Selector *selector, double bound) {
  const Model *model = selector->model;
  const double profit = selector->worth.profit, room = bound - profit,
               rounding = 1e-15 * model->total_size / model->scale;
  if (selector->grain > 2 * rounding && room + rounding < selector->grain) return true;

  return room <= 0 || (selector->grain == 0 && (room <= margin_share * bound ||
                                                BothVanish(model, bound * model->scale, profit * model->scale)));
}
