/* Files of chosen items. `chosen` has a 0 or 1 for every item, on every process. All collective. */
#ifndef SQK_IO_SELECTION_H
#define SQK_IO_SELECTION_H

#include "problem/problem.h"

/* One chosen item a line, by name if the items have names, else by index from 0. */
int ReadSelection(const SqkProblem *problem, const char *path, uint8_t *chosen);
int WriteSelection(const SqkProblem *problem, const char *path, const uint8_t *chosen);
/* The chosen items as CSV: the name, the weight, and what the selection would lose without the item. */
int WriteTable(const SqkProblem *problem, const char *path, const uint8_t *chosen);

#endif
