/* Opens and closes a session, and stands between its driver and the caller. */
#include "solver/session.h"

#include <stdarg.h>
#include <stdlib.h>

#include "core/machine.h"
#include "io/hdf5/store.h"
#include "io/shared_output.h"
#include "solver/library.h"
#include "solver/result.h"

/* Seconds between the monitor's calls from within a long step. */
static const double tick_interval = 0.1;
/* Of the free memory; the rest is for the libraries and for error in the estimates. */
static const double usable_share = 0.9;

static void CallMonitor(Session *session, const char *message) {
  const double now = Now();
  SqkProgress progress = session->progress;
  if (!progress.phase) progress.phase = session->history->kind == HISTORY_OF_TREE ? "tree" : "relax";
  if (session->products) progress.products = *session->products;
  progress.seconds = now - session->started;
  progress.message = message;
  progress.seconds_left = now < session->expected_end ? session->expected_end - now : NAN;
  progress.target_gap = session->target_gap;
  session->progress.seconds = progress.seconds;
  session->next_tick = now + tick_interval;
  if (session->monitor && session->monitor(&progress, session->monitor_context)) session->halt.requested = true;
}

static void Tick(void *context) {
  Session *session = context;
  if (session->progress.phase && Now() >= session->next_tick) CallMonitor(session, NULL);
}

void Tell(Session *session, const char *format, ...) {
  char message[2 * MESSAGE_BYTES];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  CallMonitor(session, message);
}

void ShowProgress(Session *session, SqkProgress progress) {
  session->progress = progress;
  CallMonitor(session, NULL);
}

double SecondsIn(const Session *session, Stage stage) { return StageSeconds(stage) - session->stage_seconds[stage]; }

int StatusOfHalt(Session *session, SqkStatus *status) {
  int64_t requested = HaltRequested(&session->halt);
  TRY(MaxIntegers(session->problem->team, &requested, 1));
  session->halt.requested = requested;
  *status = requested ? SQK_INTERRUPTED : SQK_TIME_LIMIT;
  return 0;
}

int AvailableBytes(const Session *session, double *bytes) {
  *bytes = 1e9 * session->options->memory;
  if (*bytes > 0) return 0;
  TRY(FreeMemoryShare(session->problem->team, bytes));
  *bytes *= usable_share;
  return 0;
}

int CheckpointIsDue(const Session *session, bool *due) {
  *due = false;
  if (!session->options->checkpoint) return 0;
  int64_t passed = Now() >= session->next_checkpoint;
  TRY(MaxIntegers(session->problem->team, &passed, 1));
  *due = passed;
  return 0;
}

void NoteCheckpoint(Session *session, bool written) {
  if (written) session->checkpoint_damaged = false;
  session->next_checkpoint = Now() + session->options->checkpoint_every;
}

void NoteResumption(Session *session, bool from_previous, const char *unit, int64_t count) {
  const History *history = session->history;
  session->checkpoint_damaged = from_previous;
  if (from_previous)
    Tell(session, "warning: %s; resuming from the previous checkpoint", ErrorMessage());
  else if (!session->options->quiet)
    Tell(session, "resuming from the checkpoint, at %s %" PRId64, unit, count);
  session->earlier_seconds = history->count > 0 ? history->columns[HISTORY_SECONDS][history->count - 1] : 0;
}

/* A result is HDF5 whatever its ending, while SqkCheckOutputs must let a pipe or an export pass. */
static int CheckResultPath(Team team, const char *path) {
  TRY(Agree(team.comm, path && team.rank == 0 ? CheckStorePath(path) : 0));
  return path && team.size > 1 && SharedOutputProbe(team, path) ? ERROR_INPUT : 0;
}

static int Drive(Driver driver, Session *session, SqkResult *result) {
  session->begun = Now();
  session->started = session->begun - session->problem->origin.seconds;
  session->next_checkpoint = session->begun + session->options->checkpoint_every;
  session->target_gap = NAN;
  session->expected_end = NAN;
  session->halt = (Halt){.deadline = INFINITY, .tick = Tick, .tick_context = session};
  TRY(CheckResultPath(session->problem->team, session->options->out));
  TRY(CheckResultPath(session->problem->team, session->options->proof));
  TRY(ALLOCATE(&session->pool, 1, session->history));
  session->allreductions = AllreductionCount();
  for (int stage = 0; stage < STAGE_COUNT; stage++) session->stage_seconds[stage] = StageSeconds((Stage)stage);
  return driver(session, result);
}

SqkError RunSession(Driver driver, const SqkProblem *problem, const SqkOptions *options, SqkMonitor monitor,
                    void *context, SqkResult **result) {
  if (RequireArguments(problem && result)) return SQK_BAD_INPUT;
  *result = NULL;
  SqkError error = SqkCheckOutputs(problem->team.comm, NULL, options);
  if (error) return error;
  SqkResult *made = calloc(1, sizeof *made);
  if (!made) return PublicError(FAILURE("out of memory"));
  Session session = {
      .problem = problem, .options = OptionsOrDefaults(options), .monitor = monitor, .monitor_context = context};
  error = PUBLIC_CALL(Drive(driver, &session, made));
  PoolEmpty(&session.pool);
  ForgetSignal();
  if (error)
    SqkResultDestroy(made);
  else
    *result = made;
  return error;
}
