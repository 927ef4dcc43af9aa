/* Tells the monitor and the history where a solve stands, and writes its checkpoints when they are due. */
#include "core/machine.h"
#include "relax/forecast.h"
#include "solver/solve.h"

static void RecordProgress(Solve *solve, const char *phase) {
  Session *session = solve->session;
  const Relaxation *run = &solve->run;
  const SqkProgress progress = {.phase = phase,
                                .iterations = run->work.iterations,
                                .products = solve->model.profits.block_products,
                                .rank = run->point.rank,
                                .relaxation = run->point.value / solve->model.scale,
                                .upper_bound = UnscaledBound(&solve->model, BestBound(run))};
  ShowProgress(session, progress);
  const double entry[HISTORY_COLUMNS] = {session->earlier_seconds + session->progress.seconds,
                                         (double)progress.products, (double)progress.rank, progress.relaxation,
                                         progress.upper_bound};
  HistoryAppend(session->history, entry);
}

void WarnOfCheckpoint(Solve *solve) { Tell(solve->session, "warning: no checkpoint was written: %s", ErrorMessage()); }

static int Watch(Solve *solve, const char *phase) {
  bool due;
  RecordProgress(solve, phase);
  TRY(CheckpointIsDue(solve->session, &due));
  if (due && SaveCheckpoint(solve)) WarnOfCheckpoint(solve);
  return 0;
}

/* The work that is left goes at the pace of the work so far. */
static void ExpectEnd(Solve *solve, double work_left) {
  const double now = Now();
  const double work = solve->run.pace.work;
  solve->session->expected_end = work > 0 ? now + work_left * (now - solve->relaxing_since) / work : NAN;
}

int WatchRelaxation(void *context) {
  Solve *solve = context;
  ExpectEnd(solve, WorkForeseen(&solve->run));
  return Watch(solve, "relax");
}

static void WatchProof(void *context, int64_t steps, double share) {
  Solve *solve = context;
  CountWork(&solve->run);
  ExpectEnd(solve, HasStopped(&solve->run) ? NAN : ProofWorkLeft(&solve->run, steps, share));
  RecordProgress(solve, "relax");
}

void BeginWatching(Solve *solve) {
  const RelaxSettings *settings = &solve->run.settings;
  solve->relaxing_since = Now();
  solve->session->target_gap = settings->stop == STOP_GAP ? settings->gap : NAN;
  solve->run.prover.watch = WatchProof;
  solve->run.prover.context = solve;
}

void EndWatching(Solve *solve) {
  solve->session->expected_end = NAN;
  RecordProgress(solve, "relax");
  solve->session->target_gap = NAN;
}

int WatchSearch(void *solve) { return Watch(solve, "select"); }
