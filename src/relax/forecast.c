/* Rough laws for the cost of a product, and for the products and Lanczos steps that a gap takes. */
#include "relax/forecast.h"

#include "relax/rank_bounds.h"
#include "relax/sweep_step.h"

/* A step's retraction, evaluation and gradient take as long as the first number of products, and a new rank as the
 * second. */
enum { PRODUCTS_AROUND_STEP = 6, PRODUCTS_FOR_NEW_RANK = 12 };
/* A wide factor's slack has eigenvalues all the way down to 0, and then its proof takes this many steps times the root
 * of 1/gap or, if that is less, of the items. A narrow one's is quicker, and takes about this share of the ascent's
 * work. */
static const double proof_steps_factor = 11, narrow_proof_share = 0.5;
/* Before the stationarity is this low, its pace says little. */
static const double telling_stationarity = 1e-3;
/* The same for the share of a proof; the second number keeps it from dividing by zero. */
static const double telling_share = 0.75, least_share = 0.01;

static double ProductWork(const Relaxation *run) { return 1 + (double)run->point.factor.shape.stride / LANES; }

void CountWork(Relaxation *run) {
  Pace *pace = &run->pace;
  const Profits *profits = &run->model->profits;
  const int64_t products = profits->block_products + PRODUCTS_AROUND_STEP * run->work.iterations;
  if (pace->rank > 0) {
    pace->work += ProductWork(run) * (double)(products - pace->products);
    if (run->point.rank != pace->rank) pace->work += ProductWork(run) * PRODUCTS_FOR_NEW_RANK;
    pace->work += (double)(profits->vector_products - pace->vector_products);
  }
  pace->rank = run->point.rank;
  pace->products = products;
  pace->vector_products = profits->vector_products;
}

/* The bound's error is about the root of the stationarity, and so is the gradient's norm. */
static double NeededStationarity(const Relaxation *run) {
  if (run->settings.stop == STOP_GAP) return pow(run->settings.gap, 2);
  return Stationarity(run) * pow(KktThreshold(run) / run->tangent.gradient_norm, 2);
}

/* Each further digit takes longer than the last: the work grows about as the square of the digits. */
static double AscentForeseen(const Relaxation *run) {
  if (IsSweeping(run)) {
    const int sweeps = SweepsForeseen(run);
    const double by_sweeps = sweeps > 0 ? ProductWork(run) * (sweeps + PRODUCTS_AROUND_STEP) : 0;
    return SweepsSuffice(run->model, &run->settings) ? by_sweeps : NAN;
  }
  const double stationarity = Stationarity(run);
  if (!run->policy.rank_fitted || !(stationarity > 0 && stationarity < telling_stationarity)) return NAN;
  const double digits_ratio = log(NeededStationarity(run)) / log(stationarity);
  return run->pace.work * fmax(0, digits_ratio * digits_ratio - 1);
}

static double ProofForeseen(const Relaxation *run, double ascent) {
  if (run->settings.stop == STOP_KKT) return KKT_CLOSING_STEPS;
  if (run->point.rank > NARROW_RANK)
    return proof_steps_factor * sqrt(fmin(1 / run->settings.gap, (double)run->model->items));
  return narrow_proof_share * (run->pace.work + ascent);
}

double WorkForeseen(const Relaxation *run) {
  if (HasStopped(run)) return 0;
  const double ascent = AscentForeseen(run);
  return ascent + ProofForeseen(run, ascent);
}

double LeastWorkLeft(const Relaxation *run) {
  const bool is_planned = IsSweeping(run) && SweepsSuffice(run->model, &run->settings);
  return is_planned ? WorkForeseen(run) : ProofForeseen(run, 0);
}

/* The share rises fast at first, and evenly later. So early on the law is the better guide. */
double ProofWorkLeft(const Relaxation *run, int64_t steps, double share) {
  const double by_pace = (double)steps / fmax(share, least_share) - (double)steps;
  const double by_law = ProofForeseen(run, 0) - (double)steps;
  return fmax(by_pace, share < telling_share ? by_law : 0);
}
