/* from_file INSTANCE COUNT: finds the best selection of exactly COUNT items, on any number of processes. */
#include <sqk.h>
#include <stdio.h>

static void Print(const SqkResult *result) {
  const SqkSummary *summary = SqkResultSummary(result);
  printf("%s", SqkStatusName(summary->status));
  if (summary->has_selection) {
    printf(", profit %g, items", summary->objective);
    for (long item = 0; item < summary->items; item++)
      if (SqkResultSelection(result)[item]) printf(" %ld", item);
  }
  printf("\n");
}

int main(int argc, char **argv) {
  if (argc != 3) {
    fprintf(stderr, "usage: from_file INSTANCE COUNT\n");
    return SQK_BAD_INPUT;
  }
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);

  SqkOptions *options = NULL;
  SqkProblem *problem = NULL;
  SqkResult *result = NULL;
  SqkError error = SqkOptionsCreate(&options);
  if (!error) error = SqkOptionsSet(options, "count", argv[2]);
  if (!error) error = SqkProblemRead(MPI_COMM_WORLD, argv[1], options, &problem);
  if (!error) error = SqkOptimize(problem, options, NULL, NULL, &result);
  if (rank == 0 && error) fprintf(stderr, "%s\n", SqkErrorMessage());
  if (rank == 0 && !error) Print(result);

  SqkResultDestroy(result);
  SqkProblemDestroy(problem);
  SqkOptionsDestroy(options);
  SqkFinalize();
  MPI_Finalize();
  return (int)error;
}
