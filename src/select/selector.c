/* Holds the best selection so far, values others against it, and says what a bound proves of it. */
#include "select/selector.h"

#include <float.h>
#include <math.h>

#include "core/profile.h"

/* An item's gain is a sum in double precision, and off by about this share of the sizes of its terms. */
static const double gain_error = 1e-14;
/* Rounding makes the search's running profit drift by up to this share of itself. */
static const double drift_share = 1e-12;
/* LeastGain understates the granularity by this share, so that a gain of exactly one unit is not lost to rounding. */
static const double understatement = 1e-6;
/* Below this sum of |C|, doubles hold every sum of whole profits and of their halves exactly. */
static const double largest_exact_size = 0x1p51;
/* Decimals that add up to the capacity may exceed it in binary by this share. */
static const double decimal_excess = 1e-14;
/* Covers the roundings of a profit, of the granularity and of their sum. */
static const double threshold_error = 4 * DBL_EPSILON;

int SelectorCreate(Model *model, Selector *selector) {
  IN_STAGE(Select);
  *selector = (Selector){.model = model, .problem = model->kept};
  TRY(CountWeights(model->kept, &selector->pool, &selector->weights));
  TRY(FindProfitGranularity(model->kept, &selector->granularity));
  const double unit = (double)selector->granularity.unit;
  const bool whole = !selector->granularity.decimal && unit >= 1 && unit == floor(unit);
  selector->sums_are_exact = whole && model->total_size / model->scale < largest_exact_size;
  double largest_gain = 0;
  for (int64_t i = 0; i < model->rows; i++)
    largest_gain = PetscMax(largest_gain, fabs(model->own[i]) + 2 * model->row_sizes[i]);
  TRY(MaxDoubles(model->team, &largest_gain, 1));
  selector->tolerance = gain_error * largest_gain / model->scale;
  if (selector->sums_are_exact) selector->tolerance = fmin(selector->tolerance, unit / 2);
  return ALLOCATE(&selector->pool, model->items, selector->chosen);
}

void SelectorDestroy(Selector *selector) { PoolEmpty(&selector->pool); }

/* What the row's item earns with the chosen ones. Two sums halve the chain of dependent additions. */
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
  double profit = 0;
  worth->load = 0;
  for (int64_t i = 0; i < problem->rows; i++) {
    const bool in = chosen[problem->first + i];
    const double pairs = in || gains ? PairGain(problem, i, chosen) : 0;
    if (gains) gains[i] = problem->own[i] + pairs;
    if (!in) continue;
    profit += problem->own[i] + pairs / 2;
    worth->load += selector->weights.counts[i];
  }
  TRY(SumIntegers(problem->team, &worth->load, 1));
  worth->profit = profit;
  if (selector->sums_are_exact) return SumDoubles(problem->team, &worth->profit, 1);
  ExactSum exact;
  TRY(ExactProfit(problem, selector->granularity, chosen, &exact));
  worth->profit = RoundedProfit(selector->granularity, &exact);
  return 0;
}

int WeightOf(const Selector *selector, const uint8_t *chosen, double *weight) {
  const SqkProblem *problem = selector->problem;
  long double sum = 0;
  for (int64_t i = 0; i < problem->rows; i++) sum += chosen[problem->first + i] * problem->weights[i];
  TRY(SumPrecisely(problem->team, &sum, 1));
  *weight = sum <= problem->capacity * (1 + decimal_excess) ? fmin((double)sum, problem->capacity) : (double)sum;
  return 0;
}

int Propose(Selector *selector, const uint8_t *chosen, bool *kept) {
  ASSERT(chosen != selector->chosen);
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
  /* Appraise multiplies by the entries, so a checkpoint's 2 would count its item's pairs twice. */
  for (int64_t i = 0; i < selector->problem->items; i++) all[i] = all[i] != 0;
  return Propose(selector, all, NULL);
}

double LeastGain(const Selector *selector) {
  const double unit = (double)selector->granularity.unit;
  return fmax(unit * (1 - understatement) - drift_share * selector->worth.profit, selector->tolerance);
}

double ProofThreshold(const Selector *selector, double profit) {
  return (profit + (double)selector->granularity.unit) * (1 - threshold_error);
}

bool IsProvedOptimal(const Selector *selector, double bound) {
  /* Nothing earns more than the empty selection, and the one in hand earns no less. */
  if (bound <= 0 || !selector->model->has_positive) return true;
  return bound < ProofThreshold(selector, selector->worth.profit);
}
