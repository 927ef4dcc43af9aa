/* Takes a step, and tells a run that is stationary or stuck from one that is under way. */
#include "relax/ascent.h"

#include "relax/steps.h"
#include "relax/sweep_step.h"

/* A run is stuck after this many steps without gain, or products without progress. */
enum { IDLE_STEPS = 4, IDLE_PRODUCTS = 4000 };
/* The plain gradient's steps are shorter and need not gain, so it gets these multiples. */
enum { GRADIENT_STEP_PATIENCE = 500, GRADIENT_PRODUCT_PATIENCE = 10 };
/* A stationarity this small is the square of a rounding error. */
static const double vanishing_stationarity = 1e-30;
/* A rise of the value counts as progress from this share of the wanted gap on, and from this multiple of its noise. */
static const double progress_share = 0.01, noise_factor = 10;

/* Progress is a value that rises by a part of the gap, or a stationarity that halves. Neither can go on for ever. */
static void NoteProgress(Relaxation *run) {
  Progress *last = &run->policy.progress;
  const Point *point = &run->point;
  const double stationarity = Stationarity(run);
  const double least_rise =
      fmax(progress_share * run->settings.gap * ObjectiveSize(point), noise_factor * ValueNoise(point));
  const bool halved = stationarity < last->stationarity / 2 && stationarity > vanishing_stationarity;
  const bool risen = point->value - last->value > least_rise;
  if (!halved && !risen) return;
  *last = (Progress){.stationarity = fmin(last->stationarity, stationarity),
                     .value = fmax(last->value, point->value),
                     .products = run->model->profits.block_products};
}

static bool IsStuck(const Relaxation *run) {
  const Progress *last = &run->policy.progress;
  const bool by_gradient = run->settings.method == METHOD_BB;
  const int64_t most_steps = IDLE_STEPS * (by_gradient ? GRADIENT_STEP_PATIENCE : 1);
  const int64_t most_products = IDLE_PRODUCTS * (by_gradient ? GRADIENT_PRODUCT_PATIENCE : 1);
  return Stationarity(run) <= vanishing_stationarity || last->idle_steps >= most_steps ||
         run->model->profits.block_products - last->products > most_products;
}

/* Sweeps hide their progress under rounding, and their steps are long, so each of the later ones is checked. */
static bool IsStationary(const Relaxation *run) {
  if (IsSweeping(run)) return Stationarity(run) <= SweptTolerance(run);
  if (run->settings.stop == STOP_GAP || !IsFeasible(&run->point)) return Stationarity(run) <= run->policy.tolerance;
  return run->tangent.gradient_norm < KktThreshold(run);
}

AscentState JudgeAscent(Relaxation *run) {
  NoteProgress(run);
  if (IsStuck(run)) return ASCENT_STUCK;
  return IsStationary(run) ? ASCENT_STATIONARY : ASCENT_UNDER_WAY;
}

int PrepareStep(Relaxation *run) {
  return IsSweeping(run) ? 0 : Linearise(&run->point, run->policy.single, &run->tangent);
}

static int TakeStep(Relaxation *run) {
  if (IsSweeping(run)) return SweepStep(run);
  ASSERT(run->tangent.h.shape.stride == run->point.factor.shape.stride);
  return run->settings.method == METHOD_BB ? BarzilaiBorweinStep(run) : TrustRegionStep(run);
}

int AscentStep(Relaxation *run) {
  const double before = Merit(&run->point);
  const bool sweeps = IsSweeping(run);
  TRY(TakeStep(run));
  run->work.iterations++;
  const bool gained = Merit(&run->point) > before + ValueNoise(&run->point);
  run->policy.progress.idle_steps = gained ? 0 : run->policy.progress.idle_steps + 1;
  if (sweeps) NoteProgress(run); /* their plan goes by it, and a checkpoint may come before the next judgement */
  run->at_binary_optimum = false;
  return 0;
}
