/* The order of the bounds at a node, and the choice among them. */
#include "exact/tree/bound.h"

#include "exact/linear/cap.h"
#include "exact/tree/pass.h"

/* A bound that did not lead rests for so many levels, so many more for each time that its margin holds the leader's,
 * and at most so many. Caps that were not worth a try rest for the last number. */
enum { SHORTEST_REST = 2, REST_PER_MARGIN = 4, LONGEST_REST = 1000, CAPS_REST = 8 };
/* A pass ends, and a new one begins, once the node has shrunk to this share of its items. */
static const double shrunken_share = 0.8;
/* Caps never come close to the optimum, so they are tried only where the margin is this share of the bound. */
static const double wide_share = 0.1;
/* With this share of its pairs, or this many for each item, a node is dense: the relaxation is then nearly always the
 * better bound. */
static const double dense_share = 0.08, dense_degree = 150;
enum { SMALL_ITEMS = 1500 };
/* As a rule the relaxation is far stronger than its margin says, once it has its products and the count is fixed. But
 * in a large sparse node it costs as much as a whole tree of linear bounds, which gets its chance first. So the
 * handicap grows from the first number once the relaxation costs so many levellings, and so large a share of all work
 * so far. */
static const double least_handicap = 0.25, affordable_levellings = 10, affordable_share = 0.5;

static double HandicapOf(const Worker *worker) {
  const Subproblem *sub = &worker->sub;
  const double affordable = fmax(affordable_levellings * LevellingWork(sub), affordable_share * worker->effort.work);
  return least_handicap * fmax(1, SemidefiniteWork(sub) / affordable);
}

static bool CanFactorise(const Worker *worker) {
  return worker->sub.size <= MOST_FACTORISED && ConvexBytes(worker->sub.size) <= worker->spare_bytes;
}

static bool CapsAreWorthTrying(const Worker *worker) {
  const double free_bound = fabs(worker->label.bound - worker->sub.constant);
  return worker->label.bound - Cutoff(worker) > wide_share * free_bound && CapsMayHelp(&worker->sub);
}

static int UseIfDue(Worker *worker, BoundKind kind, Pass *pass) {
  if (worker->label.rests[kind] > 0) return 0;
  if (kind == BY_RELAXATION) return CanFactorise(worker) ? UseRelaxation(worker, pass) : 0;
  if (kind == BY_LEVELS || CapsAreWorthTrying(worker)) return UseSplit(worker, kind, pass);
  worker->label.rests[BY_CAPS] = CAPS_REST;
  return 0;
}

static void AssignRests(Worker *worker, const Pass *pass) {
  for (BoundKind kind = 0; kind < BOUND_KINDS; kind++) {
    if (!isfinite(pass->bounds[kind]) || kind == pass->leader) continue;
    const double behind = WeighedMargin(worker, pass, kind) / WeighedMargin(worker, pass, pass->leader);
    worker->label.rests[kind] = (int64_t)fmin(LONGEST_REST, SHORTEST_REST + REST_PER_MARGIN * behind);
  }
}

static bool HasShrunk(const Worker *worker, int32_t size) { return worker->sub.size <= shrunken_share * size; }

/* A large dense node takes seconds to relax, so a linear bound comes first, in case the run is stopped. */
static const BoundKind *OrderOfBounds(bool is_dense, int32_t size) {
  static const BoundKind sparse[] = {BY_LEVELS, BY_CAPS, BY_RELAXATION};
  static const BoundKind small_dense[] = {BY_RELAXATION, BY_LEVELS, BY_CAPS};
  static const BoundKind large_dense[] = {BY_LEVELS, BY_RELAXATION, BY_CAPS};
  if (!is_dense) return sparse;
  return size <= SMALL_ITEMS ? small_dense : large_dense;
}

static int MakePass(Worker *worker) {
  const int32_t size = worker->sub.size;
  const bool is_dense = (double)EntriesOf(&worker->sub) > size * fmin(dense_share * size, dense_degree);
  const BoundKind *order = OrderOfBounds(is_dense, size);
  Pass pass = {.bounds = {INFINITY, INFINITY, INFINITY}, .handicap = HandicapOf(worker), .leader = BOUND_KINDS};
  pass.awaits_relaxation = is_dense && worker->label.rests[BY_RELAXATION] == 0 && CanFactorise(worker);
  for (int turn = 0; turn < BOUND_KINDS; turn++) {
    TRY(UseIfDue(worker, order[turn], &pass));
    if (order[turn] == BY_RELAXATION) pass.awaits_relaxation = false;
    if (!IsBusy(worker) || HasShrunk(worker, size)) return 0;
  }
  if (pass.leader != BOUND_KINDS && worker->guide != BOUND_KINDS) {
    AssignRests(worker, &pass);
    return 0;
  }
  /* The bound that was due could not be taken, and the node needs a guide. */
  pass.leader = BOUND_KINDS;
  return UseSplit(worker, BY_LEVELS, &pass);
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
