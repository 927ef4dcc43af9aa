/* Finds the granularity of weights and profits, and adds them up without rounding. */
#include "problem/units.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Decimals with this many digits are told apart by their nearest doubles. */
enum { DECIMAL_DIGITS = 15 };
/* Counts, and the sum of all weights' counts, stay below 2 to this power, so that a few of them add up in 64 bits. */
enum { COUNT_BITS = 60 };
/* A power of ten in extended precision, and its product with a count, are off by no more than this share. */
static const long double extended_error = 0x1p-61L;
/* Below this, doubles have too few digits left for a decimal. */
static const double smallest_decimal = 1e-290;
/* Stands for the divisor of numbers that are not all whole. */
static const uint64_t no_divisor = UINT64_MAX;

/* `count` values, each times `factor`; those above `limit` are left out. */
typedef struct {
  const double *values;
  int64_t count;
  double factor, limit;
} Numbers;

static uint64_t CommonDivisor(uint64_t a, uint64_t b) {
  while (b != 0) {
    const uint64_t rest = a % b;
    a = b;
    b = rest;
  }
  return a;
}

static double Magnitude(Numbers numbers, int64_t k) {
  const double magnitude = fabs(numbers.factor * numbers.values[k]);
  return magnitude <= numbers.limit ? magnitude : 0;
}

static int64_t Nearest(double number) { return (int64_t)(number + (number < 0x1p52 ? 0.5 : 0)); }

int64_t CountUnits(Granularity granularity, double number) {
  return granularity.unit == 1 ? (int64_t)number : llrintl(number / granularity.unit);
}

/* Whether reading `count` units from a file gives `magnitude`. */
static bool IsCountOf(Granularity trial, int64_t count, double magnitude) {
  if (trial.unit == 1) return (double)count == magnitude;
  const long double product = (long double)count * trial.unit;
  if (!trial.decimal) return product == magnitude;
  const double low = (double)(product * (1 - extended_error)), high = (double)(product * (1 + extended_error));
  if (low == high) return low == magnitude;
  /* Half-way between two doubles, only reading the decimal can tell. */
  char text[64];
  snprintf(text, sizeof text, "%.0Lfe%d", count * rintl(trial.unit / powl(10, trial.exponent)), trial.exponent);
  return strtod(text, NULL) == magnitude;
}

/* The greatest common divisor of `divisor` and the numbers' counts. Multiplying spares most numbers a division. */
static uint64_t FoldDivisor(Numbers numbers, Granularity trial, uint64_t divisor) {
  double inverse = 0;
  for (int64_t k = 0; k < numbers.count; k++) {
    const double magnitude = Magnitude(numbers, k);
    const int64_t count = CountUnits(trial, magnitude);
    if (!IsCountOf(trial, count, magnitude)) return no_divisor;
    if (divisor == 1 || Nearest((double)count * inverse) * (int64_t)divisor == count) continue;
    divisor = CommonDivisor((uint64_t)count, divisor);
    inverse = 1 / (double)divisor;
  }
  return divisor;
}

/* Makes `found` the largest multiple of the trial unit that divides all numbers, unless it has a unit already. */
static int TryUnit(Team team, const Numbers *lists, int list_count, Granularity trial, Granularity *found) {
  SCOPED_POOL(scratch);
  if (found->unit > 0) return 0;
  uint64_t mine = 0, *all, divisor = 0;
  for (int k = 0; k < list_count && mine != no_divisor; k++) mine = FoldDivisor(lists[k], trial, mine);
  TRY(GatherAll(team, &scratch, &mine, 1, sizeof mine, &all, NULL));
  for (int p = 0; p < team.size; p++) {
    if (all[p] == no_divisor) return 0;
    divisor = CommonDivisor(all[p], divisor);
  }
  *found = (Granularity){(long double)divisor * trial.unit, trial.decimal, trial.exponent};
  return 0;
}

static int LargestMagnitude(Team team, const Numbers *lists, int list_count, double *largest) {
  double most = 0;
  for (int list = 0; list < list_count; list++)
    for (int64_t k = 0; k < lists[list].count; k++) most = PetscMax(most, Magnitude(lists[list], k));
  *largest = most;
  return MaxDoubles(team, largest, 1);
}

/* Whole numbers, else decimals, else multiples of a power of two. */
static int FindGranularity(Team team, const Numbers *lists, int list_count, Granularity *found) {
  double largest;
  TRY(LargestMagnitude(team, lists, list_count, &largest));
  *found = (Granularity){0};
  if (largest == 0) return 0;
  const Granularity whole = {.unit = 1};
  const int exponent = (int)floorl(log10l(largest)) + 1 - DECIMAL_DIGITS;
  const Granularity decimal = {powl(10, exponent), true, exponent};
  const Granularity binary = {.unit = ldexpl(1, ilogb(largest) + 1 - COUNT_BITS)};
  if (largest <= 0x1p53) TRY(TryUnit(team, lists, list_count, whole, found));
  if (largest >= smallest_decimal) TRY(TryUnit(team, lists, list_count, decimal, found));
  return TryUnit(team, lists, list_count, binary, found);
}

int FindProfitGranularity(const SqkProblem *problem, Granularity *granularity) {
  const Numbers lists[] = {{problem->own, problem->rows, 1, INFINITY},
                           {problem->values, problem->offsets[problem->rows], 2, INFINITY}};
  return FindGranularity(problem->team, lists, 2, granularity);
}

/* The most units that fit. A capacity that is the double nearest to some number of decimal units holds that many. */
static int64_t CountCapacity(Granularity granularity, double capacity) {
  const long double all = ldexpl(1, COUNT_BITS + 1);
  if (capacity / granularity.unit >= all) return (int64_t)all;
  const int64_t nearest = llrintl(capacity / granularity.unit);
  if (granularity.decimal && IsCountOf(granularity, nearest, capacity)) return nearest;
  /* The fused product is exact before its one rounding, so its sign is right. */
  return fmal((long double)nearest, granularity.unit, -capacity) > 0 ? nearest - 1 : nearest;
}

static int64_t CountWeight(Granularity granularity, const WholeWeights *whole, double weight, double capacity) {
  if (weight > capacity) return whole->capacity + 1;
  const int64_t count = whole->exact ? CountUnits(granularity, weight) : (int64_t)ceill(weight / granularity.unit);
  /* Rounded up, an item that just fits alone would not. As it then fills the capacity, nothing joins it. */
  return PetscMin(count, whole->capacity);
}

int CountWeights(const SqkProblem *problem, Pool *pool, WholeWeights *whole) {
  const Numbers weights = {problem->weights, problem->rows, 1, problem->capacity};
  long double total = 0;
  for (int64_t i = 0; i < problem->rows; i++) total += Magnitude(weights, i);
  TRY(SumPrecisely(problem->team, &total, 1));
  Granularity granularity = {.unit = 1};
  if (total > 0) TRY(FindGranularity(problem->team, &weights, 1, &granularity));
  whole->exact = total < ldexpl(granularity.unit, COUNT_BITS);
  if (!whole->exact) granularity = (Granularity){.unit = ldexpl(1, ilogbl(total) + 1 - COUNT_BITS)};
  whole->capacity = CountCapacity(granularity, problem->capacity);
  TRY(ALLOCATE(pool, problem->rows, whole->counts));
  for (int64_t i = 0; i < problem->rows; i++)
    whole->counts[i] = CountWeight(granularity, whole, problem->weights[i], problem->capacity);
  return 0;
}

static void AddProfit(Granularity granularity, double profit, ExactSum *sum) {
  ExactAdd(sum, granularity.decimal ? (double)CountUnits(granularity, profit) : profit);
}

int ExactProfit(const SqkProblem *problem, Granularity granularity, const uint8_t *chosen, ExactSum *profit) {
  *profit = (ExactSum){0};
  for (int64_t i = 0; i < problem->rows; i++) {
    const int64_t item = problem->first + i;
    if (!chosen[item]) continue;
    AddProfit(granularity, problem->own[i], profit);
    for (int64_t k = problem->offsets[i]; k < problem->offsets[i + 1] && problem->columns[k] < item; k++)
      if (chosen[problem->columns[k]]) AddProfit(granularity, 2 * problem->values[k], profit);
  }
  return ExactShare(problem->team, profit);
}

double RoundedProfit(Granularity granularity, const ExactSum *profit) {
  return (double)(ExactValue(profit) * (granularity.decimal ? granularity.unit : 1));
}

static int FitsByCounts(const SqkProblem *problem, const WholeWeights *whole, const uint8_t *chosen, bool *fits) {
  enum { LOAD, TOO_HEAVY, COUNT };
  int64_t sums[COUNT] = {0};
  for (int64_t i = 0; i < problem->rows; i++) {
    if (!chosen[problem->first + i]) continue;
    if (whole->counts[i] > whole->capacity)
      sums[TOO_HEAVY]++;
    else
      sums[LOAD] += whole->counts[i];
  }
  TRY(SumIntegers(problem->team, sums, COUNT));
  *fits = sums[TOO_HEAVY] == 0 && sums[LOAD] <= whole->capacity;
  return 0;
}

int FitsExactly(const SqkProblem *problem, const WholeWeights *whole, const uint8_t *chosen, bool *fits) {
  if (whole->exact) return FitsByCounts(problem, whole, chosen, fits);
  ExactSum excess = {0};
  if (problem->team.rank == 0) ExactAdd(&excess, -problem->capacity);
  for (int64_t i = 0; i < problem->rows; i++)
    if (chosen[problem->first + i]) ExactAdd(&excess, problem->weights[i]);
  TRY(ExactShare(problem->team, &excess));
  *fits = ExactValue(&excess) <= 0;
  return 0;
}
