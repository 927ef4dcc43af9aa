/* sqk_kernels INSTANCE ORDER: times sqk's kernels on a sparse instance beside PETSc's product, and dgemm on a dense
 * matrix of that order. Runs on one process and prints a JSON object; times are medians, in seconds. */
#include <dlfcn.h>
#include <petscmat.h>
#include <stdlib.h>

/* This one needs PETSc's types. */
#include <petscblaslapack.h>

#include "core/machine.h"
#include "core/random.h"
#include "relax/inner.h"
#include "relax/relax.h"
#include "relax/start.h"
#include "relax/steps.h"

/* The columns of the sparse and the dense product, and the timed calls behind each median. */
enum { RANK = 24, DENSE_COLUMNS = 16, REPEATS = 3 };
/* Iterations in a timed inner solve, and the most steps to a point whose inner solve lasts so long. */
enum { INNER_ITERATIONS = 9, APPROACH_STEPS = 60 };
/* How far two products may differ, relatively: a hundred roundings or more, for sums in different orders. */
static const double double_tolerance = 1e-12, single_tolerance = 1e-5;

/* So wide that the trust region never ends a timed inner solve. */
static const double unlimited_radius = 1e100;
/* The solver's default for large instances. */
static const double gap = 1e-4;

typedef struct {
  double matmatmult, double_product, single_product, single_iteration, dgemm;
} Seconds;

static double Median(double *times) {
  PetscSortReal(REPEATS, times);
  return times[REPEATS / 2];
}

/* `prepare` is not timed, and neither is the first call. */
#define TIME_AFTER(prepare, call, seconds) \
  do {                                     \
    double times[1 + REPEATS];             \
    for (int k = 0; k <= REPEATS; k++) {   \
      TRY(prepare);                        \
      const double start = Now();          \
      TRY(call);                           \
      times[k] = Now() - start;            \
    }                                      \
    (seconds) = Median(times + 1);         \
  } while (0)
#define TIME(call, seconds) TIME_AFTER(0, call, seconds)

/* Positive, so that sums do not cancel and products can be compared entry by entry. */
static double Entry(int64_t row, int64_t column) {
  return (double)(1 + HashPair((uint64_t)row, (uint64_t)column) % 1024) / 1024;
}

/* `reference` is column-major, and `scale` times it is what the block should hold. */
static int Compare(const Block *block, const double *reference, double scale) {
  const BlockShape shape = block->shape;
  const double tolerance = shape.single ? single_tolerance : double_tolerance;
  for (int64_t k = 0; k < shape.rows * shape.stride; k++) {
    const double found = shape.single ? ((const float *)block->data)[k] : ((const double *)block->data)[k];
    const double expected = scale * reference[k % shape.stride * shape.rows + k / shape.stride];
    if (!(fabs(found - expected) <= tolerance * fabs(expected)))
      return FAILURE("two products differ: %.17g against %.17g", found, expected);
  }
  return 0;
}

static void FillBlock(Block *block) {
  const BlockShape shape = block->shape;
  for (int64_t k = 0; k < shape.rows * shape.stride; k++) {
    const double value = Entry(k / shape.stride, k % shape.stride);
    if (shape.single)
      ((float *)block->data)[k] = (float)value;
    else
      ((double *)block->data)[k] = value;
  }
}

static int CreateOperands(Team team, BlockShape shape, Block *x, Block *y) {
  TRY(BlockCreate(team, shape, x));
  FillBlock(x);
  return BlockCreate(team, shape, y);
}

/* The same numbers as in CreateOperands, column-major. */
static int CreateColumns(Pool *pool, int64_t rows, int columns, double **x, double **y) {
  TRY(ALLOCATE(pool, rows * columns, *x));
  for (int64_t k = 0; k < rows * columns; k++) (*x)[k] = Entry(k % rows, k / rows);
  return ALLOCATE(pool, rows * columns, *y);
}

static int TimeMatMatMult(const SqkProblem *problem, double *x, double *y, double *seconds) {
  SCOPED_POOL(scratch);
  const PetscInt order = (PetscInt)problem->items;
  PetscInt *offsets;
  Mat matrix, block, product;
  TRY(ALLOCATE(&scratch, order + 1, offsets));
  for (PetscInt i = 0; i <= order; i++) offsets[i] = (PetscInt)problem->offsets[i];
  TRY(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, order, order, offsets, problem->columns, problem->values, &matrix));
  TRY(MatCreateSeqDense(PETSC_COMM_SELF, order, RANK, x, &block));
  TRY(MatCreateSeqDense(PETSC_COMM_SELF, order, RANK, y, &product));
  TIME(MatMatMult(matrix, block, MAT_REUSE_MATRIX, PETSC_DEFAULT, &product), *seconds);
  TRY(MatDestroy(&product));
  TRY(MatDestroy(&block));
  return MatDestroy(&matrix);
}

static int TimeBlockProduct(Model *model, bool single, const double *reference, double *seconds) {
  __attribute__((cleanup(BlockDestroy))) Block x = {0}, y = {0};
  TRY(CreateOperands(model->team, (BlockShape){.rows = model->rows, .stride = RANK, .single = single}, &x, &y));
  TIME(ProfitsMultiply(&model->profits, &x, &y, NULL, NULL), *seconds);
  return Compare(&y, reference, model->scale);
}

static int TimeSparseProducts(Model *model, Seconds *seconds) {
  SCOPED_POOL(scratch);
  double *x, *y;
  TRY(CreateColumns(&scratch, model->rows, RANK, &x, &y));
  TRY(TimeMatMatMult(model->kept, x, y, &seconds->matmatmult));
  TRY(TimeBlockProduct(model, false, y, &seconds->double_product));
  return TimeBlockProduct(model, true, y, &seconds->single_product);
}

/* At a random point the inner solve meets negative curvature at once, so the solver's own steps lead on from there. */
static int Approach(Relaxation *run, InnerLimits limits) {
  TRY(StartAtRandom(run));
  for (int step = 0; step < APPROACH_STEPS; step++) {
    const int64_t before = run->work.inner_iterations;
    TRY(Linearise(&run->point, true, &run->tangent));
    TRY(TrustRegionStep(run));
    if (run->work.inner_iterations - before < limits.iterations / 2) continue;
    InnerResult trial;
    TRY(Linearise(&run->point, true, &run->tangent));
    TRY(SolveInner(&run->point, &run->tangent, limits, &trial));
    if (trial.iterations == limits.iterations) return 0;
  }
  return FAILURE("no inner solve on this instance lasts %d iterations", limits.iterations);
}

static int TimeInnerSolve(Relaxation *run, InnerLimits limits, double *seconds) {
  InnerResult result;
  TIME_AFTER(Linearise(&run->point, true, &run->tangent), SolveInner(&run->point, &run->tangent, limits, &result),
             *seconds);
  return result.iterations == limits.iterations ? 0 : FAILURE("an inner solve ended early");
}

/* The difference between a long and a short solve leaves out the pass that starts each. */
static int TimeInnerIteration(Model *model, double *seconds) {
  const Halt halt = {.deadline = INFINITY};
  const RelaxSettings settings = {.method = METHOD_TRUST_REGION,
                                  .gap = gap,
                                  .fixed_rank = RANK,
                                  .rank_limit = RANK,
                                  .inner_rank_limit = RANK,
                                  .single = true,
                                  .seed = 1};
  InnerLimits limits = {.radius = unlimited_radius, .iterations = INNER_ITERATIONS, .halt = &halt};
  __attribute__((cleanup(RelaxationDestroy))) Relaxation run = {0};
  double many, one;
  TRY(RelaxationCreate(model, settings, &halt, &run));
  TRY(Approach(&run, limits));
  TRY(TimeInnerSolve(&run, limits, &many));
  limits.iterations = 1;
  TRY(TimeInnerSolve(&run, limits, &one));
  *seconds = (many - one) / (INNER_ITERATIONS - 1);
  return 0;
}

static int Gemm(PetscBLASInt rows, PetscBLASInt columns, PetscBLASInt depth, const double *left, const double *right,
                double *result) {
  const double one = 1, zero = 0;
  BLASgemm_("N", "N", &rows, &columns, &depth, &one, left, &rows, right, &depth, &zero, result, &rows);
  return 0;
}

/* The faster of the block's two layouts. The matrix is symmetric, so that both give the same product. */
static int TimeDgemm(Team team, int order, double *seconds) {
  SCOPED_POOL(scratch);
  __attribute__((cleanup(BlockDestroy))) Block x_rows = {0}, y_rows = {0};
  double *matrix, *x, *y, by_columns, by_rows;
  TRY(ALLOCATE(&scratch, (int64_t)order * order, matrix));
  for (int64_t i = 0; i < order; i++)
    for (int64_t j = 0; j < order; j++) matrix[i * order + j] = Entry(i + j, i * j);
  TRY(CreateColumns(&scratch, order, DENSE_COLUMNS, &x, &y));
  TRY(CreateOperands(team, (BlockShape){.rows = order, .stride = DENSE_COLUMNS}, &x_rows, &y_rows));
  TIME(Gemm(order, DENSE_COLUMNS, order, matrix, x, y), by_columns);
  TIME(Gemm(DENSE_COLUMNS, order, order, x_rows.data, matrix, y_rows.data), by_rows);
  *seconds = fmin(by_columns, by_rows);
  return Compare(&y_rows, y, 1);
}

static const char *BlasCore(void) {
  const char *(*name)(void) = (const char *(*)(void))dlsym(RTLD_DEFAULT, "openblas_get_corename");
  return name ? name() : "none";
}

static int Measure(const SqkProblem *problem, int order) {
  __attribute__((cleanup(ModelDestroy))) Model model = {0};
  Seconds seconds;
  if (problem->team.size > 1) return BAD_INPUT("this program runs on one process");
  TRY(ModelCreate(problem, &model));
  TRY(TimeSparseProducts(&model, &seconds));
  TRY(TimeInnerIteration(&model, &seconds.single_iteration));
  TRY(TimeDgemm(problem->team, order, &seconds.dgemm));
  printf("{\"items\": %" PRId64 ", \"entries\": %" PRId64 ", \"rank\": %d, \"order\": %d, \"columns\": %d, ",
         model.items, model.profits.entries, RANK, order, DENSE_COLUMNS);
  printf("\"matmatmult\": %g, \"double_product\": %g, \"single_product\": %g, \"single_iteration\": %g, ",
         seconds.matmatmult, seconds.double_product, seconds.single_product, seconds.single_iteration);
  printf("\"dgemm\": %g, \"openblas_core\": \"%s\"}\n", seconds.dgemm, BlasCore());
  return 0;
}

int main(int argc, char **argv) {
  const int order = argc == 3 ? (int)strtol(argv[2], NULL, 10) : 0;
  if (order < 1) {
    fputs("usage: sqk_kernels INSTANCE ORDER\n", stderr);
    return SQK_BAD_INPUT;
  }
  SqkProblem *problem = NULL;
  int code = SqkInitialize(1, argv);
  if (!code) code = SqkProblemRead(MPI_COMM_WORLD, argv[1], NULL, &problem);
  if (!code) code = Measure(problem, order);
  const bool failed = code != 0;
  if (failed) fprintf(stderr, "sqk_kernels: %s\n", ErrorMessage());
  SqkProblemDestroy(problem);
  SqkFinalize();
  return failed;
}
