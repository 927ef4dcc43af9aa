/* The command `sqk verify` checks a proof or a result file against its instance. */
#include <stdlib.h>

#include "cli/cli.h"

static SqkError Verify(Call *call) {
  bool holds;
  char *report;
  CHECK(ReadProblem(call));
  CHECK(SqkProblemConstrain(call->problem, call->options));
  CHECK(SqkVerify(call->problem, call->operands[1], IsOn(call, "json"), &holds, &report));
  if (call->speaks) puts(report);
  free(report);
  call->exit_code = holds ? 0 : EXIT_REJECTED;
  return SQK_OK;
}

const Command verify_command = {
    .name = "verify",
    .operands = "INSTANCE FILE.h5 [options]",
    .summary = "check a proof or a result against its instance",
    .details =
        "Recomputes the selection's weight and profit, and checks the bound: by the proof that optimize wrote,\n"
        "or by the certificate in a result of solve. Give it the run's capacity and constraints again.\n"
        "Exit codes: 0 the file holds, 1 it does not, 2 bad input.",
    .operand_count = 2,
    .uses = SQK_FOR_READING | SQK_FOR_CONSTRAINING | SQK_FOR_REPORTING,
    .run = Verify};
