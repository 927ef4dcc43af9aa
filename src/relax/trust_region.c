/* The Riemannian trust region, with the radius in the preconditioner's norm. */
#include "relax/inner.h"
#include "relax/retract.h"
#include "relax/run.h"
double Tune(const char *name, double value);

/* The first radius lets an average row of R move this far; a row's sphere has radius 1/2. */
#define first_move Tune("R0", 0.25)
/* Shares of the predicted gain: below the first a step is refused, below the second the radius shrinks, and above the
 * third it grows. */
static const double refused_share = 0.05, poor_share = 0.25, good_share = 0.7;
enum { INNER_ITERATIONS = 400, SHORTENINGS = 8 };

/* The inner residual falls by min(0.1, stationarity^(1/4)), but not far below what the next examination asks for. */
static double InnerTarget(const Relaxation *run) {
  const double stationarity = Stationarity(run);
  const double forced = fmin(Tune("ETA", 0.01), sqrt(stationarity) * Tune("ETB", 1)),
               enough = Tune("EN", 0.2) * run->state.tolerance / stationarity;
  const double reachable = run->tangent.single ? 1e-6 : 0;
  return run->tangent.decrement * fmax(fmax(forced, fmin(enough, 0.1)), reachable);
}

/* The share of the predicted gain that `length` times the step earns. Near the optimum both drown in rounding, and
 * the model is believed. */
static int TryStep(Relaxation *run, const InnerResult *inner, double start, double length, double *share) {
  Point *point = &run->point;
  bool on_variety;
  *share = -1;
  TRY(Retract(point, &run->tangent.step, length, &run->tangent.normal, &on_variety));
  if (!on_variety) return 0;
  TRY(PointEvaluate(point));
  const double predicted = length * (2 * inner->slope - length * inner->curvature), noise = ValueNoise(point);
  *share = (Merit(point) - start + noise) / (predicted + noise);
  return 0;
}

/* A refused step is shortened, not solved for again: that costs one product and keeps the inner iteration's work. */
int TrustRegionStep(Relaxation *run) {
  Point *point = &run->point;
  RelaxState *state = &run->state;
  if (state->radius == 0) state->radius = first_move * sqrt(point->total_scale);
  InnerResult inner;
  TRY(SolveInner(point, &run->tangent,
                 (InnerLimits){state->radius, InnerTarget(run), (int)Tune("MI", INNER_ITERATIONS), run->halt}, &inner));
  state->inner_iterations += inner.iterations;
  state->inner_allreductions += inner.allreductions;
  const double start = Merit(point);
  double length = 1, share;
  PointRemember(point);
  TRY(TryStep(run, &inner, start, length, &share));
  for (int k = 0; k < SHORTENINGS && share < refused_share; k++)
    TRY(TryStep(run, &inner, start, length *= Tune("SH", 0.35), &share));
  if (Tune("V", 0) && point->model->team.rank == 0)
    fprintf(
        stderr,
        "it %3ld prod %5ld r %d tight %d val %.12g l %.4g rho %.2e dist %.2g rad %.2e inner %d%s len %.2g share %.2f\n",
        state->iterations, run->model->profits.block_products, point->rank, point->tight,
        point->value / run->model->scale, point->knapsack / run->model->scale, Stationarity(run),
        point->binary_distance, state->radius / sqrt(point->total_scale), inner.iterations,
        inner.at_boundary ? "B" : "", length, share);
  if (length < 1 || share < poor_share)
    state->radius = inner.length * length * (share < poor_share ? Tune("RS", 0.5) : 1);
  else if (share > good_share && inner.at_boundary)
    state->radius = fmin(Tune("RG", 2) * state->radius, sqrt(point->total_scale));
  return share < refused_share ? PointRevert(point) : PointAccept(point);
}
