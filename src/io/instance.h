/* Instance files, whatever their format. All collective, with the same error on every process. */
#ifndef SQK_IO_INSTANCE_H
#define SQK_IO_INSTANCE_H

#include "core/options.h"
#include "problem/problem.h"

/* Tells the format, reads, applies --budget or --capacity, and fills in the problem's origin. With --count or
 * without `needs_capacity`, an absent capacity lets everything fit. */
int ReadInstance(MPI_Comm comm, const char *path, const SqkOptions *options, bool needs_capacity, SqkProblem **problem);
/* The path's ending names the format. */
int WriteInstance(const SqkProblem *problem, const char *path);
/* Whether that ending is one of a text format. Not collective. */
bool HasTextEnding(const char *path);

#endif
