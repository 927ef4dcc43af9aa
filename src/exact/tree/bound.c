/* The order of the bounds at a node, and the choice among them. */
#include "exact/tree/bound.h"

#include "exact/linear/cap.h"
#include "exact/linear/reduce.h"
#include "exact/tree/improve.h"
#include "exact/tree/simplify.h"
#include "exact/tune.h"

enum { LONGEST_REST = 1000 };
/* The first run of the dynamic programme fits the cache, and all runs together take a third more than the last. */
enum { FIRST_STATES = 1 << 11, STATE_GROWTH = 4 };

/* One pass over the node with the bounds that are due. */
typedef struct {
  double bounds[BOUND_KINDS]; /* infinite for those that were not taken; the relaxation's is its estimate */
  double handicap;            /* the relaxation's margin counts this many times beside a linear bound's */
  BoundKind leader;           /* BOUND_KINDS until there is one */
} Pass;

static double WeighedMargin(const Worker *worker, const Pass *pass, BoundKind kind) {
  return (kind == BY_RELAXATION ? pass->handicap : 1) * fmax(pass->bounds[kind] - Cutoff(worker), 1);
}

/* Enters a bound, and says whether it is the best of the pass. */
static bool Leads(const Worker *worker, Pass *pass, BoundKind kind, double bound) {
  pass->bounds[kind] = bound;
  if (pass->leader == BOUND_KINDS || WeighedMargin(worker, pass, kind) < WeighedMargin(worker, pass, pass->leader))
    pass->leader = kind;
  return pass->leader == kind;
}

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

static int UseSplit(Worker *worker, BoundKind kind, Pass *pass) {
  const Subproblem *sub = &worker->sub;
  Split *split = &worker->split;
  if (kind == BY_LEVELS)
    TRY(BoundByLevelling(split, sub, Cutoff(worker), &worker->effort));
  else
    TRY(BoundByCaps(split, sub, &worker->effort));
  while (Leads(worker, pass, kind, split->linear.bound) && split->linear.bound >= Cutoff(worker)) {
    const double margin = split->linear.bound - Cutoff(worker);
    GuideBySplit(worker, kind);
    TRY(Improve(worker, worker->label.depth == 0 ? TUNE(LA, 1) * LevellingWork(sub) : 0));
    /* Levelling stopped where it gained little beside the old margin. */
    if (kind != BY_LEVELS || split->linear.bound - Cutoff(worker) >= margin / 2) break;
    TRY(LevelFurther(split, sub, Cutoff(worker), &worker->effort));
  }
  const LinearBound linear = split->linear;
  const double cutoff = Cutoff(worker);
  const bool lowers = Lower(worker, linear.bound);
  if (worker->label.bound >= cutoff) TRY(ReduceBySplit(split, sub, linear.bound - cutoff, worker->step));
  Spend(&worker->effort, 2 * (double)split->pair_count + 30.0 * sub->size);
  if (TUNE(V, 0) > 1)
    printf("  linear %d size %d margin %.2f -> %d  work %.1f\n", kind, sub->size, linear.bound - cutoff,
           MappedSize(sub->size, worker->step), worker->effort.work / 1e6);
  LogSplit(worker->log, sub, split, worker->step, lowers);
  TRY(Conclude(worker, cutoff, "the linear bound"));
  return IsBusy(worker) && kind == BY_LEVELS && split->count_price == 0 ? UseComponents(worker, linear.price) : 0;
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
    if (TUNE(BA, 0)) worker->stakes[i] = pow(1 - fmin(1, lean * lean), TUNE(BP, 1)) * fabs(ascent->along[i]);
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
  return (NodeRequest){Cutoff(worker),
                       worker->label.by_count,
                       worker->guide == BY_RELAXATION || worker->iterate.product_count > 0 || worker->label.depth > 0,
                       PetscMax(worker->sub.least, 0) < worker->sub.most && worker->label.depth < 4,
                       &worker->random,
                       &worker->effort};
}

static int UseRelaxation(Worker *worker, Pass *pass) {
  const Subproblem *sub = &worker->sub;
  Semidefinite *semidefinite = &worker->semidefinite;
  const Convex *convex = &semidefinite->convex;
  if (PetscMax(sub->least, 0) < sub->most) TRY(TightenCount(worker));
  if (!IsBusy(worker)) return 0;
  if (worker->iterate.width == 0) TRY(StartRelaxation(worker));
  const bool cold = !RequestOf(worker).with_products;
  TRY(Settle(semidefinite, sub, RequestOf(worker), &worker->iterate));
  const bool proved = isfinite(convex->bound);
  const double estimate = semidefinite->ascent.estimate;
  if (TUNE(V, 0) > 1)
    printf("  relaxation size %d count %ld..%ld margin %.2f proved %d products %ld work %.1f\n", sub->size, sub->least,
           sub->most, estimate - Cutoff(worker), proved, worker->iterate.product_count, worker->effort.work / 1e6);
  if (!proved) {
    if (worker->effort.halted || !Leads(worker, pass, BY_RELAXATION, estimate)) return 0;
    GuideByRelaxation(worker);
    TRY(Improve(worker, SemidefiniteWork(sub)));
    if (cold && WantsProducts(semidefinite)) {
      TRY(Settle(semidefinite, sub, RequestOf(worker), &worker->iterate));
      GuideByRelaxation(worker);
    }
    if (!isfinite(convex->bound) && !worker->effort.halted) TRY(ProveForFixing(semidefinite, sub, RequestOf(worker)));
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

/* The leader goes on. Each other bound that was taken rests the longer, the further it was behind. */
static void AssignRests(Worker *worker, const Pass *pass) {
  for (BoundKind kind = 0; kind < BOUND_KINDS; kind++) {
    if (!isfinite(pass->bounds[kind])) continue;
    const double behind = WeighedMargin(worker, pass, kind) / WeighedMargin(worker, pass, pass->leader);
    worker->label.rests[kind] =
        kind == pass->leader ? 0 : (int64_t)fmin(LONGEST_REST, TUNE(R0, 2) + TUNE(R1, 4) * behind);
  }
}

static bool HasShrunk(const Worker *worker, int32_t size) { return worker->sub.size <= TUNE(SH, 0.85) * size; }

/* Caps never come close to the optimum, so they are worth a try only where the other bounds are far from it too. */
static bool CapsAreWorthTrying(const Worker *worker) {
  const double bound = worker->label.bound - worker->sub.constant;
  return worker->label.bound - Cutoff(worker) > TUNE(CW, 0.1) * fabs(bound) && CapsMayHelp(&worker->sub);
}

static int UseBound(Worker *worker, BoundKind kind, Pass *pass) {
  if (!IsDue(worker, kind)) return 0;
  if (kind == BY_RELAXATION) return CanFactorise(worker) ? UseRelaxation(worker, pass) : 0;
  if (kind == BY_LEVELS || CapsAreWorthTrying(worker)) return UseSplit(worker, kind, pass);
  worker->label.rests[BY_CAPS] = TUNE(RC, 8);
  return 0;
}

/* As a rule the relaxation is far stronger than its margin says, once it has its products and the count is fixed. But
 * in a large sparse node it costs as much as a whole tree of linear bounds, which gets its chance first. */
static double HandicapOf(const Worker *worker) {
  const Subproblem *sub = &worker->sub;
  const double levelling = LevellingWork(sub);
  return TUNE(H0, 0.2) *
         fmax(1, TUNE(H1, 0.1) * SemidefiniteWork(sub) / fmax(levelling, TUNE(H2, 0.05) * worker->effort.work));
}

/* In a dense node the relaxation costs little more than levelling, and branching on the count makes it far stronger
 * than it looks at first. A pass ends once the node is much smaller, as it then pays to begin again. */
static int MakePass(Worker *worker) {
  static const BoundKind orders[2][BOUND_KINDS] = {{BY_LEVELS, BY_CAPS, BY_RELAXATION},
                                                   {BY_RELAXATION, BY_LEVELS, BY_CAPS}};
  const int32_t size = worker->sub.size;
  const bool dense = (double)EntriesOf(&worker->sub) > TUNE(DN, 0.08) * size * size && size <= TUNE(DL, 1500);
  Pass pass = {{INFINITY, INFINITY, INFINITY}, HandicapOf(worker), BOUND_KINDS};
  for (int turn = 0; turn < BOUND_KINDS; turn++) {
    TRY(UseBound(worker, orders[dense][turn], &pass));
    if (!IsBusy(worker) || HasShrunk(worker, size)) return 0;
  }
  if (pass.leader == BOUND_KINDS) return UseSplit(worker, BY_LEVELS, &pass);
  AssignRests(worker, &pass);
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
