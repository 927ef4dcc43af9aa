/* One writer for each text format that WriteInstance knows. All collective. */
#ifndef SQK_IO_EXPORT_WRITERS_H
#define SQK_IO_EXPORT_WRITERS_H

#include "problem/problem.h"

int WriteEdgeList(const SqkProblem *problem, const char *path);
int WriteSdpa(const SqkProblem *problem, const char *path);
int WriteLp(const SqkProblem *problem, const char *path);

#endif
