/* The linear bounds at a node, and the dynamic programme that they lead to. */
#include "exact/linear/cap.h"
#include "exact/linear/reduce.h"
#include "exact/tree/improve.h"
#include "exact/tree/pass.h"

/* The first run of the dynamic programme fits the cache, and all runs together take a third more than the last. */
enum { FIRST_STATES = 1 << 11, STATE_GROWTH = 4 };
/* For branching, a surplus below this share of the margin is as good as 0. */
static const double nearness_share = 0.03;

/* The bound does not see negative pairs. Where it takes both items of one that costs more than the weaker item's
 * surplus, that item leans out instead, and the one that loses most comes first for branching. */
static void HeedLosses(Worker *worker) {
  const Subproblem *sub = &worker->sub;
  double *leans = worker->leans;
  double largest = 0;
  int32_t culprit = -1;
  for (int32_t i = 0; i < sub->size; i++) {
    for (int64_t k = sub->offsets[i]; k < sub->offsets[i + 1] && leans[i] > 0; k++) {
      if (-sub->profits[k] <= leans[i] || leans[sub->partners[k]] < leans[i]) continue;
      if (leans[i] > largest) {
        largest = leans[i];
        culprit = i;
      }
      leans[i] = -leans[i];
    }
  }
  if (culprit >= 0) worker->stakes[culprit] = INFINITY;
}

/* Heavy items near the price move the bound most. Where weight has no price, those with many partners do. */
static void GuideBySplit(Worker *worker, BoundKind kind) {
  const Subproblem *sub = &worker->sub;
  const LinearBound linear = worker->split.linear;
  const double nearness = nearness_share * fmax(linear.bound - Cutoff(worker), 1);
  worker->guide = kind;
  for (int32_t i = 0; i < sub->size; i++) {
    worker->leans[i] = Surplus(HoldingsOf(&worker->split, sub), linear.price, i);
    if (linear.price > 0)
      worker->stakes[i] = ((double)sub->weights[i] + 1) / (fabs(worker->leans[i]) + nearness);
    else
      worker->stakes[i] = (double)(sub->offsets[i + 1] - sub->offsets[i]);
  }
  HeedLosses(worker);
}

/* Levelling stops where it gains little beside the margin, so it goes on whenever the search halves that. */
static int SearchBySplit(Worker *worker, BoundKind kind, Pass *pass) {
  const Subproblem *sub = &worker->sub;
  Split *split = &worker->split;
  while (Leads(worker, pass, kind, split->linear.bound) && split->linear.bound >= Cutoff(worker)) {
    const double margin = split->linear.bound - Cutoff(worker);
    GuideBySplit(worker, kind);
    if (pass->awaits_relaxation) break;
    TRY(Improve(worker, worker->label.depth == 0 ? LevellingWork(sub) : 0));
    if (kind != BY_LEVELS || split->linear.bound - Cutoff(worker) >= margin / 2) break;
    TRY(LevelFurther(split, sub, Cutoff(worker), &worker->effort));
  }
  return 0;
}

/* Where profit goes with weight, it is the number of items that keeps the bound above the optimum. */
static int UseCountLimit(Worker *worker) {
  Split *split = &worker->split;
  const bool priced_before = split->prices_count;
  TRY(TightenCount(worker));
  if (!IsBusy(worker)) return 0;
  split->prices_count = true;
  TRY(BoundByLevelling(split, &worker->sub, Cutoff(worker), &worker->effort));
  split->prices_count = priced_before;
  const bool lowers = Lower(worker, split->linear.bound);
  LogSplit(worker->log, &worker->sub, split, worker->step, lowers);
  return 0;
}

/* With ever more states. A run that has too few still finds good selections, and those make the next one shorter. */
static int UseComponents(Worker *worker, double price) {
  const double most = fmin(MOST_STATES, worker->spare_bytes / BYTES_PER_STATE);
  bool worthwhile;
  TRY(HasSmallComponents(worker, &worthwhile));
  for (int64_t states = FIRST_STATES; worthwhile && IsBusy(worker) && (double)states <= most; states *= STATE_GROWTH) {
    TRY(RunProgramme(worker, price, states, &worthwhile));
    if (worthwhile && states == FIRST_STATES) TRY(UseCountLimit(worker));
    if (IsBusy(worker) && worker->label.bound < Cutoff(worker)) return Close(worker, "the linear bound");
    if (worthwhile && IsBusy(worker)) TRY(HasSmallComponents(worker, &worthwhile));
  }
  return 0;
}

int UseSplit(Worker *worker, BoundKind kind, Pass *pass) {
  const Subproblem *sub = &worker->sub;
  Split *split = &worker->split;
  if (kind == BY_LEVELS)
    TRY(BoundByLevelling(split, sub, Cutoff(worker), &worker->effort));
  else
    TRY(BoundByCaps(split, sub, &worker->effort));
  TRY(SearchBySplit(worker, kind, pass));
  const LinearBound linear = split->linear;
  const double cutoff = Cutoff(worker);
  const bool lowers = Lower(worker, linear.bound);
  if (worker->label.bound >= cutoff) TRY(ReduceBySplit(split, sub, linear.bound - cutoff, worker->step));
  Spend(&worker->effort, ReducingWork(split, sub));
  LogSplit(worker->log, sub, split, worker->step, lowers);
  TRY(Conclude(worker, cutoff, "the linear bound"));
  /* The programme knows nothing of the count. */
  return IsBusy(worker) && kind == BY_LEVELS && split->count_price == 0 ? UseComponents(worker, linear.price) : 0;
}
