/* Runs SqkSolve within SqkOptimize. */
#include "core/machine.h"
#include "solver/optimize.h"

/* Of the time that a limit leaves; the tree gets the rest. */
static const double solve_share = 0.7;

static bool WantsHalt(const SqkProgress *progress, void *context) {
  (void)progress;
  const Session *session = context;
  return HaltWanted(&session->halt);
}

static int TakeUp(Optimization *run, const SqkResult *result) {
  const SqkSummary *summary = SqkResultSummary(result);
  const double bound = (double)(summary->upper_bound / WholeUnit(&run->instance));
  /* On rounded profits a bound of 1 more is safe, as the cutoff is at most 1 above the best selection's true value. */
  const double safe = nextafter(nextafter(bound, INFINITY), INFINITY) + !run->instance.exact_profits;
  /* SqkSolve has taken the signal for its own. */
  if (summary->status == SQK_INTERRUPTED && Now() < run->session->halt.deadline) run->session->halt.requested = true;
  if (safe < run->bound) {
    run->bound = safe;
    run->randomised = true;
  }
  return OfferSelection(&run->incumbent, SqkResultSelection(result), NULL);
}

/* Its bound holds under further constraints too, and its selection is offered like any other. */
int RelaxLargeRoot(Optimization *run) {
  Session *session = run->session;
  SqkProblem plain = *run->problem;
  SqkOptions options = *OptionsOrDefaults(NULL);
  SqkResult *result;
  bool halted;
  TRY(HaltAgreed(plain.team, &session->halt, &halted));
  if (halted || run->constraints->minimize) return 0;
  plain.constraints = (Constraints){0};
  plain.origin.seconds = 0;
  options.time_limit = solve_share * (session->halt.deadline - Now());
  options.memory = session->options->memory;
  options.effort = session->options->effort;
  options.seed = session->options->seed;
  if (SqkSolve(&plain, &options, WantsHalt, session, &result)) {
    Tell(session, "warning: going on without the relaxation: %s", ErrorMessage());
    return 0;
  }
  const int code = TakeUp(run, result);
  SqkResultDestroy(result);
  return code;
}
