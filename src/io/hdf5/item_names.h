/* The items' names as a dataset, for every file that reports a selection. */
#ifndef SQK_IO_HDF5_ITEM_NAMES_H
#define SQK_IO_HDF5_ITEM_NAMES_H

#include "io/hdf5/store.h"
#include "problem/problem.h"

/* If the items have names, puts /names at fields[*count], with its text from the pool, and counts it. Collective. */
int AppendNamesField(const SqkProblem *problem, Pool *pool, Field *fields, int *count);

#endif
