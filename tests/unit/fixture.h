/* An instance both as the solver holds it and in full, for the tests of the solver's parts. */
#ifndef SQK_TESTS_FIXTURE_H
#define SQK_TESTS_FIXTURE_H

#include <petscsys.h>

/* This needs the header above. */
#include <petscblaslapack.h>

#include "relax/relax.h"
#include "relax/start.h"
#include "support.h"

static const Halt never = {.deadline = INFINITY};

typedef struct {
  Instance given, scaled; /* in the user's units and in the model's */
  SqkProblem *problem;
  Model model;
  Relaxation run; /* after StartRun */
} Fixture;

static inline Fixture *OpenInstance(Instance given) {
  const int n = given.n;
  Fixture *fixture = NEW(Fixture, 1);
  OK(MakeProblem(MPI_COMM_WORLD, given, &fixture->problem));
  OK(ModelCreate(fixture->problem, &fixture->model));
  assert_int_equal(fixture->model.items, n);
  fixture->given = given;
  fixture->scaled = (Instance){n, Doubles(n * n), Doubles(n), 1};
  for (int k = 0; k < n * n; k++) fixture->scaled.c[k] = given.c[k] * fixture->model.scale;
  for (int i = 0; i < n; i++) fixture->scaled.a[i] = given.a[i] / given.capacity;
  return fixture;
}

static inline Fixture *Open(Recipe recipe, int seed) { return OpenInstance(DrawInstance(recipe, seed)); }

/* Releases all of the test's memory too. */
static inline void Close(Fixture *fixture) {
  RelaxationDestroy(&fixture->run);
  ModelDestroy(&fixture->model);
  SqkProblemDestroy(fixture->problem);
  ReleaseMemory(NULL);
}

static inline RelaxSettings UsualSettings(void) {
  return (RelaxSettings){
      .gap = 1e-6, .kkt_tolerance = 1e-6, .rank_limit = 64, .inner_rank_limit = 64, .double_rank_limit = 64, .seed = 1};
}

static inline Relaxation *StartRun(Fixture *fixture, RelaxSettings settings) {
  OK(RelaxationCreate(&fixture->model, settings, &never, &fixture->run));
  OK(StartAtRandom(&fixture->run));
  return &fixture->run;
}

static inline Relaxation *Converge(Fixture *fixture, RelaxSettings settings) {
  Relaxation *run = StartRun(fixture, settings);
  OK(Relax(run, NULL, NULL));
  OK(ConcludeRelaxation(run));
  assert_int_equal(run->stop_reason, RELAX_CONVERGED);
  return run;
}

static inline double BlockEntry(const Block *block, int64_t row, int column) {
  const int64_t at = row * block->shape.stride + column;
  return block->shape.single ? ((const float *)block->data)[at] : ((const double *)block->data)[at];
}

static inline void SetBlockEntry(Block *block, int64_t row, int column, double value) {
  const int64_t at = row * block->shape.stride + column;
  if (block->shape.single)
    ((float *)block->data)[at] = (float)value;
  else
    ((double *)block->data)[at] = value;
}

/* All processes' rows of `width` numbers. */
static inline double *WholeArray(const Model *model, const double *mine, int width) {
  double *all = Doubles(model->items * width);
  memcpy(all + model->first * width, mine, (size_t)(model->rows * width) * sizeof *all);
  OK(MPI_Allreduce(MPI_IN_PLACE, all, (int)model->items * width, MPI_DOUBLE, MPI_SUM, model->team.comm));
  return all;
}

/* All processes' rows, without the padding, which must be zero. */
static inline double *WholeBlock(const Model *model, const Block *block, int width) {
  double *mine = Doubles(model->rows * width);
  for (int i = 0; i < model->rows; i++) {
    for (int k = 0; k < width; k++) mine[i * width + k] = BlockEntry(block, i, k);
    for (int k = width; k < block->shape.stride; k++) NEAR(BlockEntry(block, i, k), 0, 0);
  }
  return WholeArray(model, mine, width);
}

/* ---- A factor in full, and the relaxation's formulas in X = RR' ---- */

typedef struct {
  Instance instance;
  int rank;
  double *r;
} Factor;

static inline Factor WholeFactor(const Fixture *fixture) {
  const Point *point = &fixture->run.point;
  return (Factor){fixture->scaled, point->rank, WholeBlock(&fixture->model, &point->factor, point->rank)};
}

static inline double EntryOfX(Factor factor, int i, int j) {
  return PlainDot(factor.rank, &factor.r[i * factor.rank], &factor.r[j * factor.rank]);
}

/* <C, X> */
static inline double PlainValue(Factor factor) {
  const int n = factor.instance.n;
  long double sum = 0;
  for (int k = 0; k < n * n; k++) sum += factor.instance.c[k] * EntryOfX(factor, k / n, k % n);
  return (double)sum;
}

/* a'Xa - a'x */
static inline double PlainExcess(Factor factor) {
  const double *a = factor.instance.a;
  long double sum = 0;
  for (int i = 0; i < factor.instance.n; i++) {
    sum -= a[i] * factor.r[i * factor.rank];
    for (int j = 0; j < factor.instance.n; j++) sum += a[i] * a[j] * EntryOfX(factor, i, j);
  }
  return (double)sum;
}

/* |diag X - x| */
static inline double DiagonalError(Factor factor) {
  double norm = 0;
  for (int i = 0; i < factor.instance.n; i++) norm = hypot(norm, EntryOfX(factor, i, i) - factor.r[i * factor.rank]);
  return norm;
}

static inline void ExpectOnVariety(const Fixture *fixture) {
  const Factor factor = WholeFactor(fixture);
  AT_MOST(DiagonalError(factor), 1e-13);
  NEAR(fixture->run.point.excess, PlainExcess(factor), 1e-13);
  if (fixture->run.point.tight) NEAR(PlainExcess(factor), 0, 1e-11);
}

#endif
