/* One writer for each format that WriteInstance knows. All collective. */
#ifndef SQK_IO_EXPORT_WRITERS_H
#define SQK_IO_EXPORT_WRITERS_H

#include "problem/problem.h"

int WriteHdf5Instance(const SqkProblem *problem, const char *path);
int WriteEdgeList(const SqkProblem *problem, const char *path);
int WriteSdpa(const SqkProblem *problem, const char *path);
int WriteLp(const SqkProblem *problem, const char *path);

/* Where a local row's entries right of the diagonal begin. Not collective. */
static inline int64_t UpperStart(const SqkProblem *problem, int64_t row) {
  int64_t k = problem->offsets[row];
  while (k < problem->offsets[row + 1] && problem->columns[k] < problem->first + row) k++;
  return k;
}

#endif
