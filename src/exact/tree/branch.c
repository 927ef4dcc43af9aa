/* Branches on the number of items until that is settled, if the relaxation guides, and then on single items. */
#include "exact/tree/branch.h"

#include "exact/presolve/rules.h"
#include "exact/tree/packing.h"

enum { LOW, HIGH, SIDES };

/* Ids are hashes, so that processes need not agree on them. Two alike would spoil the proof, but not the answer. */
static Label ChildLabel(Label label, int side) {
  label.id = (int64_t)(HashPair((uint64_t)label.id, (uint64_t)side) >> 1) | 2;
  if (label.depth <= EARLY_DEPTH) label.early_bound = label.bound;
  label.depth++;
  for (int kind = 0; kind < BOUND_KINDS; kind++)
    if (label.rests[kind] > 0) label.rests[kind]--;
  return label;
}

static bool PartHasOptimum(const Worker *worker, Part part) {
  return worker->audit && HoldsOptimum(worker->audit, &worker->place, &worker->sub, part, Cutoff(worker));
}

/* The likelier side goes in last, and so comes out first. */
static int AddChildren(Worker *worker, const Part parts[SIDES], int likelier, Queue *queue, int64_t children[SIDES]) {
  const bool kept = PartHasOptimum(worker, parts[LOW]) || PartHasOptimum(worker, parts[HIGH]);
  TRY(CheckOptimumKept(HasOptimum(worker), kept, "a branching"));
  for (int turn = 1; turn >= 0; turn--) {
    const int side = likelier ^ turn;
    const Label label = ChildLabel(worker->label, side);
    children[side] = label.id;
    TRY(PackNode(worker, &worker->sub, label, parts[side], queue));
  }
  return 0;
}

static int BranchOnCount(Worker *worker, double mean, Queue *queue, int64_t children[SIDES]) {
  const Subproblem *sub = &worker->sub;
  const int64_t lowest = PetscMax(sub->least, 0);
  const int64_t highest = PetscMin(sub->most, TotalCount(sub));
  const int64_t cut = (int64_t)fmin(fmax(mean, (double)lowest), (double)highest - 1);
  const Part parts[SIDES] = {{worker->step, sub->least, cut}, {worker->step, cut + 1, sub->most}};
  IdentityMap(sub->size, worker->step);
  LogNumber(worker->log, STEP_BRANCH_ON_COUNT, cut);
  worker->label.by_count = true;
  return AddChildren(worker, parts, mean > (double)cut + 0.5, queue, children);
}

/* If the item is out and a twin is in, the two could change places. So on that side all its twins are out too. */
static int BranchOnItem(Worker *worker, int32_t item, Queue *queue, int64_t children[SIDES]) {
  SCOPED_POOL(scratch);
  const Subproblem *sub = &worker->sub;
  int32_t *twins, *with, *without;
  TRY(ALLOCATE(&scratch, sub->size, twins));
  TRY(ALLOCATE(&scratch, sub->size, with));
  TRY(ALLOCATE(&scratch, sub->size, without));
  const int32_t twin_count = FindTwins(sub, HasExactNumbers(worker), item, twins);
  with[item] = ITEM_IN;
  without[item] = ITEM_OUT;
  for (int32_t k = 0; k < twin_count; k++) without[twins[k]] = ITEM_OUT;
  NumberFreeItems(sub->size, with);
  NumberFreeItems(sub->size, without);
  const Part parts[SIDES] = {{without, sub->least, sub->most}, {with, sub->least, sub->most}};
  LogBranchOnItem(worker->log, item, twins, twin_count);
  return AddChildren(worker, parts, worker->leans[item] > 0, queue, children);
}

static double MeanCount(const Worker *worker) {
  double mean = 0;
  for (int32_t i = 0; i < worker->sub.size; i++) mean += worker->sub.counts[i] * FractionOf(&worker->iterate, i);
  return mean;
}

static int32_t HighestStake(const Worker *worker) {
  int32_t best = 0;
  for (int32_t i = 1; i < worker->sub.size; i++)
    if (worker->stakes[i] > worker->stakes[best]) best = i;
  return best;
}

int Branch(Worker *worker, Queue *queue, int64_t children[2]) {
  ASSERT(worker->sub.size > 0 && worker->guide != BOUND_KINDS);
  if (worker->guide == BY_RELAXATION && CountIsOpen(&worker->sub))
    return BranchOnCount(worker, MeanCount(worker), queue, children);
  return BranchOnItem(worker, HighestStake(worker), queue, children);
}

int Suspend(Worker *worker, Queue *queue, int64_t children[2]) {
  Label label = worker->label;
  label.id = ChildLabel(label, LOW).id;
  children[LOW] = label.id;
  IdentityMap(worker->sub.size, worker->step);
  LogStep(worker->log, STEP_GO_ON);
  return PackNode(worker, &worker->sub, label, (Part){worker->step, worker->sub.least, worker->sub.most}, queue);
}
