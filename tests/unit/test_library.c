/* The library as a user's program sees it. With the argument -caller_starts_petsc, PETSc runs before sqk does. */
#include <malloc.h>
#include <petscmat.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#include "support.h"

static SqkResult *SolveInstance(MPI_Comm comm, Instance instance, SqkMonitor monitor, void *context) {
  SqkProblem *problem;
  SqkResult *result;
  OK(MakeProblem(comm, instance, &problem));
  OK(SqkSolve(problem, NULL, monitor, context, &result));
  SqkProblemDestroy(problem);
  return result;
}

/* Destroys the result. */
static void ExpectResult(Instance instance, SqkResult *result, SqkStatus status) {
  const SqkSummary *summary = SqkResultSummary(result);
  const double optimum = EnumeratedOptimum(instance);
  assert_int_equal(summary->status, status);
  assert_int_equal(summary->items, instance.n);
  NEAR(summary->profit, ProfitIfFits(instance, SqkResultSelection(result)), 1e-9);
  NEAR(summary->weight, PlainWeight(instance, SqkResultSelection(result)), 1e-9);
  AT_LEAST(summary->upper_bound, optimum);
  if (status == SQK_CONVERGED) NEAR(summary->profit, optimum, 1e-9);
  SqkResultDestroy(result);
}

static void SolveAndCheck(MPI_Comm comm, int items, int seed) {
  const Instance instance = DrawInstance(MixedRecipe(items, seed), seed);
  ExpectResult(instance, SolveInstance(comm, instance, NULL, NULL), SQK_CONVERGED);
}

static Instance Sample(void) { return DrawInstance((Recipe){12, .density = 0.5}, 1); }

/* ---- Signals ---- */

typedef struct {
  void (*of[NSIG])(int);
} Handlers;

static Handlers CurrentHandlers(void) {
  Handlers handlers = {0};
  struct sigaction action;
  for (int number = 1; number < NSIG; number++)
    if (sigaction(number, NULL, &action) == 0) handlers.of[number] = action.sa_handler;
  return handlers;
}

static bool ExpectSameHandlers(const SqkProgress *progress, void *before) {
  (void)progress;
  const Handlers now = CurrentHandlers();
  assert_memory_equal(&now, before, sizeof now);
  return false;
}

/* The first test, so that sqk starts PETSc here, and on process 0 alone. */
TEST(OneProcessSolvesAloneAndNoSignalHandlerChanges) {
  if (RankIn(MPI_COMM_WORLD) > 0) return;
  Handlers before = CurrentHandlers();
  ExpectResult(Sample(), SolveInstance(MPI_COMM_SELF, Sample(), ExpectSameHandlers, &before), SQK_CONVERGED);
  ExpectSameHandlers(NULL, &before);
}

static bool IsLastProcess(void) { return RankIn(MPI_COMM_WORLD) == SizeOf(MPI_COMM_WORLD) - 1; }

static bool RaiseOnLastProcess(const SqkProgress *progress, void *number) {
  if (IsLastProcess() && progress->iterations == 1) assert_int_equal(raise(*(int *)number), 0);
  return false;
}

TEST(ACaughtSignalEndsOneSolve) {
  int numbers[] = {SIGUSR1, SIGTERM, SIGINT};
  Handlers before = CurrentHandlers();
  SqkCatchSignals(true);
  for (int k = 0; k < LENGTH(numbers); k++)
    ExpectResult(Sample(), SolveInstance(MPI_COMM_WORLD, Sample(), RaiseOnLastProcess, &numbers[k]), SQK_INTERRUPTED);
  SolveAndCheck(MPI_COMM_WORLD, 12, 0);
  SqkCatchSignals(false);
  ExpectSameHandlers(NULL, &before);
}

/* ---- Solving ---- */

TEST(SolvesRowsOfEveryKind) {
  for (int seed = 0; seed < 12; seed++) SolveAndCheck(MPI_COMM_WORLD, 1 + seed * 5 % 13, seed);
}

TEST(ATriangleMeansTheSameAsItsSymmetricMatrix) {
  const Instance symmetric = Sample(), triangle = Sample();
  const int n = triangle.n;
  for (int k = 0; k < n * n; k++) triangle.c[k] *= 1 + (k / n < k % n) - (k / n > k % n);
  ExpectResult(symmetric, SolveInstance(MPI_COMM_WORLD, triangle, NULL, NULL), SQK_CONVERGED);
}

TEST(SubCommunicatorsSolveDifferentProblemsAtOnce) {
  const int colour = RankIn(MPI_COMM_WORLD) % 2;
  MPI_Comm comm;
  OK(MPI_Comm_split(MPI_COMM_WORLD, colour, -RankIn(MPI_COMM_WORLD), &comm));
  for (int k = 0; k <= colour; k++) SolveAndCheck(comm, 10 + colour, k + colour);
  OK(MPI_Comm_free(&comm));
}

static bool StopOnLastProcess(const SqkProgress *progress, void *iteration) {
  AT_LEAST(progress->upper_bound, EnumeratedOptimum(Sample()));
  return IsLastProcess() && progress->iterations >= *(int *)iteration;
}

TEST(AMonitorOnOneProcessStopsAllWithAValidResult) {
  for (int iteration = 0; iteration < 3; iteration++) {
    SqkResult *result = SolveInstance(MPI_COMM_WORLD, Sample(), StopOnLastProcess, &iteration);
    assert_int_equal(SqkResultSummary(result)->iterations, iteration);
    ExpectResult(Sample(), result, SQK_INTERRUPTED);
  }
}

static double HeapBytes(void) {
  const struct mallinfo2 heap = mallinfo2();
  return (double)(heap.uordblks + heap.hblkhd);
}

/* MPI's caches grow now and then, but a leak grows in every solve. */
TEST(ManySolvesDoNotGrowTheHeap) {
  double least_growth = INFINITY;
  for (int k = 0; k < 30; k++) {
    const double before = HeapBytes();
    SolveAndCheck(MPI_COMM_WORLD, 10, 0);
    ReleaseMemory(NULL);
    if (k >= 20) least_growth = fmin(least_growth, HeapBytes() - before);
  }
  AT_MOST(least_growth, 0);
}

/* ---- Errors ---- */

typedef struct {
  int file, out, err;
} Capture;

static Capture StartCapture(void) {
  fflush(NULL);
  const Capture capture = {memfd_create("output", 0), dup(STDOUT_FILENO), dup(STDERR_FILENO)};
  assert_true(dup2(capture.file, STDOUT_FILENO) >= 0 && dup2(capture.file, STDERR_FILENO) >= 0);
  return capture;
}

static void ExpectNothingPrinted(Capture capture) {
  char text[512] = "";
  fflush(NULL);
  dup2(capture.out, STDOUT_FILENO), dup2(capture.err, STDERR_FILENO);
  assert_true(pread(capture.file, text, sizeof text - 1, 0) >= 0);
  close(capture.file), close(capture.out), close(capture.err);
  assert_string_equal(text, "");
}

#define REFUSED(call, expected, cause)                   \
  do {                                                   \
    const Capture capture = StartCapture();              \
    const SqkError error = (call);                       \
    ExpectNothingPrinted(capture);                       \
    assert_int_equal(error, (expected));                 \
    assert_non_null(strstr(SqkErrorMessage(), (cause))); \
  } while (0)

/* Each fault is in the last process's rows. */
TEST(BadRowsAreRefusedSilentlyOnEveryProcess) {
  SqkProblem *problem;
  Instance instance = Sample();
  instance.a[11] = -1;
  REFUSED(MakeProblem(MPI_COMM_WORLD, instance, &problem), SQK_BAD_INPUT, "item 11 has weight -1");
  assert_null(problem);
  instance = Sample(), instance.c[11 * 12 + 3] = NAN;
  REFUSED(MakeProblem(MPI_COMM_WORLD, instance, &problem), SQK_BAD_INPUT, "row 11, column 3");
  instance = Sample(), instance.capacity = IsLastProcess() ? -1 : 1;
  REFUSED(MakeProblem(MPI_COMM_WORLD, instance, &problem), SQK_BAD_INPUT, "capacity is -1");
  REFUSED(MakeProblem(MPI_COMM_WORLD, Sample(), NULL), SQK_BAD_INPUT, "NULL");
}

TEST(BadOptionsAndFilesAreRefusedSilentlyAndTheNextSolveWorks) {
  SqkProblem *problem;
  SqkOptions *options;
  SqkResult *result;
  OK(SqkOptionsCreate(&options));
  REFUSED(SqkOptionsSet(options, "gapp", "1"), SQK_BAD_INPUT, "gapp");
  REFUSED(SqkOptionsSet(options, "rank", "many"), SQK_BAD_INPUT, "many");
  REFUSED(SqkProblemRead(MPI_COMM_WORLD, "no such instance.h5", NULL, &problem), SQK_BAD_INPUT, "no such instance");
  OK(MakeProblem(MPI_COMM_WORLD, Sample(), &problem));
  OK(SqkOptionsSet(options, "start", "no such start.h5"));
  REFUSED(SqkSolve(problem, options, NULL, NULL, &result), SQK_BAD_INPUT, "no such start");
  assert_null(result);
  const Capture capture = StartCapture();
  const SqkError error = SqkSolve(problem, NULL, NULL, NULL, &result);
  ExpectNothingPrinted(capture);
  OK(error);
  ExpectResult(Sample(), result, SQK_CONVERGED);
  SqkOptionsDestroy(options);
  SqkProblemDestroy(problem);
}

/* ---- From a program that uses PETSc itself ---- */

/* The matrix is not assembled yet. */
static void CreatePetscObjects(Instance instance, MatType type, Mat *profits, Vec *weights) {
  PetscInt first, end;
  OK(MatCreate(PETSC_COMM_WORLD, profits));
  OK(MatSetSizes(*profits, PETSC_DECIDE, PETSC_DECIDE, instance.n, instance.n));
  OK(MatSetType(*profits, type));
  OK(MatSetUp(*profits));
  OK(MatCreateVecs(*profits, NULL, weights));
  OK(MatGetOwnershipRange(*profits, &first, &end));
  for (PetscInt i = first; i < end; i++) {
    OK(VecSetValue(*weights, i, instance.a[i], INSERT_VALUES));
    for (PetscInt j = 0; j < instance.n; j++)
      OK(MatSetValue(*profits, i, j, instance.c[i * instance.n + j], INSERT_VALUES));
  }
  OK(VecAssemblyBegin(*weights));
  OK(VecAssemblyEnd(*weights));
}

TEST(SolvesAMatAndAVecOnceTheyAreAssembled) {
  for (int seed = 0; seed < 4; seed++) {
    const Instance instance = DrawInstance(MixedRecipe(seed < 2 ? 12 : 2, seed), seed);
    Mat profits;
    Vec weights;
    SqkProblem *problem;
    SqkResult *result;
    CreatePetscObjects(instance, seed % 2 ? MATDENSE : MATAIJ, &profits, &weights);
    if (seed == 0) REFUSED(SqkProblemFromPetsc(profits, weights, 1, &problem), SQK_BAD_INPUT, "not assembled");
    OK(MatAssemblyBegin(profits, MAT_FINAL_ASSEMBLY));
    OK(MatAssemblyEnd(profits, MAT_FINAL_ASSEMBLY));
    OK(SqkProblemFromPetsc(profits, weights, instance.capacity, &problem));
    OK(MatDestroy(&profits));
    OK(VecDestroy(&weights));
    OK(SqkSolve(problem, NULL, NULL, NULL, &result));
    SqkProblemDestroy(problem);
    ExpectResult(instance, result, SQK_CONVERGED);
  }
}

static PetscErrorCode CountError(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                                 PetscErrorType type, const char *text, void *count) {
  (void)comm, (void)line, (void)function, (void)file, (void)type, (void)text;
  ++*(int *)count;
  return code;
}

/* A shell matrix has no rows to give. */
TEST(AShellIsRefusedAndTheCallersErrorHandlerStays) {
  Mat shell;
  Vec weights;
  SqkProblem *problem;
  int errors = 0;
  OK(MatCreateShell(PETSC_COMM_WORLD, 2, 2, PETSC_DETERMINE, PETSC_DETERMINE, NULL, &shell));
  OK(MatCreateVecs(shell, NULL, &weights));
  OK(PetscPushErrorHandler(CountError, &errors));
  REFUSED(SqkProblemFromPetsc(shell, weights, 1, &problem), SQK_BAD_INPUT, "matrix of profits");
  assert_int_equal(errors, 0);
  assert_int_not_equal(MatMult(shell, weights, weights), 0);
  assert_int_not_equal(errors, 0);
  OK(PetscPopErrorHandler());
  OK(MatDestroy(&shell));
  OK(VecDestroy(&weights));
}

static bool caller_starts_petsc;

/* The last test. */
TEST(FinalizeStopsOnlyWhatSqkStarted) {
  int mpi_stopped;
  assert_true(PetscInitializeCalled);
  OK(SqkFinalize());
  OK(MPI_Finalized(&mpi_stopped));
  assert_false(mpi_stopped);
  assert_int_equal(PetscInitializeCalled, caller_starts_petsc);
}

int main(int argc, char **argv) {
  const struct CMUnitTest with_petsc[] = {LISTED(SolvesAMatAndAVecOnceTheyAreAssembled),
                                          LISTED(AShellIsRefusedAndTheCallersErrorHandlerStays)};
  const struct CMUnitTest always[] = {LISTED(OneProcessSolvesAloneAndNoSignalHandlerChanges),
                                      LISTED(SubCommunicatorsSolveDifferentProblemsAtOnce),
                                      LISTED(SolvesRowsOfEveryKind),
                                      LISTED(ATriangleMeansTheSameAsItsSymmetricMatrix),
                                      LISTED(AMonitorOnOneProcessStopsAllWithAValidResult),
                                      LISTED(ACaughtSignalEndsOneSolve),
                                      LISTED(BadRowsAreRefusedSilentlyOnEveryProcess),
                                      LISTED(BadOptionsAndFilesAreRefusedSilentlyAndTheNextSolveWorks),
                                      LISTED(ManySolvesDoNotGrowTheHeap),
                                      LISTED(FinalizeStopsOnlyWhatSqkStarted)};
  caller_starts_petsc = argc > 1 && strcmp(argv[1], "-caller_starts_petsc") == 0;
  if (MPI_Init(&argc, &argv) || (caller_starts_petsc && PetscInitializeNoArguments())) return 1;
  AbortOnFailureIfParallel();
  int failures = caller_starts_petsc ? cmocka_run_group_tests(with_petsc, NULL, NULL) : 0;
  failures += cmocka_run_group_tests(always, NULL, NULL);
  return (caller_starts_petsc && PetscFinalize()) || MPI_Finalize() || failures;
}
