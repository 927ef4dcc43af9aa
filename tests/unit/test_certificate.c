/* The slack, its eigenvalues and the proofs, against matrices written out from their definitions and LAPACK. */
#include <float.h>

#include "certify/check.h"
#include "certify/eigen.h"
#include "certify/factorise.h"
#include "fixture.h"

enum { CASES = 12 };
static const int item_counts[] = {1, 2, 9, 14, 40};

static Fixture *OpenCase(int seed) { return Open(MixedRecipe(item_counts[seed % LENGTH(item_counts)], seed), seed); }

/* The extra coordinate comes last. */
typedef struct {
  int order;
  double *at;
} Square;

static Square NewSquare(int order) { return (Square){order, Doubles(order * order)}; }

static Square PlainSlack(const Fixture *fixture, const Multipliers *multipliers) {
  const int n = fixture->scaled.n, order = n + 1;
  const double *m = WholeArray(&fixture->model, multipliers->items, 1), *a = fixture->scaled.a;
  const double l = multipliers->knapsack;
  const Square s = NewSquare(order);
  for (int i = 0; i < n; i++) {
    for (int j = 0; j < n; j++) s.at[i * order + j] = (i == j) * m[i] + l * a[i] * a[j] - fixture->scaled.c[i * n + j];
    s.at[i * order + n] = s.at[n * order + i] = -(m[i] + l * a[i]) / 2;
  }
  s.at[n * order + n] = multipliers->bound;
  return s;
}

/* (ST)', for T: (z, z0) -> ((z + z0 e)/2, z0). Twice gives T'ST. */
static Square TimesTTransposed(Square s) {
  const int order = s.order, n = order - 1;
  const Square result = NewSquare(order);
  for (int i = 0; i < order; i++) {
    result.at[n * order + i] = s.at[i * order + n];
    for (int j = 0; j < n; j++) result.at[n * order + i] += result.at[j * order + i] = s.at[i * order + j] / 2;
  }
  return result;
}

static Square DenseSlack(const Fixture *fixture, const Multipliers *multipliers, SlackForm form) {
  Square s = PlainSlack(fixture, multipliers);
  if (form == SLACK_PLAIN) return s;
  const int order = s.order, n = order - 1;
  const double *omega = WholeArray(&fixture->model, multipliers->scaling, 1);
  double *w = Doubles(order);
  for (int i = 0; i < n; i++) w[n] += w[i] = form == SLACK_BALANCED ? omega[i] / 4 : omega[i];
  if (form == SLACK_BALANCED) s = TimesTTransposed(TimesTTransposed(s));
  for (int k = 0; k < order * order; k++) s.at[k] /= sqrt(w[k / order] * w[k % order]);
  for (int i = 0; i < order && form == SLACK_ITEMS; i++) s.at[i * order + n] = s.at[n * order + i] = i == n;
  return s;
}

static double FrobeniusNorm(Square s) { return PlainNorm(s.order * s.order, s.at); }

static double *Spectrum(Square s) {
  PetscBLASInt order = s.order, room = 8 * order, info;
  double *copy = Doubles(order * order), *values = Doubles(order);
  memcpy(copy, s.at, (size_t)(order * order) * sizeof *copy);
  LAPACKsyev_("N", "U", &order, copy, &order, values, Doubles(room), &room, &info);
  assert_int_equal(info, 0);
  /* Processes must plan alike, however their LAPACK rounds. */
  OK(MPI_Bcast(values, s.order, MPI_DOUBLE, 0, MPI_COMM_WORLD));
  return values;
}

/* How far LAPACK's eigenvalues may be off. */
static double Noise(Square s) { return 4e-15 * FrobeniusNorm(s); }

static double LowestBalanced(const Fixture *fixture, const Multipliers *multipliers) {
  return Spectrum(DenseSlack(fixture, multipliers, SLACK_BALANCED))[0];
}

/* Of no point in particular, and far from a certificate. */
static Multipliers DrawMultipliers(const Model *model, int seed) {
  Random random = RandomStream((uint64_t)seed, 7);
  const double *m = DrawNormals(&random, (int)model->items), *logs = DrawNormals(&random, (int)model->items);
  Multipliers drawn = {Doubles(model->rows), seed % 4 * 1.5, RandomUniform(&random), Doubles(model->rows), 0};
  for (int i = 0; i < model->items; i++) drawn.total_scaling += exp(logs[i]);
  for (int i = 0; i < model->rows; i++)
    drawn.items[i] = m[model->first + i] - 1, drawn.scaling[i] = exp(logs[model->first + i]);
  return drawn;
}

static void ExpectSameColumn(const Slack *slack, Square expected, PetscInt column) {
  SCOPED_VEC(x);
  SCOPED_VEC(y);
  PetscInt first, end;
  const double *entries, error = Noise(expected);
  OK(MatCreateVecs(slack->mat, &x, &y));
  OK(VecSet(x, 0));
  OK(VecSetValue(x, column, 1, INSERT_VALUES));
  OK(VecAssemblyBegin(x));
  OK(VecAssemblyEnd(x));
  OK(MatMult(slack->mat, x, y));
  OK(VecGetOwnershipRange(y, &first, &end));
  OK(VecGetArrayRead(y, &entries));
  for (PetscInt i = first; i < end; i++) NEAR(entries[i - first], expected.at[i * expected.order + column], error);
  OK(VecRestoreArrayRead(y, &entries));
}

static void CheckForm(Fixture *fixture, const Multipliers *multipliers, SlackForm form) {
  SCOPED_SLACK(slack);
  const Square expected = DenseSlack(fixture, multipliers, form);
  OK(SlackCreate(&fixture->model, multipliers, form, NULL, &slack));
  for (int column = 0; column < expected.order; column++) ExpectSameColumn(&slack, expected, column);
  if (form != SLACK_BALANCED) return;
  const double *spectrum = Spectrum(expected);
  AT_MOST(slack.floor, spectrum[0] + Noise(expected));
  AT_LEAST(slack.magnitude, fmax(-spectrum[0], spectrum[expected.order - 1]));
}

TEST(EveryFormMatchesItsDefinition) {
  for (int seed = 0; seed < CASES; seed++) {
    Fixture *fixture = OpenCase(seed);
    const Multipliers multipliers = DrawMultipliers(&fixture->model, seed);
    for (SlackForm form = SLACK_BALANCED; form <= SLACK_ITEMS; form++) CheckForm(fixture, &multipliers, form);
    Close(fixture);
  }
}

/* ---- Lanczos bounds ---- */

typedef void (*BoundsCheck)(EigenvalueBounds bounds, double lowest, double rounding);

typedef struct {
  BoundsCheck check;
  double lowest, rounding;
  int64_t looks;
} Watcher;

static void CheckOnTheWay(void *context, EigenvalueBounds bounds, double share) {
  Watcher *watcher = context;
  (void)share;
  watcher->check(bounds, watcher->lowest, watcher->rounding);
  watcher->looks++;
}

/* Goals on both sides of the lowest eigenvalue, near and far, and from one step to many more than the order. */
static void CheckBounds(Fixture *fixture, const Multipliers *multipliers, BoundsCheck check) {
  SCOPED_SLACK(slack);
  static const int steps[] = {1, 2, 3, 5, 9, 17, 40, 150};
  static const double offsets[] = {-0.1, -1e-9, 1e-9, 0.1};
  const Square dense = DenseSlack(fixture, multipliers, SLACK_BALANCED);
  const double lowest = Spectrum(dense)[0];
  OK(SlackCreate(&fixture->model, multipliers, SLACK_BALANCED, NULL, &slack));
  for (int k = 0; k < LENGTH(steps) * LENGTH(offsets); k++) {
    Watcher watcher = {check, lowest, Noise(dense), 0};
    const LanczosPlan plan = {lowest + offsets[k % LENGTH(offsets)], true, steps[k / LENGTH(offsets)], CheckOnTheWay,
                              &watcher};
    EigenvalueBounds bounds;
    OK(BoundLowestEigenvalue(&slack, plan, (RandomTest){(uint64_t)k, RUN_RISK}, &bounds));
    assert_in_range(bounds.steps, 1, plan.steps);
    check(bounds, lowest, Noise(dense));
    if (bounds.steps > 100) AT_LEAST((double)watcher.looks, 1);
    if (plan.steps == 150 && k % LENGTH(offsets) == 0) AT_LEAST(bounds.lower, plan.goal);
  }
}

/* Without profits or a knapsack multiplier the balanced slack is diag(m/omega, (4u - sum(m))/sum(omega)). This hides
 * one negative eigenvalue just below a cluster at zero. */
static void CheckHiddenEigenvalue(double depth, BoundsCheck check) {
  const int n = 60;
  const Instance instance = DrawInstance((Recipe){.items = n}, 0);
  memset(instance.c, 0, (size_t)(n * n) * sizeof *instance.c);
  Fixture *fixture = OpenInstance(instance);
  Multipliers multipliers = {Doubles(n), 0, n / 4.0, Doubles(n), n};
  for (int i = 0; i < fixture->model.rows; i++) {
    const int item = (int)fixture->model.first + i;
    multipliers.items[i] = item == 0 ? -depth : item < n / 2 ? depth * item / n : (double)item / n;
    multipliers.scaling[i] = 1;
  }
  CheckBounds(fixture, &multipliers, check);
  Close(fixture);
}

/* A converged run's slack has an eigenvalue near zero for each column of the factor. */
static void CheckAllSpectra(BoundsCheck check) {
  for (int seed = 0; seed < CASES; seed++) {
    Fixture *fixture = OpenCase(seed);
    const Multipliers drawn = DrawMultipliers(&fixture->model, seed);
    CheckBounds(fixture, &drawn, check);
    if (fixture->given.n > 2) CheckBounds(fixture, &Converge(fixture, UsualSettings())->multipliers, check);
    Close(fixture);
  }
  for (int digits = 3; digits <= 9; digits += 3) CheckHiddenEigenvalue(pow(10, -digits), check);
}

static void CheckLowerSide(EigenvalueBounds bounds, double lowest, double rounding) {
  AT_MOST(bounds.lower, lowest + rounding);
}

static void CheckUpperSide(EigenvalueBounds bounds, double lowest, double rounding) {
  AT_LEAST(bounds.upper, lowest - rounding);
}

TEST(LowerBoundIsBelowTheLowestEigenvalue) { CheckAllSpectra(CheckLowerSide); }
TEST(UpperBoundIsAboveTheLowestEigenvalue) { CheckAllSpectra(CheckUpperSide); }

static void CheckEigensolver(Fixture *fixture, const Multipliers *multipliers) {
  SCOPED_SLACK(slack);
  SCOPED_VEC(start);
  SCOPED_EIGENPAIRS(pairs);
  const double *spectrum = Spectrum(DenseSlack(fixture, multipliers, SLACK_BALANCED));
  OK(SlackCreate(&fixture->model, multipliers, SLACK_BALANCED, NULL, &slack));
  OK(SlackRandomVector(&slack, 1, &start));
  OK(LowestEigenpairs(&slack, (EigenRequest){3, 1e-9, 5000, start}, &pairs));
  AT_LEAST(pairs.count, PetscMin(3, fixture->given.n));
  for (int k = 0; k < pairs.count; k++) NEAR(pairs.values[k], spectrum[k], 1e-8);
  AT_MOST(pairs.residual, 1e-8);
}

TEST(EigensolverFindsTheLowestPairs) {
  for (int seed = 0; seed < CASES; seed++) {
    Fixture *fixture = OpenCase(seed);
    const Multipliers multipliers = DrawMultipliers(&fixture->model, seed);
    CheckEigensolver(fixture, &multipliers);
    Close(fixture);
  }
}

/* ---- Proofs ---- */

static void ExpectCertificate(const Fixture *fixture, const Certificate *certificate) {
  const Square s = PlainSlack(fixture, &certificate->multipliers);
  assert_int_not_equal(certificate->proof, PROOF_NONE);
  AT_LEAST(certificate->multipliers.knapsack, 0);
  AT_LEAST(Spectrum(s)[0], -Noise(s));
  if (fixture->given.n <= 14)
    AT_LEAST(certificate->multipliers.bound / fixture->model.scale, EnumeratedOptimum(fixture->given));
}

static Prover *NewProver(Fixture *fixture) {
  Prover *prover = NEW(Prover, 1);
  OK(ProverCreate(&fixture->model, &never, 1, &fixture->model.pool, prover));
  return prover;
}

TEST(RepairAfterAnyNumberOfStepsIsSemidefinite) {
  for (int seed = 0; seed < CASES; seed++) {
    Fixture *fixture = OpenCase(seed);
    const Multipliers multipliers = DrawMultipliers(&fixture->model, seed);
    for (int steps = 1; steps < 100; steps *= 4) {
      Prover *prover = NewProver(fixture);
      EigenvalueBounds bounds;
      OK(ProveByLanczos(prover, &multipliers, (LanczosPlan){.settle = true, .steps = steps}, &bounds));
      ExpectCertificate(fixture, &prover->best);
    }
    Close(fixture);
  }
}

TEST(DominanceGivesACertificateThatCholeskyConfirms) {
  for (int seed = 0; seed < CASES; seed++) {
    Fixture *fixture = OpenCase(seed);
    Prover *prover = NewProver(fixture);
    OK(ProveByDominance(prover));
    ExpectCertificate(fixture, &prover->best);
    const double bound = prover->best.multipliers.bound;
    OK(ConfirmBest(prover));
    assert_int_equal(prover->best.proof, PROOF_CHOLESKY);
    NEAR(prover->best.multipliers.bound, bound, 1e-11 * fixture->model.total_size);
    Close(fixture);
  }
}

TEST(CholeskyRefusesTooSmallAShiftAndTakesOneJustLargeEnough) {
  for (int seed = 0; seed < CASES; seed++) {
    Fixture *fixture = OpenCase(seed);
    const Multipliers multipliers = DrawMultipliers(&fixture->model, seed);
    const double needed = -LowestBalanced(fixture, &multipliers);
    Prover *prover = NewProver(fixture);
    bool proved;
    OK(ProveByCholesky(prover, &multipliers, needed - 1e-9, &proved));
    assert_false(proved);
    assert_int_equal(prover->best.proof, PROOF_NONE);
    OK(ProveByCholesky(prover, &multipliers, needed + 1e-9, &proved));
    assert_true(proved);
    ExpectCertificate(fixture, &prover->best);
    NEAR(LowestBalanced(fixture, &prover->best.multipliers), 1e-9, 1e-10);
    Close(fixture);
  }
}

/* What a proof added to the bound, as a shift under the scaling of the certificate that it made. */
static double ShiftBetween(double bound, const Certificate *certificate) {
  return (certificate->multipliers.bound - bound) / ShiftCost(&certificate->multipliers, 1);
}

static double LargestDiagonal(Square s) {
  double largest = 0;
  for (int i = 0; i < s.order; i++) largest = fmax(largest, s.at[i * s.order + i]);
  return largest;
}

/* Rounding errors reach their bounds too rarely for a wrong answer to betray a missing margin, so these three tests
 * measure the margins. The classical backward error is at least (order + 1) unit roundoffs of the largest pivot. */
TEST(CholeskyProofsAddTheBackwardError) {
  for (int seed = 0; seed < CASES; seed++) {
    SCOPED_SLACK(slack);
    Fixture *fixture = Open(MixedRecipe(80, seed), seed);
    Model *model = &fixture->model;
    Multipliers multipliers = DrawMultipliers(model, seed);
    Repair(model, &multipliers, 1 - LowestBalanced(fixture, &multipliers), &multipliers);
    OK(SlackCreate(model, &multipliers, SLACK_BALANCED, NULL, &slack));
    const double classical = 41 * DBL_EPSILON * LargestDiagonal(DenseSlack(fixture, &multipliers, SLACK_BALANCED));
    const double least = RoundingShift(&slack, 0, model->items / 8) + RoundingShift(&slack, 0, 0) + classical;
    Prover *prover = NewProver(fixture);
    bool proved;
    OK(ProveByCholesky(prover, &multipliers, 0, &proved));
    AT_LEAST(ShiftBetween(multipliers.bound, &prover->best), least);
    CertificateCheck check;
    OK(CheckCertificate(model, &multipliers, (CheckRequest){INFINITY, 2 * multipliers.bound, 1}, &check));
    AT_LEAST((check.bound - multipliers.bound) / ShiftCost(&multipliers, 1), least);
    SlackDestroy(&slack);
    Close(fixture);
  }
}

TEST(LanczosProofsAddARoundingForEachStep) {
  for (int seed = 0; seed < CASES; seed++) {
    Fixture *fixture = Open(MixedRecipe(80, seed), seed);
    const Multipliers multipliers = DrawMultipliers(&fixture->model, seed);
    Prover *prover = NewProver(fixture);
    EigenvalueBounds bounds;
    OK(ProveByLanczos(prover, &multipliers, (LanczosPlan){.settle = true, .steps = 200}, &bounds));
    SCOPED_SLACK(slack);
    Multipliers tested;
    OK(RepairAndRescale(&fixture->model, &multipliers, 0, &fixture->model.pool, &tested));
    OK(SlackCreate(&fixture->model, &tested, SLACK_BALANCED, NULL, &slack));
    const double margin = ShiftBetween(multipliers.bound, &prover->best) + bounds.lower;
    AT_LEAST(margin, (double)(bounds.steps + 8) * DBL_EPSILON * slack.magnitude);
    SlackDestroy(&slack);
    Close(fixture);
  }
}

/* Too large to be factorised. Everything fits, and item 0 earns 2 with item 1 and twice `others` with each later one.
 */
enum { STAR_ITEMS = CHECK_CHOLESKY_ITEMS + 1 };

static Fixture *OpenStar(double own, double others) {
  const Part part = PartOf(MPI_COMM_WORLD, STAR_ITEMS);
  int64_t *offsets = NEW(int64_t, part.count + 1), *columns = NEW(int64_t, 3 * STAR_ITEMS), count = 0;
  double *values = Doubles(3 * (int64_t)STAR_ITEMS), *weights = Doubles(part.count);
  for (int i = 0; i < part.count; i++) {
    const int item = part.first + i;
    for (int k = 0; k < (item == 0 ? STAR_ITEMS : 2); k++) {
      const int other = item == 0 ? k : k * item;
      const double pair = item + other == 1 ? 1 : others;
      columns[count] = other;
      values[count] = other == item ? own : pair;
      count++;
    }
    offsets[i + 1] = count;
    weights[i] = 1;
  }
  Fixture *fixture = NEW(Fixture, 1);
  OK(SqkProblemFromRows(MPI_COMM_WORLD, part.count, offsets, columns, values, weights, STAR_ITEMS, &fixture->problem));
  OK(ModelCreate(fixture->problem, &fixture->model));
  return fixture;
}

/* Singular and without any margin: their bound is the optimum. */
static Multipliers ExactMultipliers(Model *model) {
  Multipliers multipliers;
  OK(MultipliersAllocate(model, &model->pool, &multipliers));
  OK(DominantMultipliers(model, &multipliers));
  return multipliers;
}

/* The eigenvalue that a test finds is itself rounded, so it may take back a part of the margin. */
TEST(ChecksByLanczosAddARoundingForEachStep) {
  SCOPED_SLACK(slack);
  Fixture *fixture = OpenStar(1, 0);
  Model *model = &fixture->model;
  Multipliers multipliers = ExactMultipliers(model);
  for (int i = 0; i < model->rows; i++) multipliers.scaling[i] = 1 + (double)((model->first + i) % 100);
  OK(TotalScaling(model, &multipliers));
  OK(SlackCreate(model, &multipliers, SLACK_BALANCED, NULL, &slack));

  CertificateCheck check;
  OK(CheckCertificate(model, &multipliers, (CheckRequest){INFINITY, 2 * multipliers.bound, 1}, &check));
  assert_int_equal(check.method, PROOF_EIGENSOLVER);
  const double margin = (check.bound - multipliers.bound) / ShiftCost(&multipliers, 1);
  AT_LEAST(margin, 0.8 * DBL_EPSILON * (double)model->profits.vector_products * slack.magnitude);

  Prover *prover = NewProver(fixture);
  bool confirmed;
  prover->halt = &(Halt){.deadline = 0}; /* on a singular slack, nothing else ends the test before its last step */
  OK(ProveAgain(prover, &multipliers, 1, &confirmed));
  assert_true(confirmed);
  AT_LEAST(ShiftBetween(multipliers.bound, &prover->best), 0.8 * RoundingShift(&slack, 0, 0));
  SlackDestroy(&slack);
  Close(fixture);
}

/* A sum in double precision loses all but the first entry of item 0's row. After one step the Lanczos test has nothing
 * but Gershgorin's circles to go by. */
TEST(GershgorinsCirclesLoseNoEntryOfALongRow) {
  const double tiny = 0x1p-54;
  const double optimum = 2 + 2 * tiny * (STAR_ITEMS - 2);
  Fixture *fixture = OpenStar(0, tiny);
  const Multipliers multipliers = ExactMultipliers(&fixture->model);
  Prover *prover = NewProver(fixture);
  EigenvalueBounds bounds;
  OK(ProveByLanczos(prover, &multipliers, (LanczosPlan){.steps = 1}, &bounds));
  AT_LEAST(prover->best.multipliers.bound, optimum);
  prover = NewProver(fixture);
  OK(ProveByDominance(prover));
  AT_LEAST(prover->best.multipliers.bound, optimum);
  Close(fixture);
}

TEST(AllTestsOfARunShareOneRisk) {
  Prover prover = {.seed = 1};
  double total = 0;
  for (int k = 0; k < 100000; k++) total += NextRandomTest(&prover).risk;
  AT_MOST(total, 1e-6);
  AT_LEAST(total, 0.99e-6);
}

static CheckRequest UsualCheck(const Certificate *certificate) {
  const double tolerated = certificate->multipliers.bound * (1 + 1e-7);
  return (CheckRequest){tolerated, tolerated, 1};
}

TEST(ARunsCertificateHoldsAndALoweredOneDoesNot) {
  for (int seed = 0; seed < CASES; seed++) {
    Fixture *fixture = Open(MixedRecipe(14, seed), seed);
    Certificate *best = &Converge(fixture, UsualSettings())->prover.best;
    CertificateCheck check;
    ExpectCertificate(fixture, best);
    OK(CheckCertificate(&fixture->model, &best->multipliers, UsualCheck(best), &check));
    assert_null(check.fault);
    best->multipliers.bound *= 1 - 1e-5;
    OK(CheckCertificate(&fixture->model, &best->multipliers, UsualCheck(best), &check));
    assert_non_null(check.fault);
    Close(fixture);
  }
}

/* The best profit with each item out and in, by enumeration. */
static double *ForcedOptima(Instance instance) {
  double *best = Doubles(2 * instance.n);
  uint8_t *x = NEW(uint8_t, instance.n);
  for (int k = 0; k < 2 * instance.n; k++) best[k] = -INFINITY;
  do {
    const double profit = ProfitIfFits(instance, x);
    for (int i = 0; i < instance.n; i++) best[2 * i + x[i]] = fmax(best[2 * i + x[i]], profit);
  } while (NextSubset(instance.n, x));
  return best;
}

static double *WholeFlipCosts(Fixture *fixture, const Certificate *certificate) {
  double *mine = Doubles(2 * fixture->model.rows);
  OK(FlipCosts(&fixture->model, certificate, mine));
  return WholeArray(&fixture->model, mine, 2);
}

/* Over real x, (x, 1)'S(x, 1) is least at K^-1 b, and holding x_i at v adds (v - x_i)^2 / K^-1_ii. */
static void ExpectSchurCosts(Square s, const double *costs) {
  PetscBLASInt order = s.order, n = order - 1, info;
  double *solved = Doubles(order * order), *centre = &solved[n * order];
  for (int i = 0; i < n; i++) solved[i * order + i] = 1, centre[i] = -s.at[n * order + i];
  LAPACKgesv_(&n, &order, s.at, &order, NEW(PetscBLASInt, n), solved, &order, &info);
  assert_int_equal(info, 0);
  for (int i = 0; i < n; i++)
    for (int v = 0; v < 2; v++)
      NEAR(costs[2 * i + v], pow(v - centre[i], 2) / solved[i * order + i], 1e-8 / solved[i * order + i]);
}

/* The run's own certificate is nearly singular; one that gives away a hundredth of the bound is not. */
TEST(FlipCostsAreSchurComplementsAndNeverCutOffASelection) {
  for (int seed = 0; seed < 2 * CASES; seed++) {
    Fixture *fixture = Open(MixedRecipe(seed % 5 ? 12 : 2, seed), seed);
    Certificate *best = &Converge(fixture, UsualSettings())->prover.best;
    Multipliers *multipliers = &best->multipliers;
    const double *optima = ForcedOptima(fixture->given);
    for (int raised = 0; raised < 2; raised++) {
      if (raised)
        Repair(&fixture->model, multipliers, (0.01 * multipliers->bound + 0.01) / ShiftCost(multipliers, 1),
               multipliers);
      const double *costs = WholeFlipCosts(fixture, best);
      for (int k = 0; k < 2 * fixture->given.n; k++)
        AT_LEAST((multipliers->bound - costs[k]) / fixture->model.scale, optima[k] - 1e-9);
      if (raised) ExpectSchurCosts(PlainSlack(fixture, multipliers), costs);
    }
    Close(fixture);
  }
}

/* Off the variety, so that no residue vanishes. */
static void Disturb(Point *point) {
  for (int i = 0; i < point->model->rows; i++) BlockRow(&point->factor, i)[1] += 0.01;
  OK(PointMeasureLoad(point));
  OK(PointRefresh(point));
}

TEST(ResiduesMatchThePapersDefinitions) {
  for (int seed = 0; seed < CASES; seed++) {
    Fixture *fixture = Open(MixedRecipe(seed % 5 ? 12 : 2, seed), seed);
    Relaxation *run = StartRun(fixture, UsualSettings());
    Point *point = &run->point;
    Disturb(point);
    OK(PointMultipliers(point, &run->multipliers));
    Residues residues;
    const ResidueRequest request = {PointView(point), &run->multipliers, point->value, point->tight, .tolerance = 1e-9};
    OK(MeasureResidues(&run->prover, request, &residues));
    const Factor factor = WholeFactor(fixture);
    const Square s = PlainSlack(fixture, &run->multipliers);
    const double scale = fixture->model.scale, value = PlainValue(factor) / scale, u = run->multipliers.bound / scale;
    const double excess = point->tight ? PlainExcess(factor) : fmax(0, PlainExcess(factor));
    NEAR(residues.primal, hypot(DiagonalError(factor), excess) / 2, 1e-13);
    NEAR(residues.dual, fmax(0, -Spectrum(s)[0] / scale) / (1 + FrobeniusNorm(s) / scale), 1e-9);
    NEAR(residues.gap, fabs(value - u) / (1 + fabs(value) + fabs(u)), 1e-13);
    Close(fixture);
  }
}

MAIN(LISTED(EveryFormMatchesItsDefinition), LISTED(LowerBoundIsBelowTheLowestEigenvalue),
     LISTED(EigensolverFindsTheLowestPairs), LISTED(RepairAfterAnyNumberOfStepsIsSemidefinite),
     LISTED(DominanceGivesACertificateThatCholeskyConfirms),
     LISTED(CholeskyRefusesTooSmallAShiftAndTakesOneJustLargeEnough),
     LISTED(ARunsCertificateHoldsAndALoweredOneDoesNot), LISTED(FlipCostsAreSchurComplementsAndNeverCutOffASelection),
     LISTED(CholeskyProofsAddTheBackwardError), LISTED(LanczosProofsAddARoundingForEachStep),
     LISTED(ChecksByLanczosAddARoundingForEachStep), LISTED(GershgorinsCirclesLoseNoEntryOfALongRow),
     LISTED(AllTestsOfARunShareOneRisk), LISTED(ResiduesMatchThePapersDefinitions),
     LISTED(UpperBoundIsAboveTheLowestEigenvalue))
