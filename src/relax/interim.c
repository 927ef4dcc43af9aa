/* Decides when a bound on the way is due, and takes it. A short Lanczos test gives a valid bound from any multipliers.
 * Its gap falls with the square of the steps. */
#include "relax/interim.h"

#include "core/profile.h"
#include "relax/forecast.h"
#include "relax/sweep_step.h"

/* Of the work that the run will take in all, at the least. */
static const double interim_share = 0.05;
/* The least steps leave a gap of about 7%, and the most one of 1%. */
enum { LEAST_INTERIM_STEPS = 48, MOST_INTERIM_STEPS = 128 };
/* Up to this stationarity, the multipliers' error adds little to such a gap. */
static const double useful_stationarity = 1e-3;
/* A run that visits fewer entries of C than this ends within a moment, and nobody waits for its bound. */
static const double least_visits = 5e8;

static int64_t AffordableSteps(const Relaxation *run) {
  const Pace *pace = &run->pace;
  const Model *model = run->model;
  const double total = pace->work + LeastWorkLeft(run);
  if (total * (double)(2 * model->kept->pairs + model->items) < least_visits) return 0;
  return (int64_t)fmin(MOST_INTERIM_STEPS, interim_share * total - pace->interim_work);
}

/* A try that fails may leave no bound, and sweeps follow it with a long step. So their first bound does not wait. */
static bool CertificateIsNear(const Relaxation *run) {
  if (IsSweeping(run)) return run->pace.interim_work > 0 && Stationarity(run) <= SweptTolerance(run);
  return run->settings.stop == STOP_GAP && Stationarity(run) <= run->policy.tolerance;
}

/* Each bound waits until the work has doubled. */
static bool IsDue(const Relaxation *run) {
  return run->model->items > CHOLESKY_ITEMS && !run->at_binary_optimum && !CertificateIsNear(run) &&
         Stationarity(run) <= useful_stationarity && run->pace.work >= 2 * run->pace.work_at_interim;
}

int BoundOnTheWay(Relaxation *run) {
  const int64_t steps = IsDue(run) ? AffordableSteps(run) : 0;
  if (steps < LEAST_INTERIM_STEPS) return 0;
  IN_EVENT(InterimBound);
  EigenvalueBounds bounds;
  TRY(PointMultipliers(&run->point, &run->multipliers));
  const double shift = fmax(0, AllowedShift(run, &run->multipliers, run->point.value));
  const LanczosPlan plan = {.goal = -shift, .settle = true, .steps = steps};
  TRY(ProveByLanczos(&run->prover, &run->multipliers, plan, &bounds));
  run->pace.interim_work += (double)bounds.steps;
  CountWork(run);
  run->pace.work_at_interim = run->pace.work;
  return 0;
}
