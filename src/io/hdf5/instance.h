/* Instances in HDF5. Each process reads and writes its own rows. All collective. */
#ifndef SQK_IO_HDF5_INSTANCE_H
#define SQK_IO_HDF5_INSTANCE_H

#include "io/text/notices.h"
#include "problem/problem.h"

/* The file's capacity is the one listed capacity. */
int ReadHdf5Instance(MPI_Comm comm, const char *path, SqkProblem **problem, Notices *notices);
int WriteHdf5Instance(const SqkProblem *problem, const char *path);

#endif
