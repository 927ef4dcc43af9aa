#include "relax/examine.h"

#include "relax/binary.h"
#include "relax/rank.h"
#include "relax/retract.h"
#include "relax/start.h"

/* A proof is tried when the span asks for at most this share of the allowed repair; the rest is the proof's room. */
static const double hopeful_share = 0.7;
/* Negative curvature this many times the span's lies outside it, and calls for more columns. */
static const double outside_factor = 3;
/* The gradient alone may call for a repair that costs this share of the root of the stationarity. */
static const double gradient_share = 0.75;
/* The next examination aims at this share of the allowed repair. */
static const double aim_share = 0.6;
enum { PROBE_STEPS = 150, PROOF_STEPS = 200000, MAX_RANK_CHANGES = 200, MAX_RESCUES = 3 };

typedef struct {
  bool stuck;
  double stationarity;
  double allowed; /* the shift that closes the gap */
  SpanEstimate span;
  bool proved;    /* a shift of `allowed` is enough */
  double outside; /* a shift that is too small though neither the span nor the gradient accounts for it, or 0 */
  int64_t steps;  /* that the last Lanczos test took */
} Findings;

int UpdateResidues(Relaxation *run, bool certified) {
  const Point *point = &run->point;
  if (!run->exact) TRY(PointMultipliers(point, &run->multipliers));
  const ResidueRequest request = {PointView(point), &run->multipliers, point->value,
                                  point->tight,     certified,         run->settings.kkt_tolerance};
  TRY(MeasureResidues(&run->prover, request, &run->residues));
  run->has_residues = true;
  return 0;
}

bool ResiduesAreSmall(const Relaxation *run) {
  const Residues residues = run->residues;
  return fmax(fmax(residues.primal, residues.gap), residues.dual + residues.dual_doubt) < run->settings.kkt_tolerance;
}

/* The row is first left out if there are negative profits. A clear violation brings it in early, on trial: if its
 * multiplier then turns out negative, it is left out again, and only a proved solution can bring it back. */
static int ReviseRow(Relaxation *run, const Findings *findings, bool *revised) {
  Point *point = &run->point;
  const bool on_trial = run->state.releases == 0;
  if (!point->tight) {
    *revised = !IsFeasible(point) && (findings->proved || findings->stuck || (on_trial && point->excess > 0.01));
    return *revised ? Restart(run, true) : 0;
  }
  const double error = 30 * sqrt(findings->stationarity) * ObjectiveSize(point);
  *revised = on_trial && run->model->has_negative && point->knapsack < (findings->stuck ? 0 : -error);
  if (!*revised) return 0;
  run->state.releases++;
  return Restart(run, false);
}

static int TestShift(Relaxation *run, double shift, int64_t steps, EigenvalueBounds *bounds) {
  return ProveByLanczos(&run->prover, &run->multipliers, (LanczosPlan){.goal = -shift, .steps = steps}, bounds);
}

static int TryProof(Relaxation *run, Findings *findings) {
  const double allowed = findings->allowed;
  if (run->model->items <= CHOLESKY_ITEMS) {
    /* A smaller shift gives a better bound at the same price, if it is enough. */
    const double modest = fmin(allowed, allowed / 4 - 4 * findings->span.lowest);
    TRY(ProveByCholesky(&run->prover, &run->multipliers, run->state.failed_proofs ? allowed : modest,
                        &findings->proved));
    if (findings->proved) return 0;
  }
  EigenvalueBounds bounds;
  TRY(TestShift(run, allowed, PetscMin(PROOF_STEPS, 100 * run->model->items), &bounds));
  findings->proved = bounds.lower >= 0;
  findings->steps = bounds.steps;
  run->state.failed_proofs += !findings->proved;
  return findings->proved ? ConfirmBest(&run->prover) : 0;
}

/* Looks for negative curvature that more steps at this rank will not remove. */
static int ProbeOutside(Relaxation *run, Findings *findings) {
  const double gradient_part =
      gradient_share * sqrt(findings->stationarity) * ObjectiveSize(&run->point) / ShiftCost(&run->multipliers, 1);
  const double shift =
      fmax(fmax(-outside_factor * findings->span.lowest, findings->allowed), findings->stuck ? 0 : gradient_part);
  EigenvalueBounds bounds;
  TRY(TestShift(run, shift, PetscMax(PROBE_STEPS * (findings->stuck ? 20 : 1), 2 * findings->steps), &bounds));
  if (bounds.upper < 0) {
    findings->outside = shift;
    findings->steps = bounds.steps;
  }
  return 0;
}

static int Investigate(Relaxation *run, Findings *findings) {
  const bool by_gap = run->settings.stop == STOP_GAP || !IsFeasible(&run->point);
  const bool hopeful = by_gap && -findings->span.lowest <= (findings->stuck ? 1 : hopeful_share) * findings->allowed;
  if (hopeful) TRY(TryProof(run, findings));
  const bool suspect = hopeful || !by_gap || findings->span.full || findings->stuck;
  return suspect && !findings->proved ? ProbeOutside(run, findings) : 0;
}

/* The bound's error goes with the root of the stationarity. After a proof has failed the span is no guide. */
static void Tighten(Relaxation *run, const Findings *findings) {
  const double aim = aim_share * fmax(findings->allowed, 0) / fmax(-findings->span.lowest, 1e-300);
  run->state.tolerance = findings->stationarity *
                         fmax(findings->span.full ? 1e-2 : 1e-4, fmin(aim * aim, findings->steps > 0 ? 0.1 : 0.5));
}

/* A run that is stuck gets double precision, then a few fresh starts. */
static int Rescue(Relaxation *run) {
  RelaxState *state = &run->state;
  if (state->single && run->point.rank <= run->settings.double_rank_limit) {
    state->single = false;
    return Resettle(run);
  }
  const bool hopeless = run->point.value > (1 - 1e-9) * run->prover.best.multipliers.bound;
  if (hopeless || state->rescues++ >= MAX_RESCUES) {
    EndRun(run, SQK_STALLED);
    return 0;
  }
  TRY(Shake(&run->point, FreshKey(&run->prover), 0, pow(10, (double)state->rescues - MAX_RESCUES)));
  if (run->point.tight) TRY(HoldRow(run));
  state->tested_binary = 0;
  state->tolerance = FirstTolerance(run);
  return Resettle(run);
}

/* At the rank's limit, steps improve the bound only while the gradient's part of the gap counts. */
static bool StepsAreSpent(const Relaxation *run, const Findings *findings) {
  const double gap = fmin(1e-2, 1 - run->point.value / run->prover.best.multipliers.bound);
  return findings->stuck || sqrt(findings->stationarity) < 0.05 * gap;
}

static int Act(Relaxation *run, const Findings *findings) {
  bool changed = false;
  const bool outside = findings->outside > 0 && run->state.rank_changes < MAX_RANK_CHANGES;
  if (outside)
    TRY(GrowRank(run, findings->outside, findings->steps, &changed));
  else if (!findings->stuck)
    TRY(ShrinkRank(run, findings->span.spread, &changed));
  if (changed) {
    run->state.tolerance = fmin(FirstTolerance(run), findings->stationarity);
    return 0;
  }
  if (outside && StepsAreSpent(run, findings)) {
    EndRun(run, SQK_RANK_LIMIT);
    return 0;
  }
  if (findings->stuck) return Rescue(run);
  Tighten(run, findings);
  return 0;
}

/* The paper checks the residues whenever the gradient falls below tolg, and then divides tolg by ten. */
static int ApplyKktRule(Relaxation *run, bool *first_miss) {
  TRY(UpdateResidues(run, false));
  if (ResiduesAreSmall(run)) EndRun(run, SQK_CONVERGED);
  run->has_residues = run->ended;
  *first_miss = run->state.kkt_gradient == FIRST_KKT_GRADIENT;
  run->state.kkt_gradient /= 10;
  return 0;
}

int Examine(Relaxation *run, bool stuck) {
  Findings findings = {.stuck = stuck, .stationarity = Stationarity(run)};
  BinaryOutcome outcome;
  bool revised, halted;
  TRY(TestRounding(run, !stuck, &outcome));
  if (outcome != BINARY_NOTHING) return 0;
  if (run->settings.stop == STOP_KKT && IsFeasible(&run->point)) {
    bool first_miss;
    TRY(ApplyKktRule(run, &first_miss));
    if (run->ended || (first_miss && !stuck)) return 0;
  }
  TRY(ReviseRow(run, &findings, &revised));
  if (revised) return 0;

  TRY(PointMultipliers(&run->point, &run->multipliers));
  TRY(EstimateOnSpan(run->model, PointView(&run->point), &run->multipliers, SLACK_BALANCED, &findings.span));
  findings.allowed = AllowedShift(run, &run->multipliers, run->point.value);

  TRY(Investigate(run, &findings));
  if (run->settings.stop == STOP_GAP && GapIsClosed(run)) return 0;
  TRY(HaltAgreed(run->model->team, run->halt, &halted));
  if (!halted) TRY(ReviseRow(run, &findings, &revised));
  return halted || revised ? 0 : Act(run, &findings);
}
