/* Writes a selection file: the chosen items, one a line. */
#include "io/selection.h"
#include "io/export/printer.h"

typedef struct {
  const SqkProblem *problem;
  const uint8_t *chosen;
} Choice;

static void PrintChoice(Printer *printer, const void *content) {
  const Choice *choice = content;
  const SqkProblem *problem = choice->problem;
  if (problem->team.rank > 0) return;
  for (int64_t i = 0; i < problem->items; i++) {
    if (!choice->chosen[i]) continue;
    if (problem->origin.names)
      PrintText(printer, problem->origin.names[i]);
    else
      PrintInteger(printer, i, "");
    PrintText(printer, "\n");
  }
}

int WriteSelection(const SqkProblem *problem, const char *path, const uint8_t *chosen) {
  return PrintFile(problem->team, path, PrintChoice, &(Choice){problem, chosen});
}
