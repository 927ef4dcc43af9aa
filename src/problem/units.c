#include "problem/units.h"

#include <float.h>
#include <math.h>

/* A number passes for a decimal if it has at most this many digits, which leaves the test two to decide on. */
enum { DECIMAL_DIGITS = 13 };
/* Reading a decimal and scaling it by a power of ten are off by no more. */
static const double decimal_error = 2 * DBL_EPSILON;

/* `count` values, each times `factor`; those above `limit` are left out. */
typedef struct {
  const double *values;
  int64_t count;
  double factor, limit;
} Numbers;

static uint64_t CommonDivisor(uint64_t a, uint64_t b) {
  while (b != 0) {
    const uint64_t rest = a % b;
    a = b, b = rest;
  }
  return a;
}

static double Magnitude(Numbers numbers, int64_t k) {
  const double magnitude = fabs(numbers.factor * numbers.values[k]);
  return magnitude <= numbers.limit ? magnitude : 0;
}

static int64_t Nearest(double number) { return (int64_t)(number + (number < 0x1p52 ? 0.5 : 0)); }

/* Folds the numbers, counted in 1/per_unit, into `divisor`. False if one is not whole within the relative `error`. */
static bool FoldDivisor(Numbers numbers, long double per_unit, double error, uint64_t *divisor) {
  double inverse = 0;
  for (int64_t k = 0; k < numbers.count; k++) {
    const double scaled = per_unit == 1 ? Magnitude(numbers, k) : (double)(Magnitude(numbers, k) * per_unit);
    const int64_t count = Nearest(scaled);
    if (fabs(scaled - (double)count) > error * scaled) return false;
    if (Nearest((double)count * inverse) * (int64_t)*divisor == count) continue;
    *divisor = CommonDivisor((uint64_t)count, *divisor);
    inverse = 1 / (double)*divisor;
  }
  return true;
}

/* The greatest common divisor over all lists and processes, counted in 1/per_unit; 0 if there is none. */
static int SharedDivisor(Team team, const Numbers *lists, int list_count, long double per_unit, double error,
                         uint64_t *divisor) {
  SCOPED_POOL(scratch);
  uint64_t mine = 0, *all;
  for (int k = 0; k < list_count && mine != UINT64_MAX; k++)
    if (!FoldDivisor(lists[k], per_unit, error, &mine)) mine = UINT64_MAX;
  TRY(GatherAll(team, &scratch, &mine, 1, sizeof mine, &all, NULL));
  *divisor = 0;
  for (int p = 0; p < team.size; p++) {
    if (all[p] == UINT64_MAX) return *divisor = 0, 0;
    *divisor = CommonDivisor(all[p], *divisor);
  }
  return 0;
}

typedef struct {
  long double size; /* 0 if there is none */
  bool decimal;
} Grain;

static int FindGrain(Team team, const Numbers *lists, int list_count, Grain *grain) {
  double largest = 0;
  for (int list = 0; list < list_count; list++)
    for (int64_t k = 0; k < lists[list].count; k++) largest = PetscMax(largest, Magnitude(lists[list], k));
  TRY(MaxDoubles(team, &largest, 1));
  *grain = (Grain){0, false};
  if (largest < 1e-280) return 0;
  uint64_t divisor = 0;
  if (largest <= 0x1p53) TRY(SharedDivisor(team, lists, list_count, 1, 0, &divisor));
  if (divisor > 0) return grain->size = divisor, 0;
  const long double per_unit = powl(10, DECIMAL_DIGITS - 1 - floorl(log10l(largest)));
  TRY(SharedDivisor(team, lists, list_count, per_unit, decimal_error, &divisor));
  *grain = (Grain){divisor / per_unit, true};
  return 0;
}

int FindProfitGrain(const SqkProblem *problem, double *grain) {
  const Numbers lists[] = {{problem->own, problem->rows, 1, INFINITY},
                           {problem->values, problem->offsets[problem->rows], 2, INFINITY}};
  Grain found;
  TRY(FindGrain(problem->team, lists, 2, &found));
  *grain = (double)found.size;
  return 0;
}

int CountWeights(const SqkProblem *problem, Pool *pool, WholeWeights *whole) {
  const Numbers weights = {problem->weights, problem->rows, 1, problem->capacity};
  long double total = 0;
  for (int64_t i = 0; i < problem->rows; i++) total += Magnitude(weights, i);
  TRY(SumPrecisely(problem->team, &total, 1));
  Grain grain;
  TRY(FindGrain(problem->team, &weights, 1, &grain));
  const bool binary = grain.size == 0 || total / grain.size > 0x1p61L;
  if (binary) grain = (Grain){total > 0 ? ldexpl(1, ilogbl(total) - 60) : 1, false};
  const long double capacity = problem->capacity / grain.size * (grain.decimal ? 1 + (long double)decimal_error : 1);
  whole->capacity = (int64_t)fminl(capacity, 0x1p62L);
  TRY(ALLOCATE(pool, problem->rows, whole->counts));
  for (int64_t i = 0; i < problem->rows; i++) {
    if (problem->weights[i] > problem->capacity) {
      whole->counts[i] = whole->capacity + 1;
    } else {
      const long double count = problem->weights[i] / grain.size;
      whole->counts[i] = PetscMin(whole->capacity, (int64_t)(binary ? ceill(count) : count + 0.5L));
    }
  }
  return 0;
}
