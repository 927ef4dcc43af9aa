/* Tries the certificate, and finds out why it fails.
 *
 * A proof is dear, so the slack is first estimated on the factor's span, which takes no product. If that leaves hope, a
 * proof is tried. If there is none, a short Lanczos run tells whether the rank is to blame. */
#include "relax/certificate.h"

#include "relax/sweep_step.h"

/* A proof is tried when the span asks for at most this share of the allowed shift; the rest is the proof's room. */
static const double hopeful_share = 0.7;
/* A first factorisation tries this share of the allowed shift, plus this multiple of what the span asks for. */
static const double modest_share = 0.25, modest_factor = 4;
/* Negative curvature this many times the span's lies outside it, and calls for more columns. */
static const double outside_factor = 3;
/* The gradient alone may call for a repair that costs this share of the root of the stationarity. */
static const double gradient_share = 0.75;
/* Lanczos steps. A proof ends by itself long before its limits; a run that is stuck can afford a longer probe. */
enum { PROOF_STEPS = 200000, PROOF_STEPS_PER_ITEM = 100, PROBE_STEPS = 150, STUCK_PROBE_STEPS = 3000 };

static int TestShift(Relaxation *run, double shift, int64_t steps, EigenvalueBounds *bounds) {
  return ProveByLanczos(&run->prover, &run->multipliers, (LanczosPlan){.goal = -shift, .steps = steps}, bounds);
}

static int ProveAllowedShift(Relaxation *run, Diagnosis *diagnosis) {
  const double allowed = diagnosis->allowed_shift;
  if (run->model->items <= CHOLESKY_ITEMS) {
    /* A smaller shift gives a better bound at the same price, if it is enough. */
    const double modest = fmin(allowed, modest_share * allowed - modest_factor * diagnosis->span.lowest);
    const double shift = run->policy.failed_proofs > 0 ? allowed : modest;
    TRY(ProveByCholesky(&run->prover, &run->multipliers, shift, &diagnosis->proved));
    if (diagnosis->proved) return 0;
  }
  EigenvalueBounds bounds;
  TRY(TestShift(run, allowed, PetscMin(PROOF_STEPS, PROOF_STEPS_PER_ITEM * run->model->items), &bounds));
  diagnosis->proved = bounds.lower >= 0;
  diagnosis->lanczos_steps = bounds.steps;
  if (diagnosis->proved) return ConfirmBest(&run->prover);
  run->policy.failed_proofs++;
  return 0;
}

/* Looks for negative curvature that more steps at this rank will not remove. */
static int ProbeOutsideSpan(Relaxation *run, Diagnosis *diagnosis) {
  const double by_span = -outside_factor * diagnosis->span.lowest;
  const double by_gradient =
      gradient_share * sqrt(diagnosis->stationarity) * ObjectiveSize(&run->point) / ShiftCost(&run->multipliers, 1);
  const double shift = fmax(fmax(by_span, diagnosis->allowed_shift), diagnosis->stuck ? 0 : by_gradient);
  const int64_t least_steps = diagnosis->stuck ? STUCK_PROBE_STEPS : PROBE_STEPS;
  EigenvalueBounds bounds;
  TRY(TestShift(run, shift, PetscMax(least_steps, 2 * diagnosis->lanczos_steps), &bounds));
  if (bounds.upper >= 0) return 0;
  diagnosis->outside_shift = shift;
  diagnosis->lanczos_steps = bounds.steps;
  return 0;
}

/* Sweeps are checked early, when spare columns have yet to find their directions. So there it takes both signs. */
static bool RankIsSuspect(const Relaxation *run, const Diagnosis *diagnosis, bool span_is_sound) {
  if (diagnosis->stuck) return true;
  return IsSweeping(run) ? span_is_sound && diagnosis->span.full : span_is_sound || diagnosis->span.full;
}

int TryCertificate(Relaxation *run, Diagnosis *diagnosis) {
  TRY(PointMultipliers(&run->point, &run->multipliers));
  TRY(EstimateOnSpan(run->model, PointView(&run->point), &run->multipliers, SLACK_BALANCED, &diagnosis->span));
  diagnosis->allowed_shift = AllowedShift(run, &run->multipliers, run->point.value);

  const bool needs_proof = run->settings.stop == STOP_GAP || !IsFeasible(&run->point);
  const double share = diagnosis->stuck ? 1 : hopeful_share;
  const bool hopeful = needs_proof && -diagnosis->span.lowest <= share * diagnosis->allowed_shift;
  if (hopeful) TRY(ProveAllowedShift(run, diagnosis));
  if (diagnosis->proved) return 0;

  return RankIsSuspect(run, diagnosis, hopeful || !needs_proof) ? ProbeOutsideSpan(run, diagnosis) : 0;
}
