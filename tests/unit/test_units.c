/* Whole weights and the profits' granularity, against integer arithmetic. */
#include "problem/units.h"
#include "support.h"

typedef struct {
  int64_t *counts, capacity;
} Counts;

static Counts Count(int n, double *weights, double capacity) {
  SCOPED_POOL(pool);
  SqkProblem *problem;
  WholeWeights whole;
  OK(MakeProblem(MPI_COMM_WORLD, (Instance){n, Doubles(n * n), weights, capacity}, &problem));
  OK(CountWeights(problem, &pool, &whole));
  int64_t *all = NEW(int64_t, n);
  memcpy(all + problem->first, whole.counts, (size_t)problem->rows * sizeof *all);
  OK(SumIntegers(problem->team, all, n));
  SqkProblemDestroy(problem);
  return (Counts){all, whole.capacity};
}

static bool Fits(int n, Counts counts, const uint8_t *x) {
  int64_t room = counts.capacity;
  for (int i = 0; i < n && room >= 0; i++) room -= x[i] * counts.counts[i];
  return room >= 0;
}

/* The double that reading `count` times ten to the `exponent` from a file gives. */
static double Decimal(int64_t count, int exponent) {
  char text[48];
  snprintf(text, sizeof text, "%" PRId64 "e%d", count, exponent);
  return strtod(text, NULL);
}

/* The capacity is some subset's weight or one less, so that the last digit decides. Some items are too heavy. */
static void CheckDecimals(int seed, int64_t unit, int exponent) {
  Random random = RandomStream((uint64_t)seed, 0);
  const int n = 1 + seed % 9;
  Counts exact = {NEW(int64_t, n), 0};
  double *weights = Doubles(n);
  for (int i = 0; i < n; i++) {
    exact.counts[i] = unit * RandomBelow(&random, 30) + RandomBelow(&random, 2);
    exact.capacity += RandomBelow(&random, 2) * exact.counts[i];
    weights[i] = Decimal(exact.counts[i], exponent);
  }
  exact.capacity -= exact.capacity > 0 && seed % 2;
  const Counts counted = Count(n, weights, Decimal(exact.capacity, exponent));
  for (uint8_t *x = NEW(uint8_t, n); NextSubset(n, x);) assert_int_equal(Fits(n, counted, x), Fits(n, exact, x));
}

TEST(WholeWeightsAreExactUpToTwoToThe53) {
  for (int seed = 0; seed < 54; seed++) CheckDecimals(seed, seed < 18 ? 1 : ((int64_t)1 << 53) / 270, 0);
}

TEST(DecimalsAddUpAsOnPaper) {
  static const int exponents[] = {-1, -2, -7, -12, -100, 12, 100};
  for (int seed = 0; seed < 126; seed++) CheckDecimals(seed, seed % 5 ? 1 : 1000, exponents[seed % LENGTH(exponents)]);
}

/* Multiples of 2^-58 add up exactly in integers, and the tiny weight is below any unit. */
TEST(OtherWeightsNeverFitIfTheyAreTooHeavy) {
  enum { N = 8 };
  for (int seed = 0; seed < 20; seed++) {
    Random random = RandomStream((uint64_t)seed, 1);
    double weights[N] = {1e-40};
    Counts exact = {NEW(int64_t, N), 0};
    exact.counts[0] = 1;
    for (int i = 1; i < N; i++) {
      exact.counts[i] = (int64_t)(RandomBits(&random) >> 14) << 8;
      weights[i] = ldexp((double)exact.counts[i], -58);
    }
    exact.capacity = exact.counts[1] + exact.counts[2] + exact.counts[3];
    const Counts counted = Count(N, weights, ldexp((double)exact.capacity, -58));
    for (uint8_t *x = NEW(uint8_t, N); NextSubset(N, x);) assert_int_equal(Fits(N, counted, x), Fits(N, exact, x));
  }
}

/* One rounding above a decimal or a power of two is another number. */
TEST(WeightsThatAreNearlyRoundAreNotRounded) {
  static const double halves[] = {1e16, 0.5, 0.1, 3e-200, 7e100};
  for (int k = 0; k < LENGTH(halves); k++) {
    double weights[] = {nextafter(halves[k], INFINITY), nextafter(halves[k], INFINITY)};
    assert_false(Fits(2, Count(2, weights, 2 * halves[k]), (uint8_t[]){1, 1}));
    assert_true(Fits(2, Count(2, weights, 2 * weights[0]), (uint8_t[]){1, 1}));
  }
}

static double GranularityOf(double first, double second, double pair) {
  SqkProblem *problem;
  Granularity granularity;
  double c[] = {first, pair / 2, pair / 2, second}, a[] = {1, 1};
  OK(MakeProblem(MPI_COMM_WORLD, (Instance){2, c, a, 2}, &problem));
  OK(FindProfitGranularity(problem, &granularity));
  SqkProblemDestroy(problem);
  return (double)granularity.unit;
}

TEST(TheGranularityDividesOwnAndPairProfits) {
  NEAR(GranularityOf(12, -18, 30), 6, 0);
  NEAR(GranularityOf(12, 18, 3), 3, 0);
  NEAR(GranularityOf(0, 0, 7), 7, 0);
  NEAR(GranularityOf(0x1p53, 0x1p53 - 1, 0), 1, 0);
  NEAR(GranularityOf(0.1, 0.25, -0.3), 0.05, 1e-17);
  NEAR(GranularityOf(4e-12, 6e-12, 1e-11), 2e-12, 1e-27);
  NEAR(GranularityOf(4e30, 6e30, 1e31), 2e30, 1e15);
  NEAR(GranularityOf(0x3p-70, 0x9p-70, 0x3p-30), 0x3p-70, 0);
  NEAR(GranularityOf(1, 2, M_PI), 0x1p-48, 0);
}

TEST(SomeProfitsHaveNoGranularity) {
  NEAR(GranularityOf(0, 0, 0), 0, 0);
  NEAR(GranularityOf(1e20, 1, 0), 0, 0);
  NEAR(GranularityOf(1, 1e-20, 0), 0, 0);
}

/* Each term comes back negated, from another process and in another order, so that only the last one remains. */
TEST(ExactSumsSurviveCancellation) {
  enum { TERMS = 200 };
  static const double rests[] = {0, 3.25, -1e-300, 0x1p-1074, -1.7e308};
  const Team team = TeamOf(MPI_COMM_WORLD);
  for (int seed = 0; seed < LENGTH(rests); seed++) {
    Random random = RandomStream((uint64_t)seed, 2);
    double terms[TERMS];
    ExactSum sum = {0};
    for (int k = 0; k < TERMS; k++) terms[k] = ldexp(RandomNormal(&random), (int)RandomBelow(&random, 2090) - 1074);
    for (int k = 0; k < TERMS; k++)
      if (k % team.size == team.rank) ExactAdd(&sum, terms[k]);
    for (int k = TERMS - 1; k >= 0; k--)
      if (k / 7 % team.size == team.rank) ExactAdd(&sum, -terms[k]);
    if (team.rank == 0) ExactAdd(&sum, rests[seed]);
    OK(ExactShare(team, &sum));
    assert_true(ExactValue(&sum) == rests[seed]);
  }
}

MAIN(LISTED(WholeWeightsAreExactUpToTwoToThe53), LISTED(DecimalsAddUpAsOnPaper),
     LISTED(OtherWeightsNeverFitIfTheyAreTooHeavy), LISTED(WeightsThatAreNearlyRoundAreNotRounded),
     LISTED(TheGranularityDividesOwnAndPairProfits), LISTED(SomeProfitsHaveNoGranularity),
     LISTED(ExactSumsSurviveCancellation))
