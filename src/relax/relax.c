/* Algorithm 1 of Tang and Toh, "A feasible method for solving an SDP relaxation of the quadratic knapsack problem":
 *
 *   Start    Choose R0 on the variety (start.c), and delta.
 *   Step 1   Run a Riemannian method on the variety (ascent.c). Stop if the point is optimal (optimality.c), and go to
 *            Step 2 if it is within delta of a binary point.
 *   Step 2   Round it (non_regular.c). Case 1: the binary point is not on the variety, so keep the iterate.
 *            Case 2: it is optimal, so stop. Case 3: it is not, so escape from it, unless the iterate is better.
 *   Step 2'  Halve delta, and go back to Step 1.
 *
 * The paper minimises <-C, RR'>; here its descent is an ascent. Its k counts visits to Step 2, while the loop here
 * turns once for each Riemannian step. The certified gap and the changes of rank are additions. */
#include "relax/relax.h"

#include "core/profile.h"
#include "relax/ascent.h"
#include "relax/forecast.h"
#include "relax/interim.h"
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
  run->tangent.decrement = INFINITY;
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

/* One iteration of Step 1. */
static int RiemannianIteration(Relaxation *run) {
  bool redrawn;
  TRY(PrepareStep(run));
  TRY(FitRankOnce(run, &redrawn));
  if (redrawn) return 0;

  /* The stopping test is dear, so it waits until more steps have little to gain. */
  const AscentState state = JudgeAscent(run);
  if (state != ASCENT_UNDER_WAY) {
    const bool stuck = state == ASCENT_STUCK;
    bool moved;
    TRY(CheckOptimality(run, stuck, &moved));
    if (HasStopped(run)) return 0;
    if (stuck && !moved) return 0; /* no step from this point will help */
    if (moved) TRY(PrepareStep(run));
  }
  return AscentStep(run);
}

/* Step 2 comes first, as R0 may be near a binary point already. */
static int Iterate(Relaxation *run) {
  BinaryOutcome outcome; /* these two are not needed here, as Step 1 starts from whatever point there is */
  bool moved;
  if (run->point.binary_distance < run->policy.delta) {
    TRY(CertifyOrEscape(run, TEST_ANY_ROUNDING, &outcome)); /* Step 2 */
    run->policy.delta /= 2;                                 /* Step 2' */
  }
  TRY(StopIfSolved(run, &moved)); /* Step 2, Case 2: stop; also for a step that has reached an earlier bound */
  if (HasStopped(run)) return 0;
  return RiemannianIteration(run); /* Step 1 */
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
    CountWork(run);
    TRY(BoundOnTheWay(run));
    if (monitor) TRY(monitor(context));
    TRY(StopIfHalted(run));
    if (!HasStopped(run)) TRY(Iterate(run));
  }
  TangentDestroy(&run->tangent);
  return 0;
}
