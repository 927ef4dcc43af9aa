/* Writes the chosen items as a table that a spreadsheet opens safely. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/exact_sum.h"
#include "io/export/printer.h"
#include "io/selection.h"
#include "io/text/span.h"

typedef struct {
  int64_t item;
  double weight, adds;
} Line;

typedef struct {
  const SqkProblem *problem;
  Line *lines;
  int64_t count;
} Sheet;

/* The item's own profit and that of its pairs with the other chosen items, rounded once. */
static double WhatItemAdds(const SqkProblem *problem, int64_t row, const uint8_t *chosen) {
  ExactSum sum = {0};
  ExactAdd(&sum, problem->own[row]);
  for (int64_t k = problem->offsets[row]; k < problem->offsets[row + 1]; k++)
    if (chosen[problem->columns[k]]) ExactAdd(&sum, 2 * problem->values[k]);
  return (double)ExactValue(&sum);
}

/* Decimal profits leave noise in the last bits of their sum. Whole numbers have none, and stay as they are. */
static double WithoutNoise(double sum) {
  char digits[sizeof "-1.23456789012345e-308"];
  if (sum == floor(sum)) return sum;
  snprintf(digits, sizeof digits, "%.*g", DBL_DIG, sum);
  return strtod(digits, NULL);
}

/* Quotation marks do not keep a spreadsheet from running a cell as a formula; an apostrophe before it does. */
static void PrintName(Printer *printer, const char *name) {
  PrintText(printer, strchr("=+-@", *name) ? "\"'" : "\"");
  for (; *name; name++) {
    const char letter[] = {*name, '\0'};
    PrintText(printer, *name == '"' ? "\"\"" : letter);
  }
  PrintText(printer, "\",");
}

/* Without the mark, Excel reads the file in the system's code page. */
static bool NeedsByteOrderMark(const Sheet *sheet) {
  const char **names = sheet->problem->origin.names;
  for (int64_t k = 0; names && k < sheet->count; k++)
    if (!IsAscii(SpanOf(names[sheet->lines[k].item]))) return true;
  return false;
}

static void PrintSheet(Printer *printer, const void *content) {
  const Sheet *sheet = content;
  const char **names = sheet->problem->origin.names;
  if (sheet->problem->team.rank > 0) return;
  if (NeedsByteOrderMark(sheet)) PrintText(printer, u8"\ufeff");
  PrintText(printer, "item,weight,adds\n");
  for (const Line *line = sheet->lines; line < sheet->lines + sheet->count; line++) {
    if (names)
      PrintName(printer, names[line->item]);
    else
      PrintInteger(printer, line->item, ",");
    PrintNumber(printer, line->weight, ",");
    PrintNumber(printer, WithoutNoise(line->adds), "\n");
  }
}

int WriteTable(const SqkProblem *problem, const char *path, const uint8_t *chosen) {
  SCOPED_POOL(scratch);
  const Team team = problem->team;
  Line *mine;
  int64_t count = 0;
  TRY(Agree(team.comm, ALLOCATE(&scratch, problem->rows, mine)));
  for (int64_t i = 0; i < problem->rows; i++) {
    if (!chosen[problem->first + i]) continue;
    mine[count] = (Line){problem->first + i, problem->weights[i], WhatItemAdds(problem, i, chosen)};
    count++;
  }
  Sheet sheet = {.problem = problem};
  TRY(GatherAll(team, &scratch, mine, count, sizeof *mine, &sheet.lines, &sheet.count));
  return PrintFile(team, path, PrintSheet, &sheet);
}
