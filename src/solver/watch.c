/* What hangs on the iterations: the caller's monitor, the history and the periodic checkpoint. */
#include <stdarg.h>

#include "core/machine.h"
#include "solver/session.h"

/* Seconds between the monitor's calls from within a long step. */
static const double tick_interval = 0.1;

static void CallMonitor(Session *session, const char *message) {
  const double now = Now();
  session->next_tick = now + tick_interval;
  session->progress.seconds = now - session->started;
  session->progress.products = session->model.profits.block_products;
  session->progress.message = message;
  if (session->monitor && session->monitor(&session->progress, session->monitor_context))
    session->halt.requested = true;
  session->progress.message = NULL;
}

void Tell(Session *session, const char *format, ...) {
  char message[2 * MESSAGE_BYTES];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  CallMonitor(session, message);
}

void Tick(void *context) {
  Session *session = context;
  if (session->progress.rank > 0 && Now() >= session->next_tick) CallMonitor(session, NULL);
}

void RecordProgress(Session *session, const char *phase) {
  const Relaxation *run = &session->run;
  const double scale = session->model.scale;
  SqkProgress *progress = &session->progress;
  *progress =
      (SqkProgress){phase, .iterations = run->state.iterations, .rank = run->point.rank,
                    .relaxation = run->point.value / scale, .upper_bound = run->prover.best.multipliers.bound / scale};
  CallMonitor(session, NULL);
  const double entry[HISTORY_COLUMNS] = {session->earlier_seconds + progress->seconds, (double)progress->products,
                                         (double)progress->rank, progress->relaxation, progress->upper_bound};
  HistoryAppend(session->history, entry);
}

static int SaveIfDue(Session *session) {
  if (!session->options->checkpoint) return 0;
  int64_t due = Now() >= session->next_checkpoint;
  TRY(MaxIntegers(session->model.team, &due, 1));
  if (due && SaveCheckpoint(session)) Tell(session, "warning: no checkpoint was written: %s", ErrorMessage());
  return 0;
}

int WatchRelaxation(Relaxation *run, void *context) {
  (void)run;
  RecordProgress(context, "relax");
  return SaveIfDue(context);
}

int WatchSearch(void *context) {
  RecordProgress(context, "select");
  return SaveIfDue(context);
}
