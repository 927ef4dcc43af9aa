/* The public calls that read files. */
#include "io/instance.h"
#include "io/text/config.h"
#include "solver/library.h"

SqkError SqkProblemRead(MPI_Comm comm, const char *path, const SqkOptions *options, SqkProblem **problem) {
  if (RequireArguments(path && problem && comm != MPI_COMM_NULL)) return SQK_BAD_INPUT;
  *problem = NULL;
  return PUBLIC_CALL(ReadInstance(comm, path, OptionsOrDefaults(options), problem));
}

SqkError SqkOptionsRead(SqkOptions *options, const char *path) {
  if (RequireArguments(options && path)) return SQK_BAD_INPUT;
  return PublicError(ReadConfig(options, path));
}
