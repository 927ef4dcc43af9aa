/* The measures of a run: how large, how stationary, how feasible, and how near to its bound. */
#include "relax/run.h"

/* Of the gap; the rest is kept for the certificate's margins. */
static const double usable_share = 0.92;
/* Where the value is near zero, this share of the rows' curvatures stands for the objective's size. */
static const double least_size_share = 1e-6;
/* Earlier checks saw columns that were still vanishing, and cost more than they told. */
static const double first_tolerance = 1e-6;
/* The first radius lets an average row of R move this far; a row's sphere has radius 1/2. */
static const double first_move = 0.25;
/* Of the terms that make up the value: about ten roundings. */
static const double noise_share = 2e-15;

double ObjectiveSize(const Point *point) { return fmax(fabs(point->value), least_size_share * point->total_scale); }

double Stationarity(const Relaxation *run) { return 4 * run->tangent.decrement / ObjectiveSize(&run->point); }

double FirstTolerance(const Relaxation *run) { return fmax(first_tolerance, run->settings.gap * run->settings.gap); }

/* The paper's test is  |gradient| / max(1, |R|) < tolg,  for C scaled to unit norm. */
double KktThreshold(const Relaxation *run) {
  return run->policy.kkt_gradient * run->model->norm * fmax(1, run->point.factor_norm);
}

double FirstRadius(const Point *point) { return first_move * sqrt(point->total_scale); }

double ValueNoise(const Point *point) {
  return noise_share * (fabs(point->value) + fabs(point->knapsack) + point->total_scale);
}

double Merit(const Point *point) { return point->value - point->knapsack * point->excess; }

bool IsFeasible(const Point *point) {
  return point->tight || point->excess <= EXCESS_ROUNDING || point->model->total_weight <= 1;
}

bool BoundIsNear(const Relaxation *run, double value) {
  const double bound = BestBound(run);
  return bound - value <= run->settings.gap * bound || BothVanish(run->model, bound, value);
}

bool GapIsClosed(const Relaxation *run) { return IsFeasible(&run->point) && BoundIsNear(run, run->point.value); }

double AllowedShift(const Relaxation *run, const Multipliers *multipliers, double value) {
  const double zero = ZeroLevel(run->model);
  const double room = fabs(value) <= zero / 2 ? zero / 2 : run->settings.gap * value;
  return (value + usable_share * room - multipliers->bound) / ShiftCost(multipliers, 1);
}

int ResetAfterJump(Relaxation *run) {
  TRY(PointRefresh(&run->point));
  run->policy.radius = 0;
  run->tangent.decrement = INFINITY;
  run->policy.progress =
      (Progress){.stationarity = INFINITY, .value = run->point.value, .products = run->model->profits.block_products};
  run->line_search.valid = false;
  run->at_binary_optimum = false;
  run->has_residues = false;
  return 0;
}
