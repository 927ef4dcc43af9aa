/* Solves an instance given as CSR rows, on any number of processes. */
#include <sqk.h>
#include <stdio.h>

/* Items 0 and 1 earn 5 together, so C[0][1] = C[1][0] = 2.5. */
enum { ITEMS = 4 };
static const int64_t offsets[] = {0, 2, 4, 6, 9};
static const int64_t columns[] = {0, 1, 0, 3, 2, 3, 1, 2, 3};
static const double values[] = {3, 2.5, 2.5, -1, 7, 4, -1, 4, 1};
static const double weights[] = {2, 3, 4, 1.5}, capacity = 6;

static void Print(const SqkResult *result) {
  const SqkSummary *summary = SqkResultSummary(result);
  printf("bound %.4f, profit %g, items", summary->upper_bound, summary->profit);
  for (int item = 0; item < ITEMS; item++)
    if (SqkResultSelection(result)[item]) printf(" %d", item);
  printf("\n");
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  const int first = ITEMS * rank / size, rows = ITEMS * (rank + 1) / size - first;

  SqkProblem *problem = NULL;
  SqkResult *result = NULL;
  SqkError error =
      SqkProblemFromRows(MPI_COMM_WORLD, rows, offsets + first, columns, values, weights + first, capacity, &problem);
  if (!error) error = SqkSolve(problem, NULL, NULL, NULL, &result);
  if (rank == 0 && error) fprintf(stderr, "%s\n", SqkErrorMessage());
  if (rank == 0 && !error) Print(result);

  SqkResultDestroy(result);
  SqkProblemDestroy(problem);
  SqkFinalize();
  MPI_Finalize();
  return (int)error;
}
