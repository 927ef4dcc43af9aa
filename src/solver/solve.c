/* The driver of SqkSolve: relax, certify, select, report. */
#include "solver/solve.h"

#include "certify/eigen.h"
#include "core/machine.h"
#include "exact/linear/distributed.h"
#include "io/resolve_constraints.h"

/* Where the phases must end, as shares of the time that a limit leaves once the run has begun. */
static const double relax_share = 0.7, certify_share = 0.8, select_share = 0.95;
/* Ending a run takes passes that no halt can cut: about this many times as long as setting it up. */
static const double closing_factor = 1.5;
/* A few roundings of a double: no smaller gap can be shown. */
static const double least_gap = 1e-15;
/* The search also starts from the levelled order if there are more items than it can anneal to the optimum, and so few
 * pairs to an item that the linear bound is the tighter one; and if that takes no more than this share of the memory.
 */
enum { LEVELLED_ITEMS = 2000, LEVELLED_PAIRS_PER_ITEM = 32 };
static const double levelling_share = 0.25;

typedef struct {
  double relax, certify, select;
} Deadlines;

static Deadlines ShareTime(const Session *session) {
  const double now = Now();
  const double left = session->started + session->options->time_limit - now;
  const double closing = fmin(left / 2, closing_factor * (now - session->begun));
  const double usable = left - closing;
  return (Deadlines){.relax = now + relax_share * usable,
                     .certify = now + certify_share * usable,
                     .select = now + select_share * usable + closing / 2};
}

static int SetUp(Solve *solve) {
  IN_STAGE(Setup);
  Session *session = solve->session;
  RelaxSettings settings;
  const char *gap = SqkOptionsGet(session->options, "gap");
  if (gap && session->options->gap < least_gap)
    return BAD_INPUT("--gap must be at least %g, not %.60s", least_gap, gap);
  TRY(CheckEigensolverOptions(session->problem->team.comm));
  TRY(CheckRoomForModel(solve));
  TRY(ModelCreate(session->problem, &solve->model));
  TRY(PlanRelaxation(solve, &settings));
  TRY(RelaxationCreate(&solve->model, settings, &session->halt, &solve->run));
  TRY(SelectorCreate(&solve->model, &solve->selector));
  TRY(StartOrResume(solve));
  return EstimateMemory(solve);
}

/* `resumable` is false if the point has to leave the iteration's path to become feasible. */
static int SolveRelaxation(Solve *solve, double deadline, bool *resumable) {
  solve->session->halt.deadline = deadline;
  BeginWatching(solve);
  TRY(Relax(&solve->run, WatchRelaxation, solve));
  if (solve->run.stop_reason != RELAX_HALTED) return 0;
  TRY(StatusOfHalt(solve->session, &solve->status));
  *resumable = IsFeasible(&solve->run.point);
  /* A signal may be followed by a kill, so the checkpoint comes before the bound. */
  return solve->status == SQK_INTERRUPTED || !*resumable ? SaveCheckpoint(solve) : 0;
}

static int Certify(Solve *solve, double deadline) {
  Session *session = solve->session;
  Relaxation *run = &solve->run;
  bool halted;
  session->halt.deadline = deadline;
  TRY(ConcludeRelaxation(run));
  /* A bound whose last test was cut short is valid, but a resumed run can do better. */
  TRY(HaltAgreed(solve->model.team, &session->halt, &halted));
  solve->relaxed = run->stop_reason != RELAX_HALTED && (!halted || GapIsClosed(run));
  if (!solve->relaxed) TRY(StatusOfHalt(session, &solve->status));
  EndWatching(solve);
  return 0;
}

static int Round(Solve *solve) {
  IN_STAGE(Select);
  const Block *factor = &solve->run.point.factor;
  return RoundByPrefix(&solve->selector, factor->data, factor->shape.stride);
}

static int ProposeLevelledOrder(Solve *solve) {
  SCOPED_POOL(scratch);
  Session *session = solve->session;
  const SqkProblem *problem = solve->model.kept;
  const bool is_sparse = problem->pairs > 0 && problem->pairs <= LEVELLED_PAIRS_PER_ITEM * problem->items;
  const bool is_fresh = !solve->search.finished && solve->search.round == 0 && session->options->effort > 0;
  double bytes;
  uint8_t *chosen;
  if (!is_sparse || !is_fresh || problem->items <= LEVELLED_ITEMS) return 0;
  TRY(AvailableBytes(session, &bytes));
  int64_t declines = HaltWanted(&session->halt) || LevellingBytes(problem) > levelling_share * bytes;
  TRY(MaxIntegers(problem->team, &declines, 1));
  if (declines) return 0;
  TRY(ALLOCATE(&scratch, problem->items, chosen));
  TRY(SelectByLevelling(problem, &session->halt, chosen));
  return Propose(&solve->selector, chosen, NULL);
}

static int Select(Solve *solve, double deadline) {
  IN_STAGE(Select);
  Session *session = solve->session;
  const Relaxation *run = &solve->run;
  const SearchGuide guide = {.x = run->point.factor.data,
                             .stride = run->point.factor.shape.stride,
                             .certificate = &run->prover.best,
                             .effort = session->options->effort,
                             .seed = (uint64_t)session->options->seed,
                             .halt = &session->halt,
                             .monitor = solve->relaxed ? WatchSearch : NULL,
                             .context = solve};
  session->halt.deadline = deadline;
  if (session->options->rounding == ROUNDING_PREFIX) solve->search.finished = true;
  session->progress.phase = "select"; /* for the signs of life before the first round */
  TRY(ProposeLevelledOrder(solve));
  TRY(Search(&solve->selector, guide, &solve->search));
  if (!solve->search.finished) return StatusOfHalt(session, &solve->status);
  if (solve->relaxed) solve->status = StatusOf(run->stop_reason);
  return 0;
}

/* The result matters more than a checkpoint of a run that needs none any more. */
static int SaveLastCheckpoint(Solve *solve) {
  if (solve->already_finished || SaveCheckpoint(solve) == 0) return 0;
  if (!solve->relaxed || !solve->search.finished) return ERROR_FAILURE;
  WarnOfCheckpoint(solve);
  return 0;
}

static int RunPhases(Solve *solve, SqkResult *result) {
  bool resumable = true;
  TRY(SetUp(solve));
  const Deadlines deadlines = ShareTime(solve->session);
  if (!solve->relaxed) {
    TRY(SolveRelaxation(solve, deadlines.relax, &resumable));
    TRY(Certify(solve, deadlines.certify));
    TRY(Round(solve));
  }
  TRY(Select(solve, deadlines.select));
  if (resumable) TRY(SaveLastCheckpoint(solve));
  return ReportSolve(solve, result);
}

static int RefuseConstraints(const Session *session) {
  const char *option = GivenConstraint(session->options);
  if (option) return BAD_INPUT("--%s: " OPTIMIZE_HINT, option);
  if (session->options->capacities || session->options->budget == ALL_BUDGETS)
    return BAD_INPUT("only sqk optimize answers for several capacities");
  const char *stated = ConstraintPhrase(&session->problem->constraints);
  return stated ? BAD_INPUT("the instance has %s: " OPTIMIZE_HINT, stated) : 0;
}

static int DriveSolve(Session *session, SqkResult *result) {
  TRY(RefuseConstraints(session));
  Solve solve = {.session = session};
  session->products = &solve.model.profits.block_products;
  const int code = RunPhases(&solve, result);
  session->products = NULL;
  SelectorDestroy(&solve.selector);
  RelaxationDestroy(&solve.run);
  ModelDestroy(&solve.model);
  return code;
}

SqkError SqkSolve(const SqkProblem *problem, const SqkOptions *options, SqkMonitor monitor, void *context,
                  SqkResult **result) {
  return RunSession(DriveSolve, problem, options, monitor, context, result);
}
