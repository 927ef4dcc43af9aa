/* Reads the instance that a command names, and passes on the warnings. */
#include "cli/cli.h"

/* A notice may bear on the answer, so --quiet does not hide it. */
void PrintNotices(const Call *call) {
  if (!call->speaks) return;
  for (int64_t k = 0; SqkProblemNoticeAt(call->problem, k); k++)
    fprintf(stderr, "sqk: warning: %s\n", SqkProblemNoticeAt(call->problem, k));
}

SqkError ReadProblem(Call *call) {
  CHECK(SqkProblemRead(MPI_COMM_WORLD, call->operands[0], call->options, &call->problem));
  PrintNotices(call);
  return SQK_OK;
}
