/* The order of the bounds at a node, and the choice among them. */
#include "exact/tree/bound.h"

#include "exact/linear/cap.h"
#include "exact/linear/reduce.h"
#include "exact/tree/improve.h"
#include "exact/tree/simplify.h"
#include "exact/tune.h"

enum { LONGEST_REST = 1000 };

/* Each bound's height above the cutoff in one pass over the node; infinite if it was not taken. */
typedef struct {
  double margins[BOUND_KINDS];
} Pass;

static bool IsDue(const Worker *worker, BoundKind kind) { return worker->label.rests[kind] == 0; }

/* Takes note of a bound, and leaves worker->step as the map that changes nothing. Returns whether it is a new low. */
static bool Lower(Worker *worker, double bound) {
  const bool lowers = bound < worker->label.bound;
  if (lowers) worker->label.bound = bound;
  IdentityMap(worker->sub.size, worker->step);
  return lowers;
}

static int Conclude(Worker *worker, double cutoff, const char *rule) {
  if (worker->label.bound < cutoff) return Close(worker, rule);
  TRY(Reduce(worker, rule));
  return Simplify(worker);
}

/* ---- The linear bounds ---- */

/* Heavy items near the price move the bound most. */
static void GuideBySplit(Worker *worker, BoundKind kind) {
  const Subproblem *sub = &worker->sub;
  const Split *split = &worker->split;
  const double nearness = TUNE(LN, 0.1) * fmax(split->linear.bound - Cutoff(worker), 1);
  worker->guide = kind;
  for (int32_t i = 0; i < sub->size; i++) {
    worker->leans[i] = Surplus(HoldingsOf(split, sub), split->linear.price, i);
    const double size =
        split->linear.price > 0 ? (double)sub->weights[i] : (double)(sub->offsets[i + 1] - sub->offsets[i]);
    worker->stakes[i] = (size + 1) / (fabs(worker->leans[i]) + nearness);
    if (split->linear.price == 0) worker->stakes[i] = size;
  }
}

static int UseSplit(Worker *worker, BoundKind kind, Pass *pass) {
  const Subproblem *sub = &worker->sub;
  Split *split = &worker->split;
  if (kind == BY_LEVELS)
    TRY(BoundByLevelling(split, sub, Cutoff(worker), &worker->effort));
  else
    TRY(BoundByCaps(split, sub, &worker->effort));
  const LinearBound linear = split->linear;
  const bool guides = kind == BY_LEVELS || linear.bound - Cutoff(worker) < pass->margins[BY_LEVELS];
  if (guides) GuideBySplit(worker, kind);
  if (guides && linear.bound >= Cutoff(worker)) TRY(Improve(worker, 0));
  const double cutoff = Cutoff(worker);
  const bool lowers = Lower(worker, linear.bound);
  pass->margins[kind] = linear.bound - cutoff;
  if (worker->label.bound >= cutoff) TRY(ReduceBySplit(split, sub, linear.bound - cutoff, worker->step));
  Spend(&worker->effort, 2 * (double)split->pair_count + 30.0 * sub->size);
  if (TUNE(V, 0) > 1)
    printf("  linear %d size %d margin %.2f -> %d  work %.1f\n", kind, sub->size, linear.bound - cutoff,
           MappedSize(sub->size, worker->step), worker->effort.work / 1e6);
  LogSplit(worker->log, sub, split, worker->step, lowers);
  TRY(Conclude(worker, cutoff, "the linear bound"));
  return IsBusy(worker) && kind == BY_LEVELS ? TryComponents(worker, linear.price) : 0;
}

/* ---- The semidefinite bound ---- */

static bool CanFactorise(const Worker *worker) {
  return worker->sub.size <= MOST_FACTORISED && ConvexBytes(worker->sub.size) <= worker->spare_bytes;
}

/* From the linear bound's leaning, if there is one. */
static int StartRelaxation(Worker *worker) {
  SCOPED_POOL(scratch);
  double *x;
  TRY(ALLOCATE(&scratch, worker->sub.size, x));
  for (int32_t i = 0; i < worker->sub.size; i++)
    x[i] = worker->guide == BOUND_KINDS ? 0.5 : worker->leans[i] > 0 ? TUNE(X0, 0.9) : 1 - TUNE(X0, 0.9);
  return StartIterate(&worker->sub, x, &worker->random, &worker->iterate);
}

static void GuideByRelaxation(Worker *worker) {
  const Ascent *ascent = &worker->semidefinite.ascent;
  worker->guide = BY_RELAXATION;
  for (int32_t i = 0; i < worker->sub.size; i++) {
    const double lean = 2 * FractionOf(&worker->iterate, i) - 1;
    worker->leans[i] = isfinite(lean) ? lean : 0;
    worker->stakes[i] =
        pow(1 - fmin(1, lean * lean), TUNE(BP, 1)) * (ascent->norms[i] + TUNE(BN, 0) * ascent->pair_norm);
    if (TUNE(BA, 1)) worker->stakes[i] = pow(1 - fmin(1, lean * lean), TUNE(BP, 1)) * fabs(ascent->along[i]);
  }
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

static NodeRequest RequestOf(Worker *worker) {
  return (NodeRequest){Cutoff(worker), worker->label.by_count, &worker->random, &worker->effort};
}

static int UseRelaxation(Worker *worker, Pass *pass) {
  const Subproblem *sub = &worker->sub;
  Semidefinite *semidefinite = &worker->semidefinite;
  const Convex *convex = &semidefinite->convex;
  if (worker->iterate.width == 0) TRY(StartRelaxation(worker));
  TRY(Settle(semidefinite, sub, RequestOf(worker), &worker->iterate));
  const bool proved = isfinite(convex->bound);
  const double estimate = semidefinite->ascent.estimate;
  const double rival = fmin(pass->margins[BY_LEVELS], pass->margins[BY_CAPS]);
  pass->margins[BY_RELAXATION] = estimate - Cutoff(worker);
  if (TUNE(V, 0) > 1)
    printf("  relaxation size %d count %ld..%ld margin %.2f proved %d products %ld work %.1f\n", sub->size, sub->least,
           sub->most, estimate - Cutoff(worker), proved, worker->iterate.product_count, worker->effort.work / 1e6);
  if (!proved) {
    if (worker->effort.halted || (isfinite(rival) && !(pass->margins[BY_RELAXATION] < TUNE(RV, 0.8) * rival))) return 0;
    GuideByRelaxation(worker);
    TRY(Improve(worker, SemidefiniteWork(sub)));
    TRY(ProveForFixing(semidefinite, sub, RequestOf(worker)));
    if (!isfinite(convex->bound)) return 0;
  }
  const double cutoff = Cutoff(worker);
  const bool lowers = Lower(worker, convex->bound);
  if (worker->label.bound >= cutoff) FixByChoices(convex, sub->size, cutoff, worker->step);
  if (TUNE(V, 0) > 1 && !proved)
    printf("    proved margin %.2f -> %d work %.1f\n", convex->bound - cutoff, MappedSize(sub->size, worker->step),
           worker->effort.work / 1e6);
  LogConvex(worker->log, sub, &convex->multipliers, worker->step, lowers);
  return Conclude(worker, cutoff, "the semidefinite bound");
}

/* ---- The choice ---- */

/* The bound that guides goes on. Each other that was taken rests the longer, the further it was behind. */
static void AssignRests(Worker *worker, const Pass *pass) {
  const double best = fmax(pass->margins[worker->guide], 1);
  for (int kind = 0; kind < BOUND_KINDS; kind++) {
    if (kind == (int)worker->guide || !isfinite(pass->margins[kind])) continue;
    const double behind = fmax(pass->margins[kind], 0) / best;
    worker->label.rests[kind] = (int64_t)fmin(LONGEST_REST, TUNE(R0, 2) + TUNE(R1, 4) * behind);
  }
  worker->label.rests[worker->guide] = 0;
}

static bool HasShrunk(const Worker *worker, int32_t size) { return worker->sub.size <= TUNE(SH, 0.8) * size; }

/* Ends early once the node is much smaller, as it then pays to begin again with the cheapest bound. */
static int MakePass(Worker *worker) {
  const Subproblem *sub = &worker->sub;
  const int32_t size = sub->size;
  Pass pass = {{INFINITY, INFINITY, INFINITY}};
  const bool may_relax = IsDue(worker, BY_RELAXATION) && CanFactorise(worker);
  if (IsDue(worker, BY_LEVELS) || !(may_relax || IsDue(worker, BY_CAPS))) TRY(UseSplit(worker, BY_LEVELS, &pass));
  if (!IsBusy(worker) || HasShrunk(worker, size)) return 0;
  if (IsDue(worker, BY_CAPS) && CapsMayHelp(sub))
    TRY(UseSplit(worker, BY_CAPS, &pass));
  else if (IsDue(worker, BY_CAPS))
    worker->label.rests[BY_CAPS] = TUNE(RC, 8);
  if (!IsBusy(worker) || HasShrunk(worker, size)) return 0;
  if (may_relax && PetscMax(sub->least, 0) < sub->most) TRY(TightenCount(worker));
  if (may_relax && IsBusy(worker)) TRY(UseRelaxation(worker, &pass));
  if (IsBusy(worker) && worker->guide != BOUND_KINDS) AssignRests(worker, &pass);
  return 0;
}

int BoundNode(Worker *worker) {
  if (worker->label.bound < Cutoff(worker)) return Close(worker, "an inherited bound");
  TRY(Simplify(worker));
  while (IsBusy(worker)) {
    const int32_t size = worker->sub.size;
    TRY(MakePass(worker));
    if (worker->guide != BOUND_KINDS && !HasShrunk(worker, size)) break;
  }
  return 0;
}
