/* The loop over the nodes, and what a process does when it looks up from one. */
#include "exact/tree/tree.h"

#include <stdlib.h>
#include <unistd.h>

#include "core/machine.h"
#include "exact/presolve/rules.h"
#include "exact/tree/bound.h"
#include "exact/tree/branch.h"
#include "exact/tree/packing.h"

/* Work between a busy process's rounds: a millisecond's, which is long beside a round on thousands of processes. */
static const double round_interval = 1e6;
/* An idle process leaves the processor to others for this long between its looks. */
enum { IDLE_MICROSECONDS = 50 };
/* Work after which the late tolerance takes effect. */
static const double moment = 3e8;
/* The base, two sub-problems, the anchors, the split, the ascent and a core of the search. */
static const double bytes_per_entry = 80, bytes_per_item = 700;
/* Of the memory beyond that: a factorisation or a dynamic programme, and the nodes of a search by best bound. The
 * rest is for the proof, and for the nodes of a search by depth. */
static const double spare_share = 0.4, roomy_share = 0.3;

double TreeBytes(double items, double entries) { return bytes_per_item * items + bytes_per_entry * entries; }

static double FreeBytes(const Tree *tree) {
  const Subproblem *base = &tree->worker.place.base;
  return tree->settings.bytes - TreeBytes(base->size, (double)EntriesOf(base));
}

/* ---- Looking up ---- */

static Standing StandingHere(const Tree *tree) {
  const TreeSettings *settings = &tree->settings;
  const double queued_bound = HighestBound(&tree->queue);
  const bool save = settings->next_save && Now() >= *settings->next_save;
  return (Standing){.best = settings->incumbent->best,
                    .bound = tree->in_hand ? fmax(queued_bound, tree->worker.label.bound) : queued_bound,
                    .queued_bound = queued_bound,
                    .queued = QueueLength(&tree->queue),
                    .in_hand = tree->in_hand != NULL,
                    .finished = tree->finished,
                    .wishes = (save ? WANTS_SAVE : 0) | (tree->stopping ? WANTS_STOP : 0)};
}

static int FollowRound(Tree *tree, Standing total) {
  const TreeSettings *settings = &tree->settings;
  LearnValue(settings->incumbent, total.best);
  if (settings->show) settings->show(settings->context, total);
  tree->over = total.wishes & WANTS_STOP || total.queued + total.in_hand == 0;
  if (tree->over) return 0;
  if (total.wishes & WANTS_SAVE) settings->save(settings->context);
  return MoveNodes(&tree->exchange, &tree->queue, total.best);
}

static int Communicate(Tree *tree) {
  const double work = tree->worker.effort.work;
  const bool idle = !tree->in_hand && QueueLength(&tree->queue) == 0;
  Standing total;
  bool ready, ended;
  TRY(AttendToNodes(&tree->exchange, &tree->queue, &ready));
  if (ready && (idle || tree->stopping || work >= tree->next_round)) {
    tree->next_round = work + round_interval;
    TRY(JoinRound(&tree->exchange, StandingHere(tree)));
  }
  TRY(TestRound(&tree->exchange, &ended, &total));
  return ended ? FollowRound(tree, total) : 0;
}

static void NoteError(Tree *tree, int code) {
  if (code && !tree->error) tree->error = code;
  if (code) tree->stopping = true;
}

static bool Look(void *context) {
  Tree *tree = context;
  const TreeSettings *settings = &tree->settings;
  const double work = tree->worker.effort.work;
  if (HaltWanted(settings->halt) || work >= settings->most_work) tree->stopping = true;
  if (work >= moment && settings->incumbent->tolerance < settings->late_tolerance)
    SetTolerance(settings->incumbent, settings->late_tolerance);
  if (!tree->over) NoteError(tree, Communicate(tree));
  return tree->stopping || tree->over;
}

/* ---- Nodes ---- */

static int ProcessNode(Tree *tree) {
  Worker *worker = &tree->worker;
  int64_t children[2] = {NO_NODE, NO_NODE};
  TRY(UnpackNode(worker, tree->in_hand));
  TRY(BoundNode(worker));
  /* Without a search, or while it has found nothing, selections have to come from the leaves. */
  tree->queue.plunges = worker->search_effort == 0 || worker->incumbent->best == -INFINITY;
  if (IsBusy(worker))
    TRY(Branch(worker, &tree->queue, children));
  else if (!worker->closed)
    TRY(Suspend(worker, &tree->queue, children));
  tree->finished += worker->closed || children[1] != NO_NODE;
  return LogNode(worker->log, worker->label.id, children);
}

static void CheckMemory(Tree *tree) {
  const double allowed = (1 - spare_share) * FreeBytes(tree) - ProofLogBytes(tree->settings.log);
  tree->queue.roomy_bytes = allowed * roomy_share / (1 - spare_share);
  if (tree->queue.bytes > allowed) DropWarmStarts(&tree->queue);
  if (tree->queue.bytes <= allowed || QueueLength(&tree->queue) == 0) return;
  tree->out_of_memory = true;
  tree->stopping = true;
}

/* A node whose bound has been overtaken needs no step of its own in the proof. */
static int WorkOnNextNode(Tree *tree) {
  tree->in_hand = TakeNext(&tree->queue);
  const bool overtaken = tree->in_hand->bound < Cutoff(&tree->worker) && !tree->settings.audit;
  const int code = overtaken ? 0 : ProcessNode(tree);
  free(tree->in_hand);
  tree->in_hand = NULL;
  CheckMemory(tree);
  return code;
}

static int SumUpTree(const Tree *tree, Standing *total) {
  const Team team = tree->exchange.team;
  *total = StandingHere(tree);
  TRY(MaxDoubles(team, &total->bound, 1));
  TRY(SumIntegers(team, &total->queued, 1));
  TRY(SumIntegers(team, &total->finished, 1));
  return 0;
}

int GrowTree(Tree *tree, Standing *total) {
  const Team team = tree->exchange.team;
  CheckMemory(tree);
  Look(tree);
  while (!tree->over) {
    if (!tree->stopping && QueueLength(&tree->queue) > 0) {
      NoteError(tree, WorkOnNextNode(tree));
      Spend(&tree->worker.effort, 0);
      continue;
    }
    Look(tree);
    if (!tree->over && team.size > 1) usleep(IDLE_MICROSECONDS);
  }
  TRY(Agree(team.comm, tree->error));
  TRY(ShareIncumbent(tree->settings.incumbent));
  return SumUpTree(tree, total);
}

/* ---- Beginning and ending ---- */

static int PrepareTree(Tree *tree, const int32_t *map) {
  const SqkProblem *problem = tree->settings.incumbent->instance->problem;
  Worker *worker = &tree->worker;
  Place *place = &worker->place;
  place->items = problem->items;
  TRY(ALLOCATE(&place->pool, problem->items, place->to_base));
  memcpy(place->to_base, map, (size_t)problem->items * sizeof *map);
  TRY(PrepareWorker(worker));
  MarkConflicts(&place->base, worker->leans);
  worker->spare_bytes = spare_share * FreeBytes(tree);
  tree->queue.roomy_bytes = INFINITY;
  return ExchangeCreate(problem->team, &tree->exchange);
}

int TreeCreate(TreeSettings settings, const int32_t *map, Tree *tree) {
  const WholeInstance *instance = settings.incumbent->instance;
  *tree = (Tree){.settings = settings,
                 .worker = {.incumbent = settings.incumbent,
                            .log = settings.log,
                            .audit = settings.audit,
                            .seed = settings.seed,
                            .search_effort = settings.search_effort,
                            .effort = {.look = Look, .context = tree}}};
  TRY(GatherSubproblem(instance, map, &tree->worker.place.base));
  return Agree(instance->problem->team.comm, PrepareTree(tree, map));
}

void TreeDestroy(Tree *tree) {
  WorkerDestroy(&tree->worker);
  QueueDestroy(&tree->queue);
  ExchangeDestroy(&tree->exchange);
}

static int PackRoot(Tree *tree, double bound) {
  Worker *worker = &tree->worker;
  const Subproblem *base = &worker->place.base;
  const Label label = {.id = ROOT_NODE, .bound = bound, .by_count = worker->incumbent->instance->constraints->counted};
  TRY(GoToBase(&worker->place));
  IdentityMap(base->size, worker->step);
  return PackNode(worker, base, label, (Part){worker->step, base->least, base->most}, &tree->queue);
}

int PlantRoot(Tree *tree, double bound) {
  const Team team = tree->exchange.team;
  return Agree(team.comm, team.rank == 0 ? PackRoot(tree, bound) : 0);
}

static void PutOpenNode(const Node *node, Bytes *bytes) {
  PutWhole(bytes, (uint64_t)node->needed);
  PutRaw(bytes, node->data, node->needed);
}

void PutOpenNodes(const Tree *tree, Bytes *bytes) {
  if (tree->in_hand) PutOpenNode(tree->in_hand, bytes);
  for (int64_t k = 0; k < QueueLength(&tree->queue); k++) PutOpenNode(NodeAt(&tree->queue, k), bytes);
}

int TakeOpenNodes(Tree *tree, Cursor nodes) {
  const Team team = tree->exchange.team;
  for (int64_t k = 0; BytesLeft(&nodes) > 0; k++) {
    const int64_t needed = TakeWhole(&nodes, INT64_MAX);
    if (nodes.failed || needed > BytesLeft(&nodes)) return BAD_INPUT("an open node is damaged");
    if (k % team.size == team.rank) {
      Node *node;
      TRY(NodeFromData(nodes.next, needed, &node));
      TRY(Enqueue(&tree->queue, node));
    }
    nodes.next += needed;
  }
  return 0;
}
