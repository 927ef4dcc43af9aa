/* Plans the sweeps of a step, and puts their result back on the variety. That takes passes in double precision, which
 * are dear, so steps are few and long: a short opening that is good for a first bound, one that should reach the gap,
 * and shorter ones if it does not. */
#include "relax/sweep_step.h"

#include "relax/rank_bounds.h"
#include "relax/retract.h"
#include "relax/start.h"
#include "relax/sweeps.h"

enum { OPENING_SWEEPS = 32 };
/* The certificate waits for the slowest columns, and a wider factor has slower ones. These are sweeps for each column.
 */
static const double main_sweeps_per_rank = 1.25, further_sweeps_per_rank = 0.5;
/* The gap that those are for. A wider one takes fewer, by the cube root of the ratio. */
static const double usual_gap = 1e-4;
/* Rounding to 16 bits leaves a stationarity near 1e-8, which is too much for a gap below this. */
static const double least_gap = 5e-5;
/* A swept point is worth a check at this multiple of the squared gap; the opening alone does not get there. */
static const double tolerance_factor = 20;
/* A step that gains less than this share of the gap is the last by sweeps. */
static const double least_gain_share = 1e-4;

bool MaySweep(const Model *model, const RelaxSettings *settings) {
  const bool suits_rows = !model->profits.dense && model->items >= (int64_t)LEAST_SWEPT_ROWS * model->team.size;
  return suits_rows && settings->single && settings->stop == STOP_GAP;
}

bool SweepsSuffice(const Model *model, const RelaxSettings *settings) {
  return MaySweep(model, settings) && settings->gap >= least_gap;
}

/* A radius of 0 says that the trust region has taken no step since the last jump. */
bool IsSweeping(const Relaxation *run) {
  const Point *point = &run->point;
  if (!MaySweep(run->model, &run->settings) || point->rank <= NARROW_RANK) return false;
  if (point->rank > run->settings.inner_rank_limit) return true;
  return run->policy.radius == 0 && run->policy.single && (!point->tight || point->knapsack > 0);
}

double SweptTolerance(const Relaxation *run) { return tolerance_factor * pow(fmax(run->settings.gap, least_gap), 2); }

static int SweepsForRank(const Relaxation *run, double per_rank) {
  return (int)ceil(per_rank * run->point.rank * cbrt(fmin(1, usual_gap / run->settings.gap)));
}

/* The best stationarity since the last jump tells how far the sweeps have come, in a resumed run too. */
static SweepPlan PlanSweeps(const Relaxation *run) {
  const double reached = run->policy.progress.stationarity;
  const int main_sweeps = SweepsForRank(run, main_sweeps_per_rank);
  if (isinf(reached)) return (SweepPlan){.count = OPENING_SWEEPS};
  if (reached > SweptTolerance(run)) return (SweepPlan){.earlier = OPENING_SWEEPS, .count = main_sweeps};
  return (SweepPlan){.earlier = OPENING_SWEEPS + main_sweeps, .count = SweepsForRank(run, further_sweeps_per_rank)};
}

int SweepsForeseen(const Relaxation *run) {
  const SweepPlan next = PlanSweeps(run);
  const int main_step = SweepsForRank(run, main_sweeps_per_rank) + CALMING_SWEEPS;
  if (next.earlier == 0) return next.count + CALMING_SWEEPS + main_step;
  return next.earlier == OPENING_SWEEPS ? main_step : 0;
}

static int AdoptSweptRows(Relaxation *run) {
  Point *point = &run->point;
  bool on_variety;
  const Row normal = point->w; /* the retraction overwrites w */
  TRY(Retract(point, NULL, 0, &normal, &on_variety));
  if (!on_variety) TRY(HoldKnapsackRow(run));
  return PointRefresh(point);
}

static bool SweepsAreSpent(const Relaxation *run, double gain) {
  if (!SweepsSuffice(run->model, &run->settings) && Stationarity(run) <= FirstTolerance(run)) return true;
  return gain < least_gain_share * run->settings.gap * ObjectiveSize(&run->point);
}

int SweepStep(Relaxation *run) {
  const double before = Merit(&run->point);
  SweepPlan plan = PlanSweeps(run);
  plan.halt = run->halt;
  TangentDestroy(&run->tangent);
  TRY(SweepRows(&run->point, plan, &run->tangent.decrement));
  TRY(AdoptSweptRows(run));
  const bool cut_short = isinf(run->tangent.decrement);
  if (!cut_short && SweepsAreSpent(run, Merit(&run->point) - before)) run->policy.radius = FirstRadius(&run->point);
  return 0;
}
