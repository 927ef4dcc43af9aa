/* Writes the edge list: "n m int|float", m lines "i j profit", the weights, the capacity.
 * A pair earns twice its entry of C. */
#include "io/export/printer.h"
#include "io/export/writers.h"

typedef struct {
  const SqkProblem *problem;
  int64_t lines;
  bool whole;
} EdgeList;

static void PrintEdge(Printer *printer, int64_t i, int64_t j, double profit) {
  PrintInteger(printer, i, " ");
  PrintInteger(printer, j, " ");
  PrintNumber(printer, profit, "\n");
}

static void PrintEdgeList(Printer *printer, const void *content) {
  const EdgeList *list = content;
  const SqkProblem *problem = list->problem;
  if (problem->team.rank == 0) {
    PrintInteger(printer, problem->items, " ");
    PrintInteger(printer, list->lines, list->whole ? " int\n" : " float\n");
  }
  for (int64_t i = 0; i < problem->rows; i++) {
    const int64_t item = problem->first + i;
    if (problem->own[i] != 0) PrintEdge(printer, item, item, problem->own[i]);
    for (int64_t k = UpperStart(problem, i); k < problem->offsets[i + 1]; k++)
      PrintEdge(printer, item, problem->columns[k], 2 * problem->values[k]);
  }
  EndSection(printer);
  for (int64_t i = 0; i < problem->rows; i++)
    PrintNumber(printer, problem->weights[i], problem->first + i + 1 < problem->items ? " " : "\n");
  EndSection(printer);
  if (problem->team.rank == 0) PrintNumber(printer, problem->capacity, "\n");
}

int WriteEdgeList(const SqkProblem *problem, const char *path) {
  enum { OWN_PROFITS, FRACTIONS };
  int64_t counts[2] = {0, !PrintsAsInteger(problem->capacity)};
  for (int64_t i = 0; i < problem->rows; i++) {
    counts[OWN_PROFITS] += problem->own[i] != 0;
    counts[FRACTIONS] += !PrintsAsInteger(problem->own[i]) || !PrintsAsInteger(problem->weights[i]);
  }
  for (int64_t k = 0; k < problem->offsets[problem->rows]; k++)
    counts[FRACTIONS] += !PrintsAsInteger(2 * problem->values[k]);
  TRY(SumIntegers(problem->team, counts, 2));
  const EdgeList list = {problem, problem->pairs + counts[OWN_PROFITS], counts[FRACTIONS] == 0};
  return PrintFile(problem->team, path, PrintEdgeList, &list);
}
