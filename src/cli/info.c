/* The command `sqk info` shows how a file is understood. */
#include <stdlib.h>

#include "cli/cli.h"

static SqkError Info(Call *call) {
  char *text;
  CHECK(SqkProblemInspect(MPI_COMM_WORLD, call->operands[0], call->options, &call->problem));
  PrintNotices(call);
  CHECK(SqkProblemConstrain(call->problem, call->options));
  CHECK(SqkProblemDescribe(call->problem, IsOn(call, "json"), &text));
  if (call->speaks) puts(text);
  free(text);
  return SQK_OK;
}

const Command info_command = {
    .name = "info",
    .operands = "INSTANCE [options]",
    .summary = "show how a file is understood",
    .details = "Prints an instance's format, sizes, ranges and constraints. It needs no capacity.",
    .operand_count = 1,
    .uses = SQK_FOR_READING | SQK_FOR_CONSTRAINING | SQK_FOR_REPORTING,
    .run = Info};
