/* The exact solver through the public calls. Under the sanitisers, this is what looks at its use of memory. */
#include <stdio.h>
#include <unistd.h>

#include "support.h"

enum { PATH_BYTES = 64 };

/* Names and values in turn. */
#define OPTIONS(...) MakeOptions((const char *[]){__VA_ARGS__, NULL})

static SqkOptions *MakeOptions(const char *const *words) {
  SqkOptions *options;
  OK(SqkOptionsCreate(&options));
  for (; *words; words += 2) OK(SqkOptionsSet(options, words[0], words[1]));
  return options;
}

/* Destroys the options. */
static SqkResult *Optimize(const SqkProblem *problem, SqkOptions *options, SqkMonitor monitor, void *context) {
  SqkResult *result;
  OK(SqkOptimize(problem, options, monitor, context, &result));
  SqkOptionsDestroy(options);
  return result;
}

static void ExpectOptimum(Instance instance, const SqkResult *result, double optimum) {
  const SqkSummary *summary = SqkResultSummary(result);
  assert_int_equal(summary->status, SQK_OPTIMAL);
  assert_true(summary->has_selection && summary->proved_optimal && summary->bound == summary->objective);
  NEAR(summary->objective, optimum, 1e-9);
  NEAR(ProfitIfFits(instance, SqkResultSelection(result)), optimum, 1e-9);
}

/* The same path on every process. */
static char *ScratchPath(const char *ending) {
  char *path = NEW(char, PATH_BYTES);
  snprintf(path, PATH_BYTES, "exact-%d-%s", (int)getpid(), ending);
  OK(MPI_Bcast(path, PATH_BYTES, MPI_CHAR, 0, MPI_COMM_WORLD));
  return path;
}

static void Remove(const char *path) {
  OK(MPI_Barrier(MPI_COMM_WORLD));
  if (RankIn(MPI_COMM_WORLD) == 0) unlink(path);
}

static void ExpectProofToHold(const SqkProblem *problem, const char *path) {
  bool holds;
  char *report;
  OK(SqkVerify(problem, path, false, &holds, &report));
  assert_true(holds);
  free(report);
  Remove(path);
}

TEST(SmallInstancesMatchEnumerationAndTheirProofsHold) {
  const char *proof = ScratchPath("proof.h5");
  for (int seed = 0; seed < 8; seed++) {
    const Instance instance = DrawInstance(MixedRecipe(seed < 2 ? seed + 1 : 16, seed), seed);
    SqkProblem *problem;
    OK(MakeProblem(MPI_COMM_WORLD, instance, &problem));
    SqkResult *result = Optimize(problem, OPTIONS("effort", seed % 2 ? "0" : "1", "proof", proof), NULL, NULL);
    ExpectOptimum(instance, result, EnumeratedOptimum(instance));
    assert_null(SqkResultNext(result));
    ExpectProofToHold(problem, proof);
    SqkResultDestroy(result);
    SqkProblemDestroy(problem);
  }
}

TEST(EachProcessOptimizesAProblemOfItsOwn) {
  const Instance instance = DrawInstance((Recipe){15, .density = 0.5}, RankIn(MPI_COMM_WORLD));
  SqkProblem *problem;
  OK(MakeProblem(MPI_COMM_SELF, instance, &problem));
  SqkResult *result = Optimize(problem, NULL, NULL, NULL);
  SqkProblemDestroy(problem);
  ExpectOptimum(instance, result, EnumeratedOptimum(instance));
  SqkResultDestroy(result);
}

static bool StopAtNodes(const SqkProgress *progress, void *nodes) {
  assert_string_equal(progress->phase, "tree");
  if (!progress->message) AT_MOST(progress->objective, progress->bound);
  return RankIn(MPI_COMM_WORLD) == SizeOf(MPI_COMM_WORLD) - 1 && progress->nodes >= *(int64_t *)nodes;
}

/* No run closes this instance. */
TEST(AMonitorOnOneProcessStopsAllAndTheRunGoesOnLater) {
  const Instance instance = DrawInstance((Recipe){300, .density = 1, .negative = true}, 1);
  const char *proof = ScratchPath("proof.h5"), *state_path = ScratchPath("state.h5");
  SqkProblem *problem;
  int64_t done = 0;
  OK(MakeProblem(MPI_COMM_WORLD, instance, &problem));
  for (int run = 0; run < 2; run++) {
    int64_t goal = done + 1;
    SqkResult *result = Optimize(problem, OPTIONS("proof", proof, "checkpoint", state_path), StopAtNodes, &goal);
    const SqkSummary *summary = SqkResultSummary(result);
    assert_int_equal(summary->status, SQK_INTERRUPTED);
    assert_int_equal(summary->resumed_at_node, done);
    NEAR(ProfitIfFits(instance, SqkResultSelection(result)), summary->objective, 1e-9);
    assert_true(summary->bound > summary->objective && !summary->proved_optimal);
    ExpectProofToHold(problem, proof);
    done = summary->nodes;
    SqkResultDestroy(result);
  }
  SqkProblemDestroy(problem);
  Remove(state_path);
  Remove(ScratchPath("state.h5.previous"));
}

TEST(ResultsForSeveralCapacitiesComeInTheirOrder) {
  const double capacities[] = {90, 10, 200};
  Instance instance = DrawInstance((Recipe){14, .density = 0.5}, 2);
  SqkProblem *problem;
  OK(MakeProblem(MPI_COMM_WORLD, instance, &problem));
  SqkResult *first = Optimize(problem, OPTIONS("capacities", "90,10,200"), NULL, NULL);
  const SqkResult *result = first;
  for (int k = 0; k < LENGTH(capacities); k++, result = SqkResultNext(result)) {
    instance.capacity = capacities[k];
    assert_true(SqkResultSummary(result)->capacity == capacities[k]);
    ExpectOptimum(instance, result, EnumeratedOptimum(instance));
  }
  assert_null(result);
  SqkResultDestroy(first);
  SqkProblemDestroy(problem);
}

TEST(AnInfeasibleQuestionIsNoErrorAndLeavesTheProblemAsItWas) {
  const Instance instance = DrawInstance((Recipe){10, .density = 0.5}, 3);
  SqkProblem *problem;
  OK(MakeProblem(MPI_COMM_WORLD, instance, &problem));
  SqkResult *result = Optimize(problem, OPTIONS("count", "11"), NULL, NULL);
  const SqkSummary *summary = SqkResultSummary(result);
  assert_int_equal(summary->status, SQK_INFEASIBLE);
  assert_true(!summary->has_selection && isnan(summary->objective) && isnan(summary->bound));
  assert_non_null(strstr(summary->reason, "11 items"));
  SqkResultDestroy(result);

  SqkOptions *options = OPTIONS("include", "10");
  assert_int_equal(SqkOptimize(problem, options, NULL, NULL, &result), SQK_BAD_INPUT);
  assert_null(result);
  assert_int_equal(SqkOptimize(NULL, options, NULL, NULL, &result), SQK_BAD_INPUT);
  SqkOptionsDestroy(options);

  result = Optimize(problem, NULL, NULL, NULL);
  ExpectOptimum(instance, result, EnumeratedOptimum(instance));
  assert_null(SqkProblemItemName(problem, 0));
  SqkResultDestroy(result);
  SqkProblemDestroy(problem);
}

TEST(ProcessZeroKnowsTheNames) {
  const char *path = ScratchPath("items.csv");
  const bool is_first = RankIn(MPI_COMM_WORLD) == 0;
  SqkOptions *options = OPTIONS("capacity", "3", "exclude", "roof");
  SqkProblem *problem;
  if (is_first) {
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs("item,weight,profit\nroof,2,8\ndoor,3,5\n", file);
    OK(fclose(file));
  }
  OK(SqkProblemRead(MPI_COMM_WORLD, path, options, &problem));
  SqkResult *result = Optimize(problem, options, NULL, NULL);
  assert_non_null(strstr(SqkResultJson(result), "[\"door\"]"));
  assert_string_equal(is_first ? SqkProblemItemName(problem, 1) : "door", "door");
  assert_true(is_first || !SqkProblemItemName(problem, 1));
  assert_null(SqkProblemItemName(problem, -1));
  assert_null(SqkProblemItemName(problem, 2));
  SqkResultDestroy(result);
  SqkProblemDestroy(problem);
  Remove(path);
}

MAIN(LISTED(SmallInstancesMatchEnumerationAndTheirProofsHold), LISTED(EachProcessOptimizesAProblemOfItsOwn),
     LISTED(AMonitorOnOneProcessStopsAllAndTheRunGoesOnLater), LISTED(ResultsForSeveralCapacitiesComeInTheirOrder),
     LISTED(AnInfeasibleQuestionIsNoErrorAndLeavesTheProblemAsItWas), LISTED(ProcessZeroKnowsTheNames))
