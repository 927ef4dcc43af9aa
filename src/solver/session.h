/* What any driver needs for one call: the clock and limits, halts, the caller's monitor, the history, and the timing of
 * checkpoints. Calls are collective unless they say otherwise. */
#ifndef SQK_SOLVER_SESSION_H
#define SQK_SOLVER_SESSION_H

#include "core/halt.h"
#include "core/options.h"
#include "core/profile.h"
#include "io/hdf5/history.h"
#include "problem/problem.h"

typedef struct {
  const SqkProblem *problem;
  const SqkOptions *options;
  Halt halt;

  SqkMonitor monitor;
  void *monitor_context;
  SqkProgress progress;    /* as the driver last gave it; without a phase until then */
  const int64_t *products; /* the driver's running count, if it has one */
  double target_gap;       /* for the monitor; NaN if the driver has none, like the next */
  double expected_end;     /* on the clock of Now() */
  double next_tick;
  History *history;

  double begun;                      /* the call */
  double started;                    /* as if the call had begun by reading the instance */
  double earlier_seconds;            /* of the runs that this one resumes */
  double stage_seconds[STAGE_COUNT]; /* when the call began, like the next */
  int64_t allreductions;

  double next_checkpoint;
  bool checkpoint_damaged; /* the file in its place must not become the previous one */
  Pool pool;
} Session;

/* Fills in the result, and writes the files that the options name. */
typedef int (*Driver)(Session *session, SqkResult *result);

/* The frame of a public call that solves: checks the arguments and the outputs, and runs the driver in a session. */
SqkError RunSession(Driver driver, const SqkProblem *problem, const SqkOptions *options, SqkMonitor monitor,
                    void *context, SqkResult **result);

/* After a halt: an interruption if any process was asked to stop, and the time limit otherwise. */
int StatusOfHalt(Session *session, SqkStatus *status);
/* What this process may allocate: --memory, or its share of what is free. */
int AvailableBytes(const Session *session, double *bytes);

/* Whether --checkpoint-every has passed on any process. */
int CheckpointIsDue(const Session *session, bool *due);
/* To be called after each attempt to write one. Not collective. */
void NoteCheckpoint(Session *session, bool written);
/* After reading one, with its history: takes up its time, and tells at which of its `unit`s it was. Not collective. */
void NoteResumption(Session *session, bool from_previous, const char *unit, int64_t count);

/* None of the rest is collective. */

/* Passes a line for the user to the monitor. */
void Tell(Session *session, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Passes the progress to the monitor, with the time filled in. */
void ShowProgress(Session *session, SqkProgress progress);
/* Since the call began, in this stage and not in one within it. */
double SecondsIn(const Session *session, Stage stage);

#endif
