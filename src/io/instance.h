/* Instance files, whatever their format. All collective, with the same error on every process. */
#ifndef SQK_IO_INSTANCE_H
#define SQK_IO_INSTANCE_H

#include "core/options.h"
#include "io/text/notices.h"
#include "problem/problem.h"

/* Tells the format, reads, applies --budget or --capacity, and fills in the problem's origin. */
int ReadInstance(MPI_Comm comm, const char *path, const SqkOptions *options, SqkProblem **problem);
/* The HDF5 part of it: each process reads its own rows. The file's capacity is the one listed capacity. */
int ReadHdf5Instance(MPI_Comm comm, const char *path, SqkProblem **problem, Notices *notices);
/* The path's ending names the format. */
int WriteInstance(const SqkProblem *problem, const char *path);
/* Whether that ending is one of a text format. Not collective. */
bool HasTextEnding(const char *path);

/* Selection files: one chosen item a line, by name if the items have names, else by index from 0.
 * `chosen` has a 0 or 1 for every item, on every process. */
int ReadSelection(const SqkProblem *problem, const char *path, uint8_t *chosen);
int WriteSelection(const SqkProblem *problem, const char *path, const uint8_t *chosen);

#endif
