#include "relax/relax.h"

#include "core/profile.h"
#include "relax/binary.h"
#include "relax/examine.h"
#include "relax/rank.h"
#include "relax/start.h"

/* The paper's. */
static const double first_delta = 0.1;
/* By here it is plain which items are in doubt. */
static const double fitting_stationarity = 2e-2;
/* Steps without gain, and products without headway, after which a run is stuck; the plain gradient gets more. */
enum { IDLE_STEPS = 4, IDLE_PRODUCTS = 4000, GRADIENT_PATIENCE = 500 };
/* Lanczos steps for the bound of a run that did not close its gap. */
enum { CLOSING_STEPS = 2000, KKT_CLOSING_STEPS = 200 };

int RelaxationCreate(Model *model, RelaxSettings settings, const Halt *halt, Relaxation *run) {
  *run = (Relaxation){.model = model, .settings = settings, .halt = halt};
  run->state = (RelaxState){.tolerance = FirstTolerance(run),
                            .kkt_gradient = FIRST_KKT_GRADIENT,
                            .delta = first_delta,
                            .single = settings.single};
  TRY(PointCreate(model, settings.method == METHOD_TRUST_REGION, &run->point));
  TRY(MultipliersAllocate(model, &run->pool, &run->multipliers));
  TRY(ProverCreate(model, halt, settings.seed, &run->pool, &run->prover));
  return ProveByDominance(&run->prover);
}

void RelaxationDestroy(Relaxation *run) {
  TangentDestroy(&run->tangent);
  PointDestroy(&run->point);
  PoolEmpty(&run->pool);
}

/* Headway is a value that rises by a part of the gap, or a stationarity that halves. Neither can go on for ever. */
static bool IsStuck(Relaxation *run) {
  RelaxState *state = &run->state;
  const int64_t products = run->model->profits.block_products;
  const double stationarity = Stationarity(run), rise = run->point.value - state->best_value,
               noise = ValueNoise(&run->point);
  const bool halved = stationarity < state->best_stationarity / 2 && stationarity > 1e-30;
  if (halved || rise > fmax(0.01 * run->settings.gap * ObjectiveSize(&run->point), 10 * noise)) {
    state->best_stationarity = fmin(state->best_stationarity, stationarity);
    state->best_value = fmax(state->best_value, run->point.value);
    state->headway_products = products;
    state->idle_steps = 0;
  }
  const bool gradient = run->settings.method == METHOD_BB;
  return stationarity <= 1e-30 || state->idle_steps >= IDLE_STEPS * (gradient ? GRADIENT_PATIENCE : 1) ||
         products - state->headway_products > IDLE_PRODUCTS * (gradient ? 10 : 1);
}

/* The paper's |gradient| / max(1, |R|) < tolg, for C scaled to unit norm. */
static bool IsDue(const Relaxation *run) {
  if (run->settings.stop == STOP_GAP || !IsFeasible(&run->point)) return Stationarity(run) <= run->state.tolerance;
  return run->tangent.gradient_norm < run->state.kkt_gradient * run->model->norm * fmax(1, run->point.factor_norm);
}

static int Step(Relaxation *run) {
  const double before = Merit(&run->point);
  TRY(run->settings.method == METHOD_BB ? BarzilaiBorweinStep(run) : TrustRegionStep(run));
  run->state.iterations++;
  run->state.idle_steps = Merit(&run->point) > before + ValueNoise(&run->point) ? 0 : run->state.idle_steps + 1;
  run->exact = false;
  return 0;
}

static int TestNearbyBinary(Relaxation *run) {
  BinaryOutcome outcome;
  run->state.delta /= 2;
  return TestRounding(run, false, &outcome);
}

/* The gap may close just short of a binary optimum, which is the better answer. */
static int EndIfSolved(Relaxation *run) {
  BinaryOutcome outcome;
  if (GapIsClosed(run) && run->point.binary_distance > 0) TRY(TestRounding(run, true, &outcome));
  if (!GapIsClosed(run)) return 0;
  if (run->settings.stop == STOP_KKT) {
    if (run->point.binary_distance > 0) return 0;
    TRY(UpdateResidues(run, true));
    run->has_residues = ResiduesAreSmall(run);
    /* An exact point has nowhere better to go. */
    if (!run->has_residues && run->exact) EndRun(run, SQK_STALLED);
    if (!run->has_residues) return 0;
  }
  EndRun(run, SQK_CONVERGED);
  return 0;
}

/* One turn: a test of a nearby binary point, or an examination if one is due, and then a step. */
static int Turn(Relaxation *run) {
  if (run->point.binary_distance < run->state.delta) TRY(TestNearbyBinary(run));
  TRY(EndIfSolved(run));
  if (run->ended) return 0;
  TRY(Linearise(&run->point, run->state.single, &run->tangent));
  if (!run->state.fitted && Stationarity(run) < fitting_stationarity) {
    bool changed;
    run->state.fitted = true;
    TRY(FitRank(run, &changed));
    if (changed) return 0;
  }
  const bool stuck = IsStuck(run);
  if (!stuck && !IsDue(run)) return Step(run);
  const int64_t products = run->model->profits.block_products;
  TRY(Examine(run, stuck));
  if (!run->ended) TRY(EndIfSolved(run));
  const bool linearised = run->model->profits.block_products == products && run->tangent.h.data;
  if (run->ended || (stuck && linearised)) return 0;
  if (!linearised) TRY(Linearise(&run->point, run->state.single, &run->tangent));
  return Step(run);
}

int Relax(Relaxation *run, RelaxMonitor monitor, void *context) {
  IN_STAGE(Relax);
  if (run->model->total_size == 0) {
    EndRun(run, SQK_CONVERGED);
    run->has_residues = true;
  }
  while (!run->ended) {
    bool halted;
    if (monitor) TRY(monitor(run, context));
    TRY(HaltAgreed(run->model->team, run->halt, &halted));
    if (halted)
      EndRun(run, GapIsClosed(run) && run->settings.stop == STOP_GAP ? SQK_CONVERGED : SQK_TIME_LIMIT);
    else
      TRY(Turn(run));
  }
  TangentDestroy(&run->tangent);
  return 0;
}

static int ImproveBound(Relaxation *run) {
  TRY(PointMultipliers(&run->point, &run->multipliers));
  SpanEstimate span;
  TRY(EstimateOnSpan(run->model, PointView(&run->point), &run->multipliers, SLACK_BALANCED, &span));
  const double shift = fmax(AllowedShift(run, &run->multipliers, run->point.value), fmax(0, -1.5 * span.lowest));
  const bool by_paper = run->status == SQK_CONVERGED && run->model->items > CHOLESKY_ITEMS;
  const LanczosPlan plan = {.goal = -shift, .settle = true, .steps = by_paper ? KKT_CLOSING_STEPS : CLOSING_STEPS};
  EigenvalueBounds bounds;
  return ProveByLanczos(&run->prover, &run->multipliers, plan, &bounds);
}

int ConcludeRelaxation(Relaxation *run) {
  IN_STAGE(Certify);
  if (!IsFeasible(&run->point)) {
    TRY(HoldRow(run));
    TRY(Resettle(run));
  }
  if (!GapIsClosed(run)) TRY(ImproveBound(run));
  TRY(ConfirmBest(&run->prover));
  if (run->settings.stop == STOP_GAP && GapIsClosed(run))
    run->status = SQK_CONVERGED;
  else if (run->settings.stop == STOP_GAP && run->status == SQK_CONVERGED)
    run->status = SQK_STALLED;
  if (!run->has_residues) TRY(UpdateResidues(run, GapIsClosed(run)));
  const double shortfall = run->point.value - run->prover.best.multipliers.bound;
  if (shortfall > 1e-9 * ObjectiveSize(&run->point) + 1e-11 * fabs(run->point.knapsack))
    return FAILURE("the bound lies below a feasible value; please report this instance");
  return 0;
}
