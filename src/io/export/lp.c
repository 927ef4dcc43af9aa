/* The knapsack problem in CPLEX's LP format, one term a line because readers limit a line's length. Item i is xi. */
#include <math.h>

#include "io/export/printer.h"
#include "io/export/writers.h"

static void PrintTerm(Printer *printer, double coefficient, int64_t item, const char *after) {
  PrintText(printer, coefficient < 0 ? " - " : " + ");
  PrintNumber(printer, fabs(coefficient), " x");
  PrintInteger(printer, item, after);
}

/* Zeros too, so that a reader numbers its variables as the items. */
static void PrintLinear(Printer *printer, const SqkProblem *problem, const double *coefficients) {
  for (int64_t i = 0; i < problem->rows; i++) PrintTerm(printer, coefficients[i], problem->first + i, "\n");
  EndSection(printer);
}

/* The format halves the bracket, and a pair earns twice its entry of C. */
static void PrintQuadratic(Printer *printer, const SqkProblem *problem) {
  PrintOnce(printer, " + [\n");
  for (int64_t i = 0; i < problem->rows; i++) {
    for (int64_t k = UpperStart(problem, i); k < problem->offsets[i + 1]; k++) {
      PrintTerm(printer, 4 * problem->values[k], problem->first + i, " * x");
      PrintInteger(printer, problem->columns[k], "\n");
    }
  }
  EndSection(printer);
  PrintOnce(printer, " ] / 2\n");
}

static void PrintLp(Printer *printer, const void *content) {
  const SqkProblem *problem = content;
  PrintOnce(printer, "Maximize\n profit:");
  PrintLinear(printer, problem, problem->own);
  if (problem->pairs > 0) PrintQuadratic(printer, problem);
  PrintOnce(printer, "Subject To\n knapsack:");
  PrintLinear(printer, problem, problem->weights);
  PrintOnce(printer, " <= ");
  if (problem->team.rank == 0) PrintNumber(printer, problem->capacity, "\nBinary\n");
  for (int64_t i = 0; i < problem->rows; i++) {
    PrintText(printer, " x");
    PrintInteger(printer, problem->first + i, "\n");
  }
  EndSection(printer);
  PrintOnce(printer, "End\n");
}

int WriteLp(const SqkProblem *problem, const char *path) { return PrintFile(problem->team, path, PrintLp, problem); }
