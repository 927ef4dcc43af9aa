/* The command `sqk generate` writes a random instance. */
#include "cli/cli.h"

static SqkError Generate(Call *call) {
  const char *out = SqkOptionsGet(call->options, "out");
  if (!out) return Complain(call, "generate needs --out FILE");
  CHECK(SqkCheckOutputs(MPI_COMM_WORLD, NULL, call->options));
  CHECK(SqkProblemGenerate(MPI_COMM_WORLD, call->operands[0], call->options, &call->problem));
  return SqkProblemWrite(call->problem, out);
}

const Command generate_command = {
    .name = "generate",
    .operands = "gallo|integral --items N --out FILE [options]",
    .summary = "write a random instance",
    .details =
        "Writes a random instance, as .h5, .txt (edge list), .dat-s (SDPA) or .lp. In gallo, entries of C go\n"
        "from 1 to 100 and weights from 1 to 50. In integral, the items with odd index are the optimum.",
    .operand_count = 1,
    .uses = SQK_FOR_GENERATING | SQK_FOR_WRITING,
    .run = Generate};
