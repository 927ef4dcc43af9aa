/* Where the commands that solve put their answers. */
#include <string.h>
#include <strings.h>

#include "cli/cli.h"

static void WarnOfEnding(const Call *call, const char *option, const char *content) {
  const char *path = SqkOptionsGet(call->options, option);
  const char *ending = path ? strrchr(path, '.') : NULL;
  if (!call->speaks || !ending || strcasecmp(ending, ".csv") != 0) return;
  fprintf(stderr, "sqk: warning: --%s writes %s, though its file ends in .csv; --table writes one for a spreadsheet\n",
          option, content);
}

SqkError CheckAnswerFiles(const Call *call) {
  CHECK(SqkCheckOutputs(MPI_COMM_WORLD, call->operands[0], call->options));
  WarnOfEnding(call, "selection", "a bare list");
  WarnOfEnding(call, "out", "HDF5");
  return SQK_OK;
}

static bool GoesToStandardOutput(const Call *call, const char *option) {
  const char *path = SqkOptionsGet(call->options, option);
  return path && strcmp(path, "-") == 0;
}

FILE *SummaryStream(const Call *call) {
  return GoesToStandardOutput(call, "selection") || GoesToStandardOutput(call, "table") ? stderr : stdout;
}
