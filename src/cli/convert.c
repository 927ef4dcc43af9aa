/* The command `sqk convert` writes an instance in another format. */
#include "cli/cli.h"

static SqkError Convert(Call *call) {
  const char *out = SqkOptionsGet(call->options, "out");
  if (!out) return Complain(call, "convert needs --out FILE");
  CHECK(SqkCheckOutputs(MPI_COMM_WORLD, call->operands[0], call->options));
  CHECK(ReadProblem(call));
  CHECK(SqkProblemConstrain(call->problem, call->options));
  return SqkProblemWrite(call->problem, out);
}

const Command convert_command = {
    .name = "convert",
    .operands = "INSTANCE --out FILE [options]",
    .summary = "write an instance in another format",
    .details =
        "The ending of FILE names the format: .h5, .txt (edge list), .dat-s (the relaxation, for SDP solvers)\n"
        "or .lp (the knapsack problem, for integer solvers). Only .lp can hold constraints.",
    .operand_count = 1,
    .uses = SQK_FOR_READING | SQK_FOR_CONSTRAINING | SQK_FOR_WRITING,
    .run = Convert};
