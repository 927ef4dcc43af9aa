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

static void PrintObjective(Printer *printer, const SqkProblem *problem) {
  const double constant = problem->constraints.constant;
  PrintOnce(printer, problem->constraints.minimize ? "Minimize\n cost:" : "Maximize\n profit:");
  PrintLinear(printer, problem, problem->own);
  if (problem->pairs > 0) PrintQuadratic(printer, problem);
  if (constant == 0 || problem->team.rank > 0) return;
  PrintText(printer, constant < 0 ? " - " : " + ");
  PrintNumber(printer, fabs(constant), "\n");
}

static void PrintCountRow(Printer *printer, int64_t items, const char *name, const char *relation, int64_t count) {
  PrintText(printer, name);
  for (int64_t i = 0; i < items; i++) PrintTerm(printer, 1, i, "\n");
  PrintText(printer, relation);
  PrintInteger(printer, count, "\n");
}

/* A range takes two rows, since readers do not agree on how to write it in one. */
static void PrintCount(Printer *printer, int64_t items, int64_t least, int64_t most) {
  if (least == most) {
    PrintCountRow(printer, items, " count:", " = ", least);
    return;
  }
  if (least > 0) PrintCountRow(printer, items, " least:", " >= ", least);
  if (most < items) PrintCountRow(printer, items, " most:", " <= ", most);
}

/* As a row, since some readers reset a variable's bounds when they find it to be binary. */
static void PrintDemand(Printer *printer, int64_t item, bool included) {
  PrintText(printer, included ? " include_" : " exclude_");
  PrintInteger(printer, item, ": x");
  PrintInteger(printer, item, included ? " = 1\n" : " = 0\n");
}

static void PrintConflict(Printer *printer, Conflict conflict) {
  PrintText(printer, " conflict_");
  PrintInteger(printer, conflict.item, "_");
  PrintInteger(printer, conflict.partner, ": x");
  PrintInteger(printer, conflict.item, " + x");
  PrintInteger(printer, conflict.partner, " <= 1\n");
}

/* Process 0 alone prints these. */
static void PrintConstraints(Printer *printer, int64_t items, const Constraints *constraints) {
  if (constraints->counted) PrintCount(printer, items, constraints->least, constraints->most);
  for (int64_t i = 0; i < items; i++) {
    if (DemandOn(constraints, i) & DEMAND_INCLUDE) PrintDemand(printer, i, true);
    if (DemandOn(constraints, i) & DEMAND_EXCLUDE) PrintDemand(printer, i, false);
  }
  for (int64_t k = 0; k < constraints->conflict_count; k++) {
    const Conflict conflict = constraints->conflicts[k];
    if (conflict.item < conflict.partner) PrintConflict(printer, conflict);
  }
}

static void PrintLp(Printer *printer, const void *content) {
  const SqkProblem *problem = content;
  PrintObjective(printer, problem);
  PrintOnce(printer, "Subject To\n knapsack:");
  PrintLinear(printer, problem, problem->weights);
  PrintOnce(printer, " <= ");
  if (problem->team.rank == 0) {
    PrintNumber(printer, problem->capacity, "\n");
    PrintConstraints(printer, problem->items, &problem->constraints);
    PrintText(printer, "Binary\n");
  }
  for (int64_t i = 0; i < problem->rows; i++) {
    PrintText(printer, " x");
    PrintInteger(printer, problem->first + i, "\n");
  }
  EndSection(printer);
  PrintOnce(printer, "End\n");
}

int WriteLp(const SqkProblem *problem, const char *path) { return PrintFile(problem->team, path, PrintLp, problem); }
