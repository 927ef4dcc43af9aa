/* The semidefinite bound at a node. */
#include "exact/tree/improve.h"
#include "exact/tree/pass.h"

/* A first iterate takes this much of each item that a linear bound would choose, and leaves as much of the others. */
static const double first_fraction = 0.9;
/* Near the root, a node of this size that is about to branch on the count is factorised only if that fixes items. */
enum { DEAR_FACTORISATION_ITEMS = 1500 };

static int StartRelaxation(Worker *worker) {
  SCOPED_POOL(scratch);
  double *x;
  TRY(ALLOCATE(&scratch, worker->sub.size, x));
  for (int32_t i = 0; i < worker->sub.size; i++) {
    if (worker->guide == BOUND_KINDS)
      x[i] = 0.5;
    else
      x[i] = worker->leans[i] > 0 ? first_fraction : 1 - first_fraction;
  }
  return StartIterate(&worker->sub, x, &worker->random, &worker->iterate);
}

static void GuideByRelaxation(Worker *worker) {
  worker->guide = BY_RELAXATION;
  for (int32_t i = 0; i < worker->sub.size; i++) {
    worker->leans[i] = 2 * FractionOf(&worker->iterate, i) - 1;
    worker->stakes[i] = Fractionality(&worker->iterate, i) * worker->semidefinite.ascent.norms[i];
  }
}

static NodeRequest RequestOf(Worker *worker, bool has_searched) {
  return (NodeRequest){Cutoff(worker), worker->label.by_count, has_searched, &worker->random, &worker->effort};
}

static bool IsProved(const Worker *worker) { return isfinite(worker->semidefinite.convex.bound); }

/* An iterate that has diverged is dropped, so that the node's children start afresh. */
static int SettleNode(Worker *worker, bool has_searched, bool *usable) {
  TRY(Settle(&worker->semidefinite, &worker->sub, RequestOf(worker, has_searched), &worker->iterate));
  const bool has_diverged = HasDiverged(&worker->semidefinite.ascent);
  *usable = !has_diverged && !worker->effort.halted;
  if (!has_diverged) return 0;
  worker->iterate.width = 0;
  worker->iterate.product_count = 0;
  if (worker->guide == BY_RELAXATION) worker->guide = BOUND_KINDS;
  return 0;
}

/* At the root, and where the relaxation has yet to show that it leads, a rough iterate and a search come before a good
 * one. */
static int SettleAndProve(Worker *worker, Pass *pass) {
  const Subproblem *sub = &worker->sub;
  const bool has_searched = (worker->label.depth > 0 && pass->leader == BOUND_KINDS) || worker->guide == BY_RELAXATION;
  bool usable;
  TRY(SettleNode(worker, has_searched, &usable));
  if (IsProved(worker) || !usable || !Leads(worker, pass, BY_RELAXATION, worker->semidefinite.ascent.estimate))
    return 0;
  GuideByRelaxation(worker);
  TRY(Improve(worker, SemidefiniteWork(sub) / (has_searched ? 1 : 2)));
  if (!has_searched && WantsMoreSettling(&worker->semidefinite, Cutoff(worker))) {
    TRY(SettleNode(worker, true, &usable));
    if (IsProved(worker) || !usable) return 0;
    GuideByRelaxation(worker);
    TRY(Improve(worker, SemidefiniteWork(sub)));
  }
  const bool only_to_fix =
      sub->size > DEAR_FACTORISATION_ITEMS && CountIsOpen(sub) && worker->label.depth <= EARLY_DEPTH;
  return ProveForFixing(&worker->semidefinite, RequestOf(worker, true), only_to_fix);
}

static void FixByChoices(const Convex *convex, int32_t size, double cutoff, int32_t *map) {
  for (int32_t i = 0; i < size; i++) {
    if (convex->bounds_if[1][i] < cutoff)
      map[i] = ITEM_OUT;
    else if (convex->bounds_if[0][i] < cutoff)
      map[i] = ITEM_IN;
  }
  NumberFreeItems(size, map);
}

int UseRelaxation(Worker *worker, Pass *pass) {
  const Subproblem *sub = &worker->sub;
  const Convex *convex = &worker->semidefinite.convex;
  /* Also closes a node whose count cannot fit, on which the ascent would diverge. */
  TRY(TightenCount(worker));
  if (!IsBusy(worker)) return 0;
  if (worker->iterate.width == 0) TRY(StartRelaxation(worker));
  TRY(SettleAndProve(worker, pass));
  if (!IsProved(worker)) return 0;
  const double cutoff = Cutoff(worker);
  const bool lowers = Lower(worker, convex->bound);
  if (worker->label.bound >= cutoff) FixByChoices(convex, sub->size, cutoff, worker->step);
  LogConvex(worker->log, sub, &convex->multipliers, worker->step, lowers);
  return Conclude(worker, cutoff, "the semidefinite bound");
}
