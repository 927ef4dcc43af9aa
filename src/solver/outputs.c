/* The public calls that write an instance, and that look at the outputs before any work is done. */
#include <stdio.h>
#include <string.h>

#include "io/draft.h"
#include "io/hdf5/store.h"
#include "io/instance.h"
#include "io/shared_output.h"
#include "solver/library.h"

SqkError SqkProblemWrite(const SqkProblem *problem, const char *path) {
  if (RequireArguments(problem && path)) return SQK_BAD_INPUT;
  return PUBLIC_CALL(WriteInstance(problem, path));
}

typedef struct {
  const char *role, *path; /* the path is NULL if the role is not filled */
} Use;

/* The outputs come first. */
enum { OUT, PROOF, SELECTION, TABLE, CHECKPOINT, PREVIOUS, OUTPUT_COUNT };

static bool LeadToSameFile(const char *one, const char *other) {
  struct stat first, second;
  if (IsDash(one) || IsDash(other)) return false;
  return stat(one, &first) == 0 && stat(other, &second) == 0 && S_ISREG(first.st_mode) && IsSameFile(&first, &second);
}

/* Compares names, so it works before the files exist. A path that names a draft of the other counts as the same,
 * because it would be removed as an abandoned draft. */
static bool NameSamePlace(const Output *output, const char *path) {
  Output other;
  if (output->in_place || OutputLocate(&other, path) || other.in_place) return false;
  return strcmp(output->target, other.target) == 0 || IsDraftOf(output->target, other.target) ||
         IsDraftOf(other.target, output->target);
}

/* Refuses an output that is the same file as any use after it in the list. */
static int CheckAgainstLater(const Use *uses, int count, int index) {
  ASSERT(index < OUTPUT_COUNT && uses[index].path);
  Output output;
  TRY(OutputLocate(&output, uses[index].path));
  for (int k = index + 1; k < count; k++) {
    if (!uses[k].path) continue;
    /* A run killed while it replaced its checkpoint may leave these two as links to one file. */
    const bool may_be_linked = index == CHECKPOINT && k == PREVIOUS;
    if (NameSamePlace(&output, uses[k].path) || (!may_be_linked && LeadToSameFile(output.path, uses[k].path)))
      return BAD_INPUT("%s: %s and %s are the same file", output.path, uses[index].role, uses[k].role);
  }
  return 0;
}

static int CheckOnProcess0(const char *instance, const SqkOptions *options) {
  char previous[PATH_MAX + sizeof PREVIOUS_ENDING];
  if (options->checkpoint) snprintf(previous, sizeof previous, "%s" PREVIOUS_ENDING, options->checkpoint);
  const Use uses[] = {[OUT] = {"--out", options->out},
                      [PROOF] = {"--proof", options->proof},
                      [SELECTION] = {"--selection", options->selection},
                      [TABLE] = {"--table", options->table},
                      [CHECKPOINT] = {"--checkpoint", options->checkpoint},
                      [PREVIOUS] = {"the previous checkpoint", options->checkpoint ? previous : NULL},
                      {"the instance", instance},
                      {"--pairs", options->pairs},
                      {"--weights", options->weights},
                      {"--conflicts", options->conflicts},
                      {"--config", options->config},
                      {"--start", options->start}};
  if (options->checkpoint && IsStream(options->checkpoint))
    return BAD_INPUT("%s: a checkpoint must be a regular file", options->checkpoint);
  for (int k = 0; k < OUTPUT_COUNT; k++)
    if (uses[k].path && CheckAgainstLater(uses, sizeof uses / sizeof *uses, k)) return ERROR_INPUT;
  for (int k = 0; k < OUTPUT_COUNT; k++)
    if (uses[k].path && OutputProbe(uses[k].path)) return ERROR_INPUT;
  return 0;
}

static int CheckOutputs(Team team, const char *instance, const SqkOptions *options) {
  TRY(Agree(team.comm, team.rank == 0 ? CheckOnProcess0(instance, options) : 0));
  if (team.size == 1) return 0;
  /* Process 0 alone writes text. Under any other ending, --out may be HDF5, which all processes write. */
  if (options->out && !HasTextEnding(options->out) && SharedOutputProbe(team, options->out)) return ERROR_INPUT;
  if (options->proof && SharedOutputProbe(team, options->proof)) return ERROR_INPUT;
  if (options->checkpoint && SharedOutputProbe(team, options->checkpoint)) return ERROR_INPUT;
  return 0;
}

SqkError SqkCheckOutputs(MPI_Comm comm, const char *instance, const SqkOptions *options) {
  if (RequireArguments(comm != MPI_COMM_NULL)) return SQK_BAD_INPUT;
  return PUBLIC_CALL(CheckOutputs(TeamOf(comm), instance, OptionsOrDefaults(options)));
}
