/* The random families of Tang and Toh's experiments. */
#ifndef SQK_PROBLEM_GENERATE_H
#define SQK_PROBLEM_GENERATE_H

#include "core/options.h"
#include "problem/problem.h"

/* The instance depends on the options alone, never on the number of processes. Collective. */
int GenerateProblem(MPI_Comm comm, const char *family, const SqkOptions *options, SqkProblem **problem);

#endif
