/* The relaxation in SDPA's sparse format: maximise <F0,Y> with <Fk,Y> = ck and Y positive semidefinite.
 *
 *     block 1: [1 x'; x X]      k = 1:      Y00 = 1
 *     block 2: the slack s      k = i + 2:  Xii - xi = 0
 *                               k = n + 2:  a'Xa - a'x + s = 0, with a = weights / capacity
 *
 * Lines are "k block row column value", from 1 and above the diagonal, so item i has row i + 2. */
#include "io/export/printer.h"
#include "io/export/writers.h"

enum { FIRST_ITEM = 2 };

typedef struct {
  const SqkProblem *problem;
  double *shares;    /* a, of all items */
  bool has_knapsack; /* without weights the row would force s = 0 and leave no interior point */
} Relaxation;

static void PrintEntry(Printer *printer, int64_t matrix, int64_t row, int64_t column, double value) {
  if (value == 0) return;
  PrintInteger(printer, matrix, " 1 ");
  PrintInteger(printer, row, " ");
  PrintInteger(printer, column, " ");
  PrintNumber(printer, value, "\n");
}

static void PrintHeader(Printer *printer, int64_t items, bool has_knapsack) {
  const int64_t constraints = 1 + items + has_knapsack;
  PrintInteger(printer, constraints, has_knapsack ? "\n2\n" : "\n1\n");
  PrintInteger(printer, 1 + items, has_knapsack ? " -1\n1" : "\n1");
  for (int64_t k = 1; k < constraints; k++) PrintText(printer, " 0");
  PrintText(printer, "\n");
}

static void PrintObjective(Printer *printer, const SqkProblem *problem) {
  for (int64_t i = 0; i < problem->rows; i++) {
    const int64_t row = FIRST_ITEM + problem->first + i;
    PrintEntry(printer, 0, row, row, problem->own[i]);
    for (int64_t k = UpperStart(problem, i); k < problem->offsets[i + 1]; k++)
      PrintEntry(printer, 0, row, FIRST_ITEM + (int64_t)problem->columns[k], problem->values[k]);
  }
  EndSection(printer);
}

static void PrintDiagonalRows(Printer *printer, int64_t items) {
  PrintEntry(printer, 1, 1, 1, 1);
  for (int64_t row = FIRST_ITEM; row < FIRST_ITEM + items; row++) {
    PrintEntry(printer, row, 1, row, -0.5);
    PrintEntry(printer, row, row, row, 1);
  }
}

static void PrintKnapsackRow(Printer *printer, int64_t items, const double *shares) {
  const int64_t matrix = FIRST_ITEM + items;
  for (int64_t i = 0; i < items; i++) PrintEntry(printer, matrix, 1, FIRST_ITEM + i, -shares[i] / 2);
  for (int64_t i = 0; i < items; i++)
    for (int64_t j = i; j < items; j++)
      PrintEntry(printer, matrix, FIRST_ITEM + i, FIRST_ITEM + j, shares[i] * shares[j]);
  PrintInteger(printer, matrix, " 2 1 1 1\n");
}

static void PrintRelaxation(Printer *printer, const void *content) {
  const Relaxation *relaxation = content;
  const SqkProblem *problem = relaxation->problem;
  if (problem->team.rank == 0) PrintHeader(printer, problem->items, relaxation->has_knapsack);
  PrintObjective(printer, problem);
  if (problem->team.rank > 0) return;
  PrintDiagonalRows(printer, problem->items);
  if (relaxation->has_knapsack) PrintKnapsackRow(printer, problem->items, relaxation->shares);
}

static int WriteRelaxation(const SqkProblem *problem, const char *path) {
  SCOPED_POOL(scratch);
  Relaxation relaxation = {.problem = problem};
  TRY(GatherAll(problem->team, &scratch, problem->weights, problem->rows, sizeof(double), &relaxation.shares, NULL));
  for (int64_t i = 0; i < problem->items; i++) {
    if (relaxation.shares[i] == 0) continue;
    relaxation.shares[i] /= problem->capacity;
    relaxation.has_knapsack = true;
  }
  return PrintFile(problem->team, path, PrintRelaxation, &relaxation);
}

int WriteSdpa(const SqkProblem *problem, const char *path) {
  SCOPED_POOL(scratch);
  bool *fits;
  TRY(Agree(problem->team.comm, ALLOCATE(&scratch, problem->rows, fits)));
  for (int64_t i = 0; i < problem->rows; i++) fits[i] = problem->weights[i] <= problem->capacity;
  SqkProblem *fitting;
  TRY(ProblemRestrict(problem, fits, &fitting));
  const int code = WriteRelaxation(fitting, path);
  ProblemDestroy(fitting);
  return code;
}
