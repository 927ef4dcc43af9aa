/* Instance files, whatever their format. All collective, with the same error on every process. */
#ifndef SQK_IO_INSTANCE_H
#define SQK_IO_INSTANCE_H

#include "core/options.h"
#include "io/text/notices.h"
#include "problem/problem.h"

/* Tells the format, reads, applies --budget or --capacity, and fills in the problem's origin. With --count or
 * without `needs_capacity`, an absent capacity lets everything fit. */
int ReadInstance(MPI_Comm comm, const char *path, const SqkOptions *options, bool needs_capacity, SqkProblem **problem);
/* The HDF5 part of it: each process reads its own rows. The file's capacity is the one listed capacity. */
int ReadHdf5Instance(MPI_Comm comm, const char *path, SqkProblem **problem, Notices *notices);
/* The path's ending names the format. */
int WriteInstance(const SqkProblem *problem, const char *path);
/* Whether that ending is one of a text format. Not collective. */
bool HasTextEnding(const char *path);

/* The problem's own constraints together with the options', in arrays from the pool. Counts intersect, and `most` is
 * at most the number of items. Constraints that contradict each other are no error. */
int ResolveConstraints(const SqkProblem *problem, const SqkOptions *options, Pool *pool, Constraints *constraints);
/* Completes "the instance has …" with one thing that the constraints ask, or is NULL. Not collective. */
const char *ConstraintPhrase(const Constraints *constraints);

/* Selection files: one chosen item a line, by name if the items have names, else by index from 0.
 * `chosen` has a 0 or 1 for every item, on every process. */
int ReadSelection(const SqkProblem *problem, const char *path, uint8_t *chosen);
int WriteSelection(const SqkProblem *problem, const char *path, const uint8_t *chosen);
/* The chosen items as CSV: the name, the weight, and what the selection would lose without the item. */
int WriteTable(const SqkProblem *problem, const char *path, const uint8_t *chosen);

#endif
