/* The default method of Step 1: a Riemannian trust region, with the radius in the preconditioner's norm. */
#include "relax/inner.h"
#include "relax/retract.h"
#include "relax/steps.h"

/* Shares of the predicted gain: below the first a step is refused, below the second the radius shrinks, and above the
 * third it grows. */
static const double refused_share = 0.05, poor_share = 0.25, good_share = 0.7;
/* Gentle factors: doubling the radius mostly led to a refused step. */
static const double growth = 1.5, shrinking = 0.5;
/* The inner residual falls tenfold, or less if that is plenty for the next check of optimality. Asking for more as the
 * gradient falls took half again as many products on clustered graphs, whose model holds for short steps only. */
static const double inner_reduction = 0.01, least_reduction = 0.1, tolerance_share = 0.2;
/* Limits that are seldom met, for one step. */
enum { INNER_ITERATIONS = 100, SHORTENINGS = 12 };

static double InnerTarget(const Relaxation *run) {
  const double enough = tolerance_share * run->policy.tolerance / Stationarity(run);
  return run->tangent.decrement * fmax(inner_reduction, fmin(enough, least_reduction));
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
  const double predicted = length * (2 * inner->slope - length * inner->curvature);
  const double noise = ValueNoise(point);
  *share = (Merit(point) - start + noise) / (predicted + noise);
  return 0;
}

/* A refused step is shortened, not solved for again: that costs one product and keeps the inner iteration's work. */
int TrustRegionStep(Relaxation *run) {
  Point *point = &run->point;
  Policy *policy = &run->policy;
  if (policy->radius == 0) policy->radius = FirstRadius(point);
  InnerResult inner;
  TRY(SolveInner(point, &run->tangent, (InnerLimits){policy->radius, InnerTarget(run), INNER_ITERATIONS, run->halt},
                 &inner));
  run->work.inner_iterations += inner.iterations;
  run->work.inner_allreductions += inner.allreductions;
  const double start = Merit(point);
  double length = 1;
  double share;
  PointRemember(point);
  TRY(TryStep(run, &inner, start, length, &share));
  for (int k = 0; k < SHORTENINGS && share < refused_share; k++) {
    length *= shrinking;
    TRY(TryStep(run, &inner, start, length, &share));
  }
  if (length < 1 || share < poor_share)
    policy->radius = inner.length * length * (share < poor_share ? shrinking : 1);
  else if (share > good_share && inner.at_boundary)
    policy->radius = fmin(growth * policy->radius, sqrt(point->total_scale));
  return share < refused_share ? PointRevert(point) : PointAccept(point);
}
