/* What the files of SqkSolve's driver share. All collective. */
#ifndef SQK_SOLVER_SOLVE_H
#define SQK_SOLVER_SOLVE_H

#include "relax/relax.h"
#include "select/search.h"
#include "solver/session.h"

typedef struct {
  Session *session;
  Model model;
  Relaxation run;
  Selector selector;
  SearchState search;
  bool relaxed; /* the relaxation has ended, and not by a halt */
  SqkStatus status;

  uint64_t fingerprint;
  bool already_finished; /* by the checkpoint that was resumed */
  int64_t resumed_at;
  double relaxing_since; /* on the clock of Now() */
  bool rank_is_cut;      /* by the memory */
  double estimated_bytes;
} Solve;

/* A checkpoint stores a halt of either kind as the time limit. */
static inline SqkStatus StatusOf(StopReason reason) {
  if (reason == RELAX_HALTED) return SQK_TIME_LIMIT;
  if (reason == RELAX_RANK_LIMIT) return SQK_RANK_LIMIT;
  return reason == RELAX_STALLED ? SQK_STALLED : SQK_CONVERGED;
}

/* solve_plan.c: checks that the model can be built; chooses the relaxation's settings from the options and memory;
 * and, once there is a first point, says what the run is likely to need. */
int CheckRoomForModel(const Solve *solve);
int PlanRelaxation(Solve *solve, RelaxSettings *settings);
int EstimateMemory(Solve *solve);

/* solve_progress.c: the first two enclose the relaxation, and the next are the monitors of the two phases. */
void BeginWatching(Solve *solve);
void EndWatching(Solve *solve);
int WatchRelaxation(void *context);
int WatchSearch(void *solve);
/* With the current error's message. */
void WarnOfCheckpoint(Solve *solve);

/* solve_resume.c: starts from the checkpoint, from --start or afresh; writes the checkpoint, if there is to be one. */
int StartOrResume(Solve *solve);
int SaveCheckpoint(Solve *solve);

/* solve_report.c: fills in the result, and writes the files that the options name. */
int ReportSolve(Solve *solve, SqkResult *result);

#endif
