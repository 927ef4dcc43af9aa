/* Gives a run that has stopped, for whatever reason, a feasible point, a proved bound and its residues. */
#include "core/profile.h"
#include "relax/kkt.h"
#include "relax/relax.h"
#include "relax/start.h"

/* Lanczos steps for the bound of a run that did not close its gap. */
enum { CLOSING_STEPS = 2000 };
/* The first shift that is tried is this multiple of what the factor's span asks for. */
static const double span_factor = 1.5;
/* The retraction's error lets a value exceed the true optimum by these shares of itself and of the row's multiplier. */
static const double value_error = 1e-9, row_error = 1e-11;

static int ImproveBound(Relaxation *run) {
  SpanEstimate span;
  EigenvalueBounds bounds;
  TRY(PointMultipliers(&run->point, &run->multipliers));
  TRY(EstimateOnSpan(run->model, PointView(&run->point), &run->multipliers, SLACK_BALANCED, &span));
  const double allowed = AllowedShift(run, &run->multipliers, run->point.value);
  const double shift = fmax(allowed, fmax(0, -span_factor * span.lowest));
  const bool brief = run->stop_reason == RELAX_CONVERGED && run->model->items > CHOLESKY_ITEMS;
  const LanczosPlan plan = {.goal = -shift, .settle = true, .steps = brief ? KKT_CLOSING_STEPS : CLOSING_STEPS};
  return ProveByLanczos(&run->prover, &run->multipliers, plan, &bounds);
}

/* The last proof may have closed the gap, or its margins may have opened it. */
static void ReviseStopReason(Relaxation *run) {
  if (run->settings.stop != STOP_GAP) return;
  if (GapIsClosed(run))
    run->stop_reason = RELAX_CONVERGED;
  else if (run->stop_reason == RELAX_CONVERGED)
    run->stop_reason = RELAX_STALLED;
}

int ConcludeRelaxation(Relaxation *run) {
  IN_STAGE(Certify);
  ASSERT(HasStopped(run));
  if (!IsFeasible(&run->point)) {
    TRY(HoldKnapsackRow(run));
    TRY(ResetAfterJump(run));
  }
  if (!GapIsClosed(run)) TRY(ImproveBound(run));
  TRY(ConfirmBest(&run->prover));
  ReviseStopReason(run);
  if (!run->has_residues) TRY(UpdateResidues(run, GapIsClosed(run)));
  const double overshoot = run->point.value - BestBound(run);
  if (overshoot > value_error * ObjectiveSize(&run->point) + row_error * fabs(run->point.knapsack))
    return FAILURE("the bound lies below a feasible value; please report this instance");
  return 0;
}
