/* Gradient, Hessian, preconditioner and retraction, against finite differences and dense algebra. */
#include <float.h>

#include "fixture.h"
#include "relax/inner.h"
#include "relax/retract.h"
#include "relax/steps.h"

typedef struct {
  int items, rank;
} Size;

/* Fewer items than processes, one and several vector registers to a row, and more than one tile. */
static const Size sizes[] = {{2, 3}, {13, 2}, {14, 11}, {140, 5}};
enum { SIZES = LENGTH(sizes), SMALL_SIZES = SIZES - 1 };

/* A random point, linearised. The seed runs through sizes, and then through tight and free. */
static Fixture *OpenPoint(int seed, Method method) {
  const Size size = sizes[seed % SIZES];
  Fixture *fixture = Open((Recipe){size.items, seed % 3 ? 0.4 : 1, .negative = seed / (2 * SIZES) % 2}, seed);
  RelaxSettings settings = UsualSettings();
  settings.method = method, settings.fixed_rank = size.rank;
  Relaxation *run = StartRun(fixture, settings);
  OK(Restart(run, seed / SIZES % 2 == 0));
  OK(Linearise(&run->point, false, &run->tangent));
  return fixture;
}

enum { POINTS = 4 * SIZES };

static int Entries(Factor factor) { return factor.instance.n * factor.rank; }

/* The gradients of the constraints, one to a row: U_i for each item, and then a w if the knapsack row is tight. */
static double *ConstraintGradients(Factor factor, bool tight) {
  const int n = factor.instance.n, r = factor.rank;
  double *gradients = Doubles((n + 1) * n * r), *w = Doubles(r);
  w[0] = -1;
  for (int at = 0; at < n * r; at++) {
    gradients[at / r * n * r + at] = 2 * factor.r[at] - (at % r == 0);
    w[at % r] += 2 * factor.instance.a[at / r] * factor.r[at];
  }
  for (int at = 0; at < n * r && tight; at++) gradients[n * n * r + at] = factor.instance.a[at / r] * w[at % r];
  return gradients;
}

static void RemoveDirection(int count, const double *direction, double *x) {
  const double share = PlainDot(count, direction, x) / PlainDot(count, direction, direction);
  for (int k = 0; k < count; k++) x[k] -= share * direction[k];
}

/* By Gram and Schmidt; the items' gradients are orthogonal already. */
static double *TangentPart(Factor factor, bool tight, const double *direction) {
  const int n = factor.instance.n, count = Entries(factor);
  double *gradients = ConstraintGradients(factor, tight), *part = Doubles(count);
  memcpy(part, direction, (size_t)count * sizeof *part);
  for (int i = 0; i < n; i++) {
    RemoveDirection(count, &gradients[i * count], part);
    RemoveDirection(count, &gradients[i * count], &gradients[n * count]);
  }
  if (tight) RemoveDirection(count, &gradients[n * count], part);
  return part;
}

static double Distance(int count, const double *x, const double *y) {
  double distance = 0;
  for (int k = 0; k < count; k++) distance = hypot(distance, x[k] - y[k]);
  return distance;
}

static void ExpectTangent(Factor factor, bool tight, const double *direction, double error) {
  const int count = Entries(factor);
  AT_MOST(Distance(count, direction, TangentPart(factor, tight, direction)), error * PlainNorm(count, direction));
}

/* Draws a unit tangent, and makes the point the start of Retracted. */
static double *PrepareStep(Fixture *fixture, int seed) {
  const Factor factor = WholeFactor(fixture);
  Random random = RandomStream((uint64_t)seed, 0);
  double *step = TangentPart(factor, fixture->run.point.tight, DrawNormals(&random, Entries(factor)));
  const double norm = PlainNorm(Entries(factor), step);
  for (int k = 0; k < Entries(factor); k++) step[k] /= norm;
  PointRemember(&fixture->run.point);
  return step;
}

static Factor Retracted(Fixture *fixture, const double *step, double length) {
  Point *point = &fixture->run.point;
  Block block = {0};
  bool success;
  OK(BlockCreate(fixture->model.team, point->previous.shape, &block));
  for (int i = 0; i < fixture->model.rows; i++)
    for (int k = 0; k < point->rank; k++)
      SetBlockEntry(&block, i, k, step[(fixture->model.first + i) * point->rank + k]);
  OK(Retract(point, &block, length, &fixture->run.tangent.normal, &success));
  BlockDestroy(&block);
  assert_true(success);
  return WholeFactor(fixture);
}

TEST(GradientMatchesDifferencesAlongTheVariety) {
  for (int seed = 0; seed < 2 * POINTS; seed++) {
    Fixture *fixture = OpenPoint(seed, seed < POINTS ? METHOD_BB : METHOD_TRUST_REGION);
    const Relaxation *run = &fixture->run;
    const Factor factor = WholeFactor(fixture);
    const double *h = WholeBlock(&fixture->model, &run->tangent.h, factor.rank), *step = PrepareStep(fixture, seed);
    const double t = 1e-5, norm = 2 * PlainNorm(Entries(factor), h);
    NEAR(run->point.value, PlainValue(factor), 1e-14 * fixture->model.total_size);
    NEAR(run->tangent.gradient_norm, norm, 1e-13 * norm);
    ExpectTangent(factor, run->point.tight && !run->point.preconditioned, h, 1e-11);
    const double rise = PlainValue(Retracted(fixture, step, t)) - PlainValue(Retracted(fixture, step, -t));
    NEAR(2 * PlainDot(Entries(factor), h, step), rise / (2 * t), 1e-6 * norm);
    Close(fixture);
  }
}

TEST(RetractionIsFeasibleAndLeavesTheStepAtSecondOrder) {
  for (int seed = 0; seed < POINTS; seed++) {
    Fixture *fixture = OpenPoint(seed, METHOD_TRUST_REGION);
    const Factor factor = WholeFactor(fixture);
    const double *step = PrepareStep(fixture, seed), lengths[] = {1e-3, 1e-4, 0.05};
    double errors[LENGTH(lengths)];
    for (int k = 0; k < LENGTH(lengths); k++) {
      const Factor moved = Retracted(fixture, step, lengths[k]);
      ExpectOnVariety(fixture);
      for (int at = 0; at < Entries(factor); at++) moved.r[at] -= lengths[k] * step[at];
      errors[k] = Distance(Entries(factor), moved.r, factor.r);
    }
    NEAR(log10(errors[0] / errors[1]), 2, 0.01);
    Close(fixture);
  }
}

TEST(PlainRetractionAcceleratesOnlyAlongNormals) {
  for (int seed = 0; seed < POINTS; seed++) {
    Fixture *fixture = OpenPoint(seed, METHOD_BB);
    const Factor factor = WholeFactor(fixture);
    const double *step = PrepareStep(fixture, seed), t = 1e-4;
    const Factor ahead = Retracted(fixture, step, t), behind = Retracted(fixture, step, -t);
    double *acceleration = Doubles(Entries(factor));
    for (int k = 0; k < Entries(factor); k++) acceleration[k] = ahead.r[k] + behind.r[k] - 2 * factor.r[k];
    AT_MOST(PlainNorm(Entries(factor), TangentPart(factor, fixture->run.point.tight, acceleration)),
            1e-4 * PlainNorm(Entries(factor), acceleration));
    Close(fixture);
  }
}

TEST(EntersTheVarietyFromInsideAndOutside) {
  for (int seed = 0; seed < 2 * SIZES; seed++) {
    Fixture *fixture = OpenPoint(seed % SIZES, METHOD_TRUST_REGION);
    Point *point = &fixture->run.point;
    double *v = Doubles(fixture->model.rows);
    for (int i = 0; i < fixture->model.rows; i++) v[i] = seed < SIZES;
    bool success;
    OK(SetBinary(point, v));
    OK(Perturb(point, (uint64_t)seed, 1, 0.2));
    AT_LEAST(fabs(point->excess), 1e-6);
    OK(EnterVariety(point, &success));
    assert_true(success);
    ExpectOnVariety(fixture);
    Close(fixture);
  }
}

/* Entry (i, j) of P = diag(p) + |l| aa'. */
static double MetricEntry(Instance instance, const double *p, double l, int i, int j) {
  return (i == j) * p[i] + fabs(l) * instance.a[i] * instance.a[j];
}

/* The tangent Z that minimises <Z, PZ>/2 - <right, Z>, from the system [P B'; B 0] of the constraints' gradients B. */
static double *DenseSolve(const Fixture *fixture, const double *right) {
  const Point *point = &fixture->run.point;
  const Factor factor = WholeFactor(fixture);
  const int r = factor.rank, count = Entries(factor);
  const double *p = WholeArray(&fixture->model, point->scales, 1), *b = ConstraintGradients(factor, point->tight);
  PetscBLASInt order = count + factor.instance.n + point->tight, one = 1, info;
  double *system = Doubles(order * order), *z = Doubles(order);
  for (int j = 0; j < count; j++) {
    for (int k = j % r; k < count; k += r)
      system[j * order + k] = MetricEntry(factor.instance, p, point->knapsack, j / r, k / r);
    for (int k = count; k < order; k++) system[j * order + k] = system[k * order + j] = b[(k - count) * count + j];
  }
  memcpy(z, right, (size_t)count * sizeof *z);
  LAPACKgesv_(&order, &one, system, &order, NEW(PetscBLASInt, order), z, &order, &info);
  assert_int_equal(info, 0);
  return z;
}

/* h_i + sign a_i shift Pi_i */
static double *ShiftRows(Factor factor, const double *h, double sign, const double *shift) {
  double *rows = Doubles(Entries(factor));
  for (int at = 0; at < Entries(factor); at++)
    rows[at] = h[at] + sign * factor.instance.a[at / factor.rank] * shift[at % factor.rank];
  return TangentPart(factor, false, rows);
}

static void CheckPreconditioner(const Fixture *fixture, const double *extra) {
  const Relaxation *run = &fixture->run;
  const Factor factor = WholeFactor(fixture);
  const int count = Entries(factor);
  const double *h = WholeBlock(&fixture->model, &run->tangent.h, factor.rank),
               *p = WholeArray(&fixture->model, run->point.scales, 1);
  const double *right = extra ? ShiftRows(factor, h, 1, extra) : h, *expected = DenseSolve(fixture, right);
  Row zeta;
  const double squared = Precondition(&run->point, &run->tangent, run->tangent.gradient_sum.at,
                                      run->tangent.gradient_over_p, extra, zeta.at);
  double *z = ShiftRows(factor, h, -1, zeta.at);
  for (int at = 0; at < count; at++) z[at] /= p[at / factor.rank];
  AT_MOST(Distance(count, z, expected), 1e-10 * PlainNorm(count, expected));
  NEAR(squared, PlainDot(count, right, expected), 1e-10 * squared);
  if (!extra) NEAR(run->tangent.decrement, squared, 1e-14 * squared);
}

TEST(PreconditionerMatchesADenseSolve) {
  for (int seed = 0; seed < 2 * POINTS; seed++) {
    if (seed % SIZES >= SMALL_SIZES) continue;
    Fixture *fixture = OpenPoint(seed, METHOD_TRUST_REGION);
    Random random = RandomStream((uint64_t)seed, 1);
    CheckPreconditioner(fixture, NULL);
    if (fixture->run.point.tight) CheckPreconditioner(fixture, DrawNormals(&random, MAX_RANK));
    Close(fixture);
  }
}

/* <C, X> - l (a'Xa - a'x), with each row moved by t step and put back on its sphere. */
static double Lagrangian(Factor factor, double l, const double *step, double t) {
  const int r = factor.rank;
  Factor moved = {factor.instance, r, Doubles(Entries(factor))};
  for (int i = 0; i < factor.instance.n; i++) {
    double *u = &moved.r[i * r];
    for (int k = 0; k < r; k++) u[k] = 2 * (factor.r[i * r + k] + t * step[i * r + k]) - (k == 0);
    const double norm = PlainNorm(r, u);
    for (int k = 0; k < r; k++) u[k] = (u[k] / norm + (k == 0)) / 2;
  }
  return PlainValue(moved) - l * PlainExcess(moved);
}

static double MetricNorm(const Fixture *fixture, const double *step) {
  const Point *point = &fixture->run.point;
  const Factor rows = {fixture->scaled, point->rank, (double *)step};
  const double *p = WholeArray(&fixture->model, point->scales, 1);
  double sum = 0;
  for (int i = 0; i < rows.instance.n; i++)
    for (int j = 0; j < rows.instance.n; j++)
      sum += MetricEntry(rows.instance, p, point->knapsack, i, j) * EntryOfX(rows, i, j);
  return sqrt(sum);
}

/* Returns the inner iterations. */
static int CheckInnerSolve(Fixture *fixture, bool single, double radius) {
  Relaxation *run = &fixture->run;
  InnerResult result;
  OK(Linearise(&run->point, single, &run->tangent));
  const int64_t before = AllreductionCount(), products = fixture->model.profits.block_products;
  OK(SolveInner(&run->point, &run->tangent, (InnerLimits){radius, 1e-4 * run->tangent.decrement, 10, &never}, &result));
  assert_int_equal(AllreductionCount() - before, result.iterations);
  assert_int_equal(result.allreductions, result.iterations);
  assert_int_equal(fixture->model.profits.block_products - products, result.iterations);

  const Factor factor = WholeFactor(fixture);
  const double *step = WholeBlock(&fixture->model, &run->tangent.step, factor.rank), l = run->point.knapsack;
  const double error = single ? 1e-3 : 1e-5, t = 5e-4 / PlainNorm(Entries(factor), step);
  const double ahead = Lagrangian(factor, l, step, t), behind = Lagrangian(factor, l, step, -t);
  const double length = MetricNorm(fixture, step), bend = ahead + behind - 2 * Lagrangian(factor, l, step, 0);
  ExpectTangent(factor, run->point.tight, step, error);
  NEAR(result.slope, (ahead - behind) / (4 * t), error * result.slope);
  /* Where the curvature vanishes, the second difference is all rounding. */
  const double rounding = 8 * DBL_EPSILON * (fabs(ahead) + fabs(behind));
  NEAR(result.curvature, -bend / (2 * t * t), error * length * length + rounding / (2 * t * t));
  NEAR(result.length, length, error * length);
  AT_MOST(result.length, radius * (1 + 1e-12));
  if (result.at_boundary) NEAR(length, radius, error * radius);
  return result.iterations;
}

/* Steps lead from indefinite Hessians, where the inner iteration ends at once, towards definite ones. */
TEST(InnerSolveReportsTheLagrangiansSlopeAndCurvature) {
  int most_iterations = 0;
  for (int seed = 0; seed < POINTS; seed++) {
    Fixture *fixture = OpenPoint(seed, METHOD_TRUST_REGION);
    Relaxation *run = &fixture->run;
    for (int step = 0; step < 8 && Stationarity(run) > 1e-4 && run->point.binary_distance > 0.1; step++) {
      CheckInnerSolve(fixture, true, 0.1 * sqrt(run->point.total_scale));
      const int iterations = CheckInnerSolve(fixture, false, sqrt(run->point.total_scale));
      most_iterations = PetscMax(most_iterations, iterations);
      OK(Linearise(&run->point, false, &run->tangent));
      OK(TrustRegionStep(run));
      OK(Linearise(&run->point, false, &run->tangent));
    }
    Close(fixture);
  }
  AT_LEAST(most_iterations, 5);
}

MAIN(LISTED(GradientMatchesDifferencesAlongTheVariety), LISTED(RetractionIsFeasibleAndLeavesTheStepAtSecondOrder),
     LISTED(PlainRetractionAcceleratesOnlyAlongNormals), LISTED(EntersTheVarietyFromInsideAndOutside),
     LISTED(PreconditionerMatchesADenseSolve), LISTED(InnerSolveReportsTheLagrangiansSlopeAndCurvature))
