/* The public solve: relax, certify, select, report. */
#include <slepceps.h>
#include <stdlib.h>

#include "core/machine.h"
#include "solver/library.h"
#include "solver/session.h"

/* Where the phases must end, as shares of the time that a limit leaves once the run has begun. */
static const double relax_share = 0.7, certify_share = 0.8, select_share = 0.95;
/* Ending a run takes passes that no halt can cut: about this many times as long as setting it up. */
static const double closing_factor = 1.5;

typedef struct {
  double relax, certify, select;
} Deadlines;

static Deadlines ShareTime(const Session *session, double setup_seconds) {
  const double now = Now(), left = session->started + session->options->time_limit - now;
  const double closing = fmin(left / 2, closing_factor * setup_seconds), usable = left - closing;
  return (Deadlines){now + relax_share * usable, now + certify_share * usable,
                     now + select_share * usable + closing / 2};
}

/* The eigensolver may be needed first after hours, which is too late to hear of a typing slip. */
static int CheckEigensolverOptions(MPI_Comm comm) {
  EPS solver;
  TRY(EPSCreate(comm, &solver));
  const bool wrong = EPSSetOptionsPrefix(solver, "sqk_") || EPSSetFromOptions(solver);
  EPSDestroy(&solver);
  return Agree(comm, wrong ? BAD_INPUT("an option for SLEPc is wrong: %s", ErrorMessage()) : 0);
}

/* SqkCheckOutputs lets a pipe pass, as an instance may go to one. */
static int CheckResultPath(Team team, const char *path) {
  return Agree(team.comm, path && team.rank == 0 ? CheckStorePath(path) : 0);
}

static int SetUp(Session *session) {
  IN_STAGE(Setup);
  RelaxSettings settings;
  TRY(CheckResultPath(session->problem->team, session->options->out));
  TRY(CheckEigensolverOptions(session->problem->team.comm));
  TRY(ALLOCATE(&session->pool, 1, session->history));
  TRY(CheckRoomForModel(session));
  TRY(ModelCreate(session->problem, &session->model));
  TRY(PlanRelaxation(session, &settings));
  TRY(RelaxationCreate(&session->model, settings, &session->halt, &session->run));
  TRY(SelectorCreate(&session->model, &session->selector));
  return Begin(session);
}

/* A halt is an interruption if anyone asked for it, and the time limit otherwise. */
static int NameHalt(Session *session) {
  int64_t requested = HaltRequested(&session->halt);
  TRY(MaxIntegers(session->model.team, &requested, 1));
  session->halt.requested = requested;
  session->status = requested ? SQK_INTERRUPTED : SQK_TIME_LIMIT;
  return 0;
}

static int Round(Session *session) {
  IN_STAGE(Select);
  const Block *factor = &session->run.point.factor;
  return RoundByPrefix(&session->selector, factor->data, factor->shape.stride);
}

/* `resumable` is false if the point had to leave the iteration's path to become feasible. */
static int RelaxAndRound(Session *session, Deadlines deadlines, bool *resumable) {
  Relaxation *run = &session->run;
  session->halt.deadline = deadlines.relax;
  TRY(Relax(run, WatchRelaxation, session));
  if (run->status == SQK_TIME_LIMIT) {
    TRY(NameHalt(session));
    *resumable = IsFeasible(&run->point);
    if (session->status == SQK_INTERRUPTED || !*resumable) TRY(SaveCheckpoint(session));
  }
  session->halt.deadline = deadlines.certify;
  TRY(ConcludeRelaxation(run));
  /* A bound whose last test was cut short is valid, but a resumed run can do better. */
  bool halted;
  TRY(HaltAgreed(session->model.team, &session->halt, &halted));
  session->relaxed = run->status != SQK_TIME_LIMIT && (!halted || GapIsClosed(run));
  if (!session->relaxed) TRY(NameHalt(session));
  RecordProgress(session, "relax");
  return Round(session);
}

static int Select(Session *session, double deadline) {
  IN_STAGE(Select);
  const SqkOptions *options = session->options;
  const Relaxation *run = &session->run;
  const SearchGuide guide = {run->point.factor.data,
                             run->point.factor.shape.stride,
                             &run->prover.best,
                             options->effort,
                             (uint64_t)options->seed,
                             &session->halt,
                             session->relaxed ? WatchSearch : NULL,
                             session};
  session->halt.deadline = deadline;
  if (options->rounding == ROUNDING_PREFIX) session->search.finished = true;
  TRY(Search(&session->selector, guide, &session->search));
  if (!session->search.finished) return NameHalt(session);
  if (session->relaxed) session->status = run->status;
  return 0;
}

static int Solve(Session *session, SqkResult *result) {
  const double begun = Now();
  session->started = begun - session->problem->origin.seconds;
  session->next_checkpoint = begun + session->options->checkpoint_every;
  session->allreductions = AllreductionCount();
  for (int stage = 0; stage < STAGE_COUNT; stage++) session->stage_seconds[stage] = StageSeconds((Stage)stage);
  TRY(SetUp(session));
  const Deadlines deadlines = ShareTime(session, Now() - begun);
  bool resumable = true;
  if (!session->relaxed) TRY(RelaxAndRound(session, deadlines, &resumable));
  TRY(Select(session, deadlines.select));
  /* The result matters more than a checkpoint of a run that needs none any more. */
  const bool finished = session->relaxed && session->search.finished;
  if (resumable && !session->already_finished && SaveCheckpoint(session)) {
    if (!finished) return ERROR_FAILURE;
    Tell(session, "warning: no checkpoint was written: %s", ErrorMessage());
  }
  return Report(session, result);
}

static int SolveInSession(const SqkProblem *problem, const SqkOptions *options, SqkMonitor monitor, void *context,
                          SqkResult *result) {
  Session session = {.problem = problem,
                     .options = options,
                     .monitor = monitor,
                     .monitor_context = context,
                     .progress = {.phase = "relax"}};
  session.halt = (Halt){.deadline = INFINITY, .tick = Tick, .tick_context = &session};
  const int code = Solve(&session, result);
  SelectorDestroy(&session.selector);
  RelaxationDestroy(&session.run);
  ModelDestroy(&session.model);
  PoolEmpty(&session.pool);
  ForgetSignal();
  return code;
}

SqkError SqkSolve(const SqkProblem *problem, const SqkOptions *options, SqkMonitor monitor, void *context,
                  SqkResult **result) {
  if (RequireArguments(problem && result)) return SQK_BAD_INPUT;
  *result = NULL;
  SqkError error = SqkCheckOutputs(problem->team.comm, NULL, options);
  if (error) return error;
  SqkResult *made = calloc(1, sizeof *made);
  if (!made) return PublicError(FAILURE("out of memory"));
  error = PUBLIC_CALL(SolveInSession(problem, OptionsOrDefaults(options), monitor, context, made));
  if (error)
    SqkResultDestroy(made);
  else
    *result = made;
  return error;
}

const SqkSummary *SqkResultSummary(const SqkResult *result) { return result ? &result->summary : NULL; }
const uint8_t *SqkResultSelection(const SqkResult *result) { return result ? result->selection : NULL; }
const char *SqkResultJson(const SqkResult *result) { return result ? result->json : NULL; }

void SqkResultDestroy(SqkResult *result) {
  if (result) PoolEmpty(&result->pool);
  free(result);
}

const char *SqkStatusName(SqkStatus status) {
  static const char *const names[] = {[SQK_CONVERGED] = "converged",
                                      [SQK_TIME_LIMIT] = "time_limit",
                                      [SQK_RANK_LIMIT] = "rank_limit",
                                      [SQK_STALLED] = "stalled",
                                      [SQK_INTERRUPTED] = "interrupted"};
  return (size_t)status < sizeof names / sizeof *names ? names[status] : "unknown";
}
