/* Algorithm 1 of Tang and Toh, "A feasible method for solving an SDP relaxation of the quadratic knapsack problem":
 *
 *   Step 1   Run a Riemannian method on the variety until the point is optimal, or within delta of a binary point.
 *   Step 2   Round it. If the binary point is optimal, stop. If it is non-regular and not optimal, escape from it.
 *   Step 2'  Halve delta, and go back to Step 1.
 *
 * The paper minimises <-C, RR'>; here its descent is an ascent. Fitting and raising the rank are additions. */
#include "relax/relax.h"

#include "core/profile.h"
#include "relax/ascent.h"
#include "relax/kkt.h"
#include "relax/non_regular.h"
#include "relax/optimality.h"
#include "relax/rank.h"

/* Algorithm 1's delta_0, as in the paper's experiments. */
static const double first_delta = 0.1;

int RelaxationCreate(Model *model, RelaxSettings settings, const Halt *halt, Relaxation *run) {
  *run = (Relaxation){.model = model, .settings = settings, .halt = halt};
  run->policy = (Policy){.delta = first_delta,
                         .tolerance = FirstTolerance(run),
                         .kkt_gradient = FIRST_KKT_GRADIENT,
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

static int ComputeGradient(Relaxation *run) { return Linearise(&run->point, run->policy.single, &run->tangent); }

/* Steps 2 and 2', if they are due, and then one iteration of Step 1. */
static int Iterate(Relaxation *run) {
  BinaryOutcome outcome;
  bool moved;
  if (run->point.binary_distance < run->policy.delta) {
    TRY(CertifyOrEscape(run, TEST_ANY_ROUNDING, &outcome)); /* Step 2 */
    run->policy.delta /= 2;                                 /* Step 2' */
  }
  TRY(StopIfSolved(run, &moved));
  if (HasStopped(run)) return 0;

  /* Step 1: the gradient, and with it the one chance to choose a wider factor early. */
  TRY(ComputeGradient(run));
  TRY(FitRankOnce(run, &moved));
  if (moved) return 0;

  /* Step 1: the stopping test, wherever more steps have little to gain. */
  const AscentState state = JudgeAscent(run);
  if (state != ASCENT_UNDER_WAY) {
    TRY(CheckOptimality(run, state == ASCENT_STUCK, &moved));
    if (HasStopped(run) || (state == ASCENT_STUCK && !moved)) return 0;
    if (moved) TRY(ComputeGradient(run));
  }

  /* Step 1: the Riemannian method. */
  return AscentStep(run);
}

static int StopIfHalted(Relaxation *run) {
  bool halted;
  TRY(HaltAgreed(run->model->team, run->halt, &halted));
  if (halted) run->stop_reason = run->settings.stop == STOP_GAP && GapIsClosed(run) ? RELAX_CONVERGED : RELAX_HALTED;
  return 0;
}

int Relax(Relaxation *run, RelaxMonitor monitor, void *context) {
  IN_STAGE(Relax);
  ASSERT(run->point.rank > 0);
  if (run->model->total_size == 0) { /* without profits every point is optimal, and its residues are 0 */
    run->stop_reason = RELAX_CONVERGED;
    run->has_residues = true;
  }
  while (!HasStopped(run)) {
    if (monitor) TRY(monitor(context));
    TRY(StopIfHalted(run));
    if (!HasStopped(run)) TRY(Iterate(run));
  }
  TangentDestroy(&run->tangent);
  return 0;
}
