/* Counts profits and weights in whole units. */
#include "exact/instance.h"

#include <float.h>

/* The whole profits' sizes add up to at most 2 to this power, and to twice that once they are rounded up. */
enum { PROFIT_BITS = 51 };
/* More than the rounding of any sum of sizes in double precision. */
static const double sum_error = 1e-6;

static double TrueProfit(const WholeInstance *instance, double profit) {
  return instance->sign * (instance->granularity.decimal ? (double)CountUnits(instance->granularity, profit) : profit);
}

double WholeProfit(const WholeInstance *instance, double profit) {
  const double exact = TrueProfit(instance, profit);
  if (exact <= -instance->forbidding) return CONFLICT;
  return instance->step == 1 && instance->exact_profits ? exact : (double)ceill((long double)exact / instance->step);
}

long double WholeUnit(const WholeInstance *instance) {
  return instance->step * (instance->granularity.decimal ? instance->granularity.unit : 1);
}

double UserValue(const WholeInstance *instance, double value) {
  return (double)(instance->sign * value * WholeUnit(instance) + instance->constraints->constant);
}

double UserBound(const WholeInstance *instance, double bound) {
  const long double value = bound * WholeUnit(instance);
  const double constant = instance->sign * instance->constraints->constant;
  /* With whole units of 1 and a whole constant, nothing is rounded. */
  const bool exact = WholeUnit(instance) == floorl(WholeUnit(instance)) && constant == floor(constant) &&
                     fabsl(value) + fabs(constant) < EXACT_WHOLE_LIMIT;
  const long double safe = value + constant + (exact ? 0 : 4 * LDBL_EPSILON * (fabsl(value) + fabs(constant)));
  const double rounded = (double)safe;
  return instance->sign * (rounded < safe ? nextafter(rounded, INFINITY) : rounded) + 0.0;
}

enum { GAINS, LOSSES, SIDES };

static inline void AddSize(const WholeInstance *instance, double profit, double share, double sums[SIDES]) {
  const double exact = TrueProfit(instance, profit);
  sums[GAINS] += exact > 0 ? share * exact : 0;
  sums[LOSSES] -= exact < 0 && exact > -instance->forbidding ? share * exact : 0;
}

/* Over the items that can be chosen, and a little overstated. */
static int SumSizes(const WholeInstance *instance, double sums[SIDES]) {
  const SqkProblem *problem = instance->problem;
  sums[GAINS] = 0;
  sums[LOSSES] = 0;
  for (int64_t row = 0; row < problem->rows; row++) {
    if (instance->start[problem->first + row] == ITEM_OUT) continue;
    AddSize(instance, problem->own[row], 1, sums);
    for (int64_t k = problem->offsets[row]; k < problem->offsets[row + 1]; k++)
      if (instance->start[problem->columns[k]] != ITEM_OUT) AddSize(instance, 2 * problem->values[k], 0.5, sums);
  }
  TRY(SumDoubles(problem->team, sums, SIDES));
  /* To a few bits, so that the order of the sums, and with it the number of processes, hardly ever matters. */
  for (int side = 0; side < SIDES; side++) {
    const double grain = sums[side] > DBL_MIN / sum_error ? ldexp(1, ilogb(sums[side] * sum_error)) : DBL_MIN;
    if (sums[side] > 0) sums[side] = (ceil(sums[side] / grain) + 2) * grain;
  }
  return 0;
}

static bool AllowsNothing(const WholeInstance *instance) {
  for (int64_t i = 0; i < instance->problem->items; i++)
    if (DemandOn(instance->constraints, i) & DEMAND_INCLUDE) return false;
  return !instance->constraints->counted || instance->constraints->least <= 0;
}

static int ChooseStep(WholeInstance *instance) {
  const double unit = instance->granularity.decimal ? 1 : (double)instance->granularity.unit;
  double sums[SIDES];
  instance->forbidding = INFINITY;
  TRY(SumSizes(instance, sums));
  /* Huge penalties would otherwise set the step, and drown all other profits. */
  if (sums[GAINS] + sums[LOSSES] > ldexp(unit, PROFIT_BITS) && AllowsNothing(instance)) {
    instance->forbidding = fmax(sums[GAINS], DBL_MIN);
    TRY(SumSizes(instance, sums));
  }
  const double total = sums[GAINS] + sums[LOSSES];
  instance->exact_profits = total <= ldexp(unit, PROFIT_BITS);
  if (instance->exact_profits)
    instance->step = unit > 0 ? unit : 1;
  else
    instance->step = fmax(ldexp(1, ilogb(total) + 1 - PROFIT_BITS), DBL_TRUE_MIN);
  const double roundings = instance->exact_profits ? 0 : (double)(instance->problem->items + instance->problem->pairs);
  instance->lowest = -ceil(sums[LOSSES] / instance->step);
  instance->highest = ceil(sums[GAINS] / instance->step) + roundings;
  return 0;
}

static int FindFractions(WholeInstance *instance) {
  const SqkProblem *problem = instance->problem;
  int64_t fractions =
      instance->granularity.unit > 0 && instance->granularity.unit != floorl(instance->granularity.unit);
  if (instance->granularity.unit == 0) {
    for (int64_t row = 0; row < problem->rows; row++) fractions += problem->own[row] != floor(problem->own[row]);
    for (int64_t k = 0; k < problem->offsets[problem->rows]; k++)
      fractions += 2 * problem->values[k] != floor(2 * problem->values[k]);
    TRY(SumIntegers(problem->team, &fractions, 1));
  }
  instance->all_whole = fractions == 0;
  return 0;
}

static int GatherWeights(WholeInstance *instance) {
  SCOPED_POOL(scratch);
  const SqkProblem *problem = instance->problem;
  WholeWeights whole;
  TRY(CountWeights(problem, &scratch, &whole));
  instance->exact_weights = whole.exact;
  instance->capacity = whole.capacity;
  for (int64_t row = 0; row < problem->rows && !whole.exact; row++)
    if (problem->weights[row] <= problem->capacity && whole.counts[row] > 0) whole.counts[row]--;
  return GatherAll(problem->team, &instance->pool, whole.counts, problem->rows, sizeof *whole.counts,
                   &instance->weights, NULL);
}

static int MakeStartMap(WholeInstance *instance) {
  const int32_t items = (int32_t)instance->problem->items;
  TRY(ALLOCATE(&instance->pool, items, instance->start));
  for (int32_t i = 0; i < items; i++) {
    const int demand = DemandOn(instance->constraints, i);
    if (instance->weights[i] > instance->capacity || demand & DEMAND_EXCLUDE)
      instance->start[i] = ITEM_OUT;
    else if (demand & DEMAND_INCLUDE)
      instance->start[i] = ITEM_IN;
  }
  NumberFreeItems(items, instance->start);
  return 0;
}

int WholeInstanceCreate(const SqkProblem *problem, const Constraints *constraints, WholeInstance *instance) {
  *instance = (WholeInstance){.problem = problem, .constraints = constraints, .sign = constraints->minimize ? -1 : 1};
  TRY(FindProfitGranularity(problem, &instance->granularity));
  TRY(FindFractions(instance));
  TRY(GatherWeights(instance));
  TRY(Agree(problem->team.comm, MakeStartMap(instance)));
  return ChooseStep(instance);
}
