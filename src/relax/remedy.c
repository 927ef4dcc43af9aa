/* The remedies for a certificate that fails: another knapsack row, rank, precision, start or tolerance. */
#include "relax/remedy.h"

#include "relax/rank.h"
#include "relax/retract.h"
#include "relax/start.h"

/* An excess of a'Xa over a'x that further steps without the row are unlikely to undo. */
static const double clear_excess = 0.01;
/* The row's multiplier is off by less than this multiple of the root of the stationarity, relative to the objective. */
static const double multiplier_error = 30;
/* The next check aims at this share of the allowed shift. */
static const double aim_share = 0.6;
/* The tolerance falls to between these shares of the stationarity. It falls less far if every column is in use, as the
 * rank may be to blame, and further after a failed proof, as the span is then no guide. */
static const double tightest = 1e-4, tightest_at_full_rank = 1e-2, loosest = 0.5, loosest_after_failure = 0.1;
/* A value within this share of the bound leaves a new start nothing to gain. */
static const double hopeless_share = 1e-9;
/* At the rank's limit, steps go on until the gradient accounts for less than this share of the gap, which is taken to
 * be at most the second number. */
static const double spent_share = 0.05, widest_gap = 1e-2;
/* Limits that make sure that a run ends. */
enum { MAX_RANK_CHANGES = 200, MAX_RESCUES = 3 };

/* With negative profits the row is first left out, as the paper's Section 2 allows. A clear violation brings it in
 * early, on trial: if its multiplier then turns out negative, it is let go, and only a proved solution brings it back.
 */
int ReviseKnapsackRow(Relaxation *run, const Diagnosis *diagnosis, bool *revised) {
  const Point *point = &run->point;
  const bool on_trial = run->policy.row_releases == 0;
  if (!point->tight) {
    const bool clearly_broken = on_trial && point->excess > clear_excess;
    *revised = !IsFeasible(point) && (diagnosis->proved || diagnosis->stuck || clearly_broken);
    return *revised ? Restart(run, true) : 0;
  }
  const double error = diagnosis->stuck ? 0 : multiplier_error * sqrt(diagnosis->stationarity) * ObjectiveSize(point);
  *revised = on_trial && run->model->has_negative && point->knapsack < -error;
  if (!*revised) return 0;
  run->policy.row_releases++;
  return Restart(run, false);
}

/* The shift that a point needs goes with the root of its stationarity. */
static void TightenTolerance(Relaxation *run, const Diagnosis *diagnosis) {
  const double aim = aim_share * fmax(diagnosis->allowed_shift, 0) / fmax(-diagnosis->span.lowest, TINY_DIVISOR);
  const double least = diagnosis->span.full ? tightest_at_full_rank : tightest;
  const double most = diagnosis->lanczos_steps > 0 ? loosest_after_failure : loosest;
  run->policy.tolerance = diagnosis->stationarity * fmax(least, fmin(aim * aim, most));
}

/* A run that is stuck gets double precision, and then starts that are perturbed ten times more each. */
static int RescueOrStall(Relaxation *run) {
  Policy *policy = &run->policy;
  if (policy->single && run->point.rank <= run->settings.double_rank_limit) {
    policy->single = false;
    return ResetAfterJump(run);
  }
  const bool hopeless = run->point.value > (1 - hopeless_share) * BestBound(run);
  if (hopeless || policy->rescues >= MAX_RESCUES) {
    run->stop_reason = RELAX_STALLED;
    return 0;
  }
  policy->rescues++;
  TRY(Perturb(&run->point, FreshKey(&run->prover), 0, pow(10, (double)policy->rescues - MAX_RESCUES)));
  if (run->point.tight) TRY(HoldKnapsackRow(run));
  policy->tested_binary = 0;
  policy->tolerance = FirstTolerance(run);
  return ResetAfterJump(run);
}

static bool StepsAreSpent(const Relaxation *run, const Diagnosis *diagnosis) {
  const double gap = fmin(widest_gap, 1 - run->point.value / BestBound(run));
  return diagnosis->stuck || sqrt(diagnosis->stationarity) < spent_share * gap;
}

int UpdateRankOrTolerance(Relaxation *run, const Diagnosis *diagnosis, bool *moved) {
  const bool needs_columns = diagnosis->outside_shift > 0 && run->policy.rank_changes < MAX_RANK_CHANGES;
  bool rank_changed = false;
  if (needs_columns)
    TRY(GrowRank(run, diagnosis->outside_shift, diagnosis->lanczos_steps, &rank_changed));
  else if (!diagnosis->stuck)
    TRY(ShrinkRank(run, diagnosis->span.spread, &rank_changed));
  /* Even where the rank cannot grow, the attempt leaves the point evaluated anew. */
  *moved = rank_changed || needs_columns || diagnosis->stuck;

  if (rank_changed)
    run->policy.tolerance = fmin(FirstTolerance(run), diagnosis->stationarity);
  else if (needs_columns && StepsAreSpent(run, diagnosis))
    run->stop_reason = RELAX_RANK_LIMIT;
  else if (diagnosis->stuck)
    TRY(RescueOrStall(run));
  else
    TightenTolerance(run, diagnosis);
  return 0;
}
