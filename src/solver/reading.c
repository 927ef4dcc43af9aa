/* The public calls that read files. */
#include "io/instance.h"
#include "io/resolve_constraints.h"
#include "io/text/config.h"
#include "solver/library.h"

SqkError SqkProblemRead(MPI_Comm comm, const char *path, const SqkOptions *options, SqkProblem **problem) {
  if (RequireArguments(path && problem && comm != MPI_COMM_NULL)) return SQK_BAD_INPUT;
  *problem = NULL;
  return PUBLIC_CALL(ReadInstance(comm, path, OptionsOrDefaults(options), true, problem));
}

SqkError SqkProblemInspect(MPI_Comm comm, const char *path, const SqkOptions *options, SqkProblem **problem) {
  if (RequireArguments(path && problem && comm != MPI_COMM_NULL)) return SQK_BAD_INPUT;
  *problem = NULL;
  return PUBLIC_CALL(ReadInstance(comm, path, OptionsOrDefaults(options), false, problem));
}

static int Constrain(SqkProblem *problem, const SqkOptions *options) {
  Constraints joined;
  TRY(ResolveConstraints(problem, options, &problem->pool, &joined));
  PoolRelease(&problem->pool, problem->constraints.demands);
  PoolRelease(&problem->pool, problem->constraints.conflicts);
  problem->constraints = joined;
  return 0;
}

SqkError SqkProblemConstrain(SqkProblem *problem, const SqkOptions *options) {
  if (RequireArguments(problem)) return SQK_BAD_INPUT;
  return PUBLIC_CALL(Constrain(problem, options));
}

SqkError SqkOptionsRead(SqkOptions *options, const char *path) {
  if (RequireArguments(options && path)) return SQK_BAD_INPUT;
  return PublicError(ReadConfig(options, path));
}
