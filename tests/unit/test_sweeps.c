/* The pass over packed rows against plain loops, the exchange by slices, and the optimum that sweeps approach. */
#include "fixture.h"
#include "linalg/packed.h"
#include "linalg/slices.h"
#include "relax/retract.h"
#include "relax/sweep_step.h"
#include "relax/sweeps.h"

/* The distance between two packed numbers. */
static const double packing_step = 1.0 / 32760;

/* ---- The pass ---- */

enum { ROWS = 40, ENTRIES_IN_ROW = 3 };

static SparseRows DrawMatrix(Random *random) {
  int64_t *offsets = NEW(int64_t, ROWS + 1);
  int32_t *columns = NEW(int32_t, ROWS * ENTRIES_IN_ROW + LOOKAHEAD);
  float *values = NEW(float, ROWS *ENTRIES_IN_ROW);
  for (int i = 0; i < ROWS; i++) {
    offsets[i + 1] = offsets[i] + RandomBelow(random, ENTRIES_IN_ROW + 1);
    for (int64_t k = offsets[i]; k < offsets[i + 1]; k++) {
      columns[k] = (int32_t)((i + 1 + RandomBelow(random, ROWS - 1)) % ROWS);
      values[k] = (float)RandomNormal(random);
    }
  }
  return (SparseRows){.offsets = offsets, .columns = columns, .values = values};
}

static void Normalise(int width, double *row) {
  const double norm = PlainNorm(width, row);
  for (int k = 0; k < width; k++) row[k] /= norm;
}

static RowTurn DrawTurn(int lines, Pool *pool) {
  const int width = lines * LINE_NUMBERS;
  Random random = RandomStream((uint64_t)lines, 3);
  TurnTerms *terms = NEW(TurnTerms, ROWS);
  double *load = DrawNormals(&random, width);
  uint32_t *rows;
  OK(ALLOCATE(pool, ROWS * lines * LINE_WORDS, rows));
  Normalise(width, load);
  for (int i = 0; i < ROWS; i++) {
    double *row = DrawNormals(&random, width);
    Normalise(width, row);
    PackRow(lines, row, rows + i * lines * LINE_WORDS);
    terms[i] = (TurnTerms){(float)RandomNormal(&random), (float)RandomUniform(&random) / 8, (float)(i % 2) / 4};
  }
  return (RowTurn){DrawMatrix(&random), terms, rows, lines, .overshoot = 0.3F, .multiplier = 2, load, .copies = 2};
}

static double *Unpacked(const RowTurn *turn) {
  const int width = turn->lines * LINE_NUMBERS;
  double *u = Doubles(ROWS * width);
  for (int i = 0; i < ROWS; i++) UnpackRow(turn->lines, turn->rows + i * turn->lines * LINE_WORDS, u + i * width);
  return u;
}

/* g, as RowTurn defines it. */
static double *PlainGradient(const RowTurn *turn, const double *u, const double *moved, int i) {
  const int width = turn->lines * LINE_NUMBERS;
  const TurnTerms terms = turn->terms[i];
  const float *values = turn->matrix.values;
  double *g = Doubles(width);
  g[0] = terms.field;
  for (int c = 0; c < width; c++) {
    for (int64_t k = turn->matrix.offsets[i]; k < turn->matrix.offsets[i + 1]; k++)
      g[c] += values[k] * u[turn->matrix.columns[k] * width + c];
    const double load = turn->load[c] + turn->copies * moved[c];
    g[c] -= turn->multiplier * terms.weight * (load - terms.weight * u[i * width + c]);
  }
  return g;
}

/* Each row is judged given the rows before it as the pass left them, so that rounding does not build up. */
static void CheckTurn(TurnRows turn_rows, int lines) {
  SCOPED_POOL(pool);
  const int width = lines * LINE_NUMBERS;
  const RowTurn turn = DrawTurn(lines, &pool);
  TurnSums sums = {0};
  TurnSums expected = {0};
  double *u = Unpacked(&turn);
  turn_rows(&turn, 1, ROWS - 2, &sums);
  const double *turned = Unpacked(&turn);
  for (int i = 1; i < ROWS - 1; i++) {
    double *g = PlainGradient(&turn, u, expected.moved, i);
    const double strength = PlainNorm(width, g);
    for (int c = 0; c < width; c++) g[c] -= (turn.overshoot * strength - turn.terms[i].inertia) * u[i * width + c];
    Normalise(width, g);
    for (int c = 0; c < width; c++) {
      const double move = turned[i * width + c] - u[i * width + c];
      NEAR(turned[i * width + c], g[c], 0.55 * packing_step);
      expected.moved[c] += turn.terms[i].weight * move;
      expected.energy += strength * move * move;
      u[i * width + c] = turned[i * width + c];
    }
  }
  assert_memory_equal(turned, u, (size_t)(ROWS * width) * sizeof *u);
  for (int c = 0; c < width; c++) NEAR(sums.moved[c], expected.moved[c], 1e-5);
  NEAR(sums.energy, expected.energy, 1e-5 * expected.energy);
}

TEST(EveryVersionOfThePassMatchesPlainLoops) {
  static const int lines[] = {1, 2, 3, 4, 5, MAX_RANK / LINE_NUMBERS};
  KernelSet sets[MOST_KERNEL_SETS];
  for (int set = 0; set < AvailableKernels(sets); set++)
    for (int k = 0; k < LENGTH(lines); k++) CheckTurn(TurnRowsFor(sets[set]), lines[k]);
}

TEST(PackingRoundsToTheNearestStep) {
  double numbers[LINE_NUMBERS] = {1, -1, -1, 1, 0, -1e-9};
  double unpacked[LINE_NUMBERS];
  uint32_t row[LINE_WORDS];
  for (int k = 6; k < LINE_NUMBERS; k++) numbers[k] = sin(k);
  PackRow(1, numbers, row);
  UnpackRow(1, row, unpacked);
  for (int k = 0; k < LINE_NUMBERS; k++) NEAR(unpacked[k], numbers[k], 0.501 * packing_step);
}

/* ---- Slices ---- */

static int SliceOfItem(const Profits *profits, int count, int64_t item) {
  const int64_t *starts = profits->matrix.starts;
  int owner = 0;
  while (item >= starts[owner + 1]) owner++;
  return (int)((item - starts[owner]) * count / (starts[owner + 1] - starts[owner]));
}

/* Each row holds its item's number, counted from 1. */
static void CheckExchange(const Model *model, const Slices *slices, int slice) {
  const Profits *profits = &model->profits;
  double *rows = Doubles(model->rows + profits->ghosts.count);
  for (int64_t i = 0; i < model->rows; i++) rows[i] = (double)(model->first + i + 1);
  OK(ExchangeSlice(slices, slice, rows));
  for (int64_t k = 0; k < profits->entries; k++) {
    const int64_t item = profits->matrix.columns[k];
    const bool is_there = profits->columns[k] < model->rows || SliceOfItem(profits, slices->count, item) == slice;
    NEAR(rows[profits->columns[k]], is_there ? (double)(item + 1) : 0, 0);
  }
  for (int64_t i = SliceStart(slices, slice); i < SliceStart(slices, slice + 1); i++)
    assert_int_equal(SliceOfItem(profits, slices->count, model->first + i), slice);
}

static void CheckSizes(const Fixture *fixture, const Slices *slices) {
  const Model *model = &fixture->model;
  const int n = fixture->scaled.n;
  float *sizes = NEW(float, model->rows);
  OK(SizesWithinSlices(slices, sizes));
  for (int64_t i = model->first; i < model->first + model->rows; i++) {
    const int slice = SliceOfItem(&model->profits, slices->count, i);
    double expected = 0;
    for (int j = 0; j < n; j++) {
      const bool is_ghost = j < model->first || j >= model->first + model->rows;
      if (is_ghost && SliceOfItem(&model->profits, slices->count, j) == slice)
        expected += fabs(fixture->scaled.c[i * n + j]);
    }
    NEAR(sizes[i - model->first], expected, 1e-5 * expected);
  }
}

static void CheckSlices(const Fixture *fixture, int count) {
  SCOPED_SLICES(slices);
  OK(SlicesCreate(&fixture->model.profits, count, sizeof(double), &slices));
  assert_int_equal(SliceStart(&slices, 0), 0);
  assert_int_equal(SliceStart(&slices, count), fixture->model.rows);
  for (int slice = 0; slice < count; slice++) CheckExchange(&fixture->model, &slices, slice);
  CheckSizes(fixture, &slices);
}

/* With few ghosts and with all, and with more slices than rows. */
TEST(ASliceBringsItsOwnGhostsAndNoOthers) {
  for (int seed = 0; seed < 6; seed++) {
    Fixture *fixture = Open((Recipe){100, seed % 2 ? 0.01 : 0.2, true, true}, seed);
    CheckSlices(fixture, (int[]){1, 7, 64}[seed % 3]);
    Close(fixture);
  }
}

/* ---- Sweeps ---- */

enum { SWEPT_ITEMS = 1600, SWEPT_RANK = 24, SWEEPS = 100 };

static Point *StartWide(Fixture *fixture) {
  RelaxSettings settings = UsualSettings();
  settings.fixed_rank = SWEPT_RANK;
  Point *point = &StartRun(fixture, settings)->point;
  assert_true(point->tight);
  return point;
}

TEST(SweepsReachTheOptimumOfTheTrustRegion) {
  Fixture *fixture = Open((Recipe){SWEPT_ITEMS, 0.005, false, true}, 1);
  const double optimum = Converge(fixture, UsualSettings())->point.value;
  RelaxationDestroy(&fixture->run);
  Point *point = StartWide(fixture);
  const int64_t products = fixture->model.profits.block_products;
  double decrement;
  bool on_variety;
  OK(SweepRows(point, (SweepPlan){.count = SWEEPS, .halt = &never}, &decrement));
  const Row normal = point->w;
  OK(Retract(point, NULL, 0, &normal, &on_variety));
  assert_true(on_variety);
  OK(PointRefresh(point));
  NEAR(point->value, optimum, 1e-5 * optimum);
  AT_MOST(decrement, 1e-5 * optimum);
  assert_int_equal(fixture->model.profits.block_products - products, SWEEPS + CALMING_SWEEPS + 1);
  Close(fixture);
}

TEST(AHaltOnOneProcessLeavesAFeasiblePointOnAll) {
  Fixture *fixture = Open((Recipe){SWEPT_ITEMS, 0.005, false, true}, 2);
  const Halt halt = {.deadline = RankIn(MPI_COMM_WORLD) == SizeOf(MPI_COMM_WORLD) - 1 ? -INFINITY : INFINITY};
  StartWide(fixture);
  fixture->run.halt = &halt;
  const int64_t products = fixture->model.profits.block_products;
  OK(SweepStep(&fixture->run));
  assert_true(isinf(fixture->run.tangent.decrement));
  AT_MOST((double)(fixture->model.profits.block_products - products), 3);
  ExpectOnVariety(fixture);
  Close(fixture);
}

MAIN(LISTED(EveryVersionOfThePassMatchesPlainLoops), LISTED(PackingRoundsToTheNearestStep),
     LISTED(ASliceBringsItsOwnGhostsAndNoOthers), LISTED(SweepsReachTheOptimumOfTheTrustRegion),
     LISTED(AHaltOnOneProcessLeavesAFeasiblePointOnAll))
