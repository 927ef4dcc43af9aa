/* Decides whether a point is optimal: by a certified gap, or by the paper's residues. */
#include "relax/optimality.h"

#include "relax/kkt.h"
#include "relax/non_regular.h"
#include "relax/remedy.h"

/* The paper divides tolg by this whenever the residues miss their tolerance. */
static const double kkt_gradient_divisor = 10;

int StopIfSolved(Relaxation *run, bool *moved) {
  BinaryOutcome outcome = BINARY_UNTOUCHED;
  /* The gap may close just short of a binary optimum, which is the better answer. */
  if (GapIsClosed(run) && run->point.binary_distance > 0) TRY(CertifyOrEscape(run, TEST_IF_AS_GOOD, &outcome));
  *moved = outcome != BINARY_UNTOUCHED;
  if (!GapIsClosed(run)) return 0;
  if (run->settings.stop == STOP_GAP) {
    run->stop_reason = RELAX_CONVERGED;
    return 0;
  }
  /* The paper's rule waits for a small gradient, which a non-regular point does not have. */
  if (run->point.binary_distance > 0) return 0;
  TRY(StopIfResiduesAreSmall(run, true));
  if (!HasStopped(run) && run->at_binary_optimum) run->stop_reason = RELAX_STALLED;
  return 0;
}

/* The paper's stopping test. It is `settled` if the run stops, or at the first miss, which only calls for more steps.
 */
static int ApplyKktRule(Relaxation *run, bool stuck, bool *settled) {
  const bool first_try = run->policy.kkt_gradient == FIRST_KKT_GRADIENT;
  TRY(StopIfResiduesAreSmall(run, false));
  run->policy.kkt_gradient /= kkt_gradient_divisor;
  *settled = HasStopped(run) || (first_try && !stuck);
  return 0;
}

static int CertifyOrRemedy(Relaxation *run, Diagnosis *diagnosis, bool *moved) {
  bool halted;
  *moved = false;
  if (run->settings.stop == STOP_KKT && IsFeasible(&run->point)) {
    bool settled;
    TRY(ApplyKktRule(run, diagnosis->stuck, &settled));
    if (settled) return 0;
  }
  /* A wrong row that shows without a proof spares the proof. */
  TRY(ReviseKnapsackRow(run, diagnosis, moved));
  if (*moved) return 0;

  TRY(TryCertificate(run, diagnosis));
  if (run->settings.stop == STOP_GAP && GapIsClosed(run)) return 0;
  /* A test that a halt cut short says nothing of the point. */
  TRY(HaltAgreed(run->model->team, run->halt, &halted));
  if (halted) return 0;

  TRY(ReviseKnapsackRow(run, diagnosis, moved));
  if (*moved) return 0;
  return UpdateRankOrTolerance(run, diagnosis, moved);
}

int CheckOptimality(Relaxation *run, bool stuck, bool *moved) {
  Diagnosis diagnosis = {.stuck = stuck, .stationarity = Stationarity(run)};
  BinaryOutcome outcome;
  bool moved_by_remedy = false, moved_at_last = false;
  /* Step 2 ahead of its turn: iterates approach a non-regular point too slowly to wait for delta. */
  TRY(CertifyOrEscape(run, stuck ? TEST_ANY_ROUNDING : TEST_IF_AS_GOOD, &outcome));
  if (outcome == BINARY_UNTOUCHED || outcome == BINARY_RESTORED)
    TRY(CertifyOrRemedy(run, &diagnosis, &moved_by_remedy));
  if (!HasStopped(run)) TRY(StopIfSolved(run, &moved_at_last));
  *moved = outcome != BINARY_UNTOUCHED || moved_by_remedy || moved_at_last;
  return 0;
}
