/* Walks a proof's tree. The checker makes both sides of every branching itself, so the leaves cover every selection,
 * and a piece is let go only once it is shown to hold nothing that reaches the threshold. */
#include "check/checker.h"

#include "check/outline.h"
#include "problem/replica.h"

typedef struct {
  Piece piece;
  int64_t place; /* in the outline */
} Task;

typedef struct {
  Trial trial;
  Outline outline;
  int rank;
  Task *tasks; /* a stack */
  int64_t task_count, task_room;
  Task task; /* in hand */
  bool ended;
} Walk;

static const char damaged[] = "a node's steps are damaged";

/* The new task is on top of the stack; `piece` is NULL if it is another process's. */
static int AddTask(Walk *walk, int side, const int32_t *map, Piece **piece) {
  const int64_t place = walk->outline.entries[walk->task.place].children[side];
  const int owner = place == MISSING ? EVERYONE : walk->outline.entries[place].owner;
  *piece = NULL;
  if (owner != EVERYONE && owner != walk->rank) return 0;
  TRY(RESERVE(&walk->trial.pool, walk->task_count + 1, walk->task_room, walk->tasks));
  Task *task = &walk->tasks[walk->task_count++];
  *task = (Task){.place = place};
  *piece = &task->piece;
  return ApplyMap(&walk->trial, &walk->task.piece, map, &task->piece);
}

/* With the larger side beneath the smaller, the stack stays as short as the logarithm of the tree's size. */
static int LargerSide(const Walk *walk) {
  const int64_t *children = walk->outline.entries[walk->task.place].children;
  if (children[0] == MISSING || children[1] == MISSING) return children[0] == MISSING;
  return walk->outline.entries[children[1]].load > walk->outline.entries[children[0]].load;
}

static void NumberItems(int32_t size, int32_t *map) {
  int32_t indices = 0;
  for (int32_t i = 0; i < size; i++)
    if (map[i] >= 0) map[i] = indices++;
}

static int BranchOnItem(Walk *walk, Cursor *steps, Pool *scratch) {
  const Piece *piece = &walk->task.piece;
  const int32_t item = (int32_t)TakeWhole(steps, piece->size - 1);
  const int64_t twins = TakeWhole(steps, piece->size);
  int32_t *maps[2];
  Piece *child;
  if (steps->failed) return 0;
  for (int side = 0; side < 2; side++) TRY(ALLOCATE(scratch, piece->size, maps[side]));
  maps[0][item] = LEFT_OUT;
  maps[1][item] = TAKEN;
  for (int64_t k = 0; k < twins; k++) maps[0][TakeWhole(steps, piece->size - 1)] = LEFT_OUT;
  if (twins > 0) TRY(CheckTwins(&walk->trial, piece, item, maps[0]));
  for (int turn = 0; turn < 2; turn++) {
    const int side = LargerSide(walk) ^ turn;
    NumberItems(piece->size, maps[side]);
    TRY(AddTask(walk, side, maps[side], &child));
  }
  return 0;
}

/* Side 0 has at most `cut` items and side 1 more. Going on is a branching with nothing on side 1. */
static int BranchOnCount(Walk *walk, int64_t cut, Pool *scratch) {
  const Piece *piece = &walk->task.piece;
  int32_t *map;
  Piece *child;
  TRY(ALLOCATE(scratch, piece->size, map));
  NumberItems(piece->size, map);
  for (int turn = 0; turn < 2; turn++) {
    const int side = LargerSide(walk) ^ turn;
    TRY(AddTask(walk, side, map, &child));
    if (child && side == 0) child->most = PetscMin(child->most, cut);
    if (child && side == 1) child->least = PetscMax(child->least, cut + 1);
  }
  return 0;
}

static int EndNode(Walk *walk, int64_t kind, Cursor *steps, Pool *scratch) {
  Trial *trial = &walk->trial;
  const Piece *piece = &walk->task.piece;
  walk->ended = true;
  switch (kind) {
    case STEP_ENUMERATION:
      return CheckByEnumeration(trial, piece);
    case STEP_COMPONENTS:
      return CheckByComponents(trial, piece, TakeDouble(steps));
    case STEP_BRANCH_ON_ITEM:
      return BranchOnItem(walk, steps, scratch);
    case STEP_BRANCH_ON_COUNT:
      return BranchOnCount(walk, TakeWhole(steps, INT32_MAX), scratch);
    case STEP_GO_ON:
      return BranchOnCount(walk, piece->most, scratch);
    default:
      steps->failed = true;
      return 0;
  }
}

/* No map means that a bound has closed the piece. */
static int Shrink(Walk *walk, const int32_t *map) {
  Piece before = walk->task.piece;
  walk->ended = !map;
  if (!map) return 0;
  walk->task.piece = (Piece){0};
  const int code = ApplyMap(&walk->trial, &before, map, &walk->task.piece);
  PoolEmpty(&before.pool);
  return code;
}

static int TakeStep(Walk *walk, Cursor *steps) {
  SCOPED_POOL(scratch);
  Trial *trial = &walk->trial;
  Piece *piece = &walk->task.piece;
  const int64_t kind = TakeWhole(steps, STEP_GO_ON);
  int32_t *map = NULL;
  if (kind == STEP_COUNT_LIMIT) {
    const int32_t pivot = (int32_t)TakeWhole(steps, piece->size - 1);
    if (!steps->failed) ApplyCountLimit(piece, pivot);
    return 0;
  }
  if (kind == STEP_PLAIN) {
    TRY(ReadMap(steps, piece->size, false, &scratch, &map));
    if (!steps->failed) TRY(CheckPlainFixings(trial, piece, map));
  } else if (kind == STEP_SPLIT) {
    TRY(CheckSplit(trial, piece, steps, &scratch, &map));
  } else if (kind == STEP_CONVEX) {
    TRY(CheckConvex(trial, piece, steps, &scratch, &map));
  } else {
    return EndNode(walk, kind, steps, &scratch);
  }
  return steps->failed || trial->fault ? 0 : Shrink(walk, map);
}

static int CheckNode(Walk *walk) {
  Trial *trial = &walk->trial;
  const bool missing = walk->task.place == MISSING;
  Cursor steps = missing ? (Cursor){0} : walk->outline.entries[walk->task.place].steps;
  walk->ended = false;
  while (!walk->ended && !trial->fault && !IsEmpty(&walk->task.piece)) {
    if (steps.next == steps.end) {
      Require(trial, EarnsTooLittle(trial, &walk->task.piece),
              missing ? "a node is missing" : "a leaf's bound is above the one that is claimed");
      break;
    }
    TRY(TakeStep(walk, &steps));
    Require(trial, !steps.failed, damaged);
  }
  return 0;
}

static int WalkTree(Walk *walk, const Proof *proof, int processes) {
  TRY(MakeOutline(&walk->trial, proof, processes, &walk->outline));
  TRY(MakeRoot(&walk->trial, proof, &walk->task.piece));
  walk->task.place = walk->outline.root;
  if (walk->trial.fault || IsEmpty(&walk->task.piece) || EarnsTooLittle(&walk->trial, &walk->task.piece)) return 0;
  TRY(CheckNode(walk));
  while (walk->task_count > 0 && !walk->trial.fault) {
    PoolEmpty(&walk->task.piece.pool);
    walk->task = walk->tasks[--walk->task_count];
    TRY(CheckNode(walk));
  }
  return 0;
}

static void WalkDestroy(Walk *walk) {
  for (int64_t k = 0; k < walk->task_count; k++) PoolEmpty(&walk->tasks[k].piece.pool);
  PoolEmpty(&walk->task.piece.pool);
  PoolEmpty(&walk->trial.pool);
}

/* A fault travels like an error, so that all processes have the same. */
static int CheckOnReplica(const SqkProblem *problem, const Proof *proof, Walk *walk, ProofVerdict *verdict) {
  const Team team = problem->team;
  TRY(Agree(team.comm, WalkTree(walk, proof, team.size)));
  const int faulty = Agree(team.comm, walk->trial.fault ? BAD_INPUT("%s", walk->trial.fault) : 0);
  snprintf(verdict->fault, sizeof verdict->fault, "%s", faulty ? ErrorMessage() : "");
  verdict->leaves_nothing = walk->trial.threshold <= walk->trial.lowest;
  return 0;
}

int CheckProof(const SqkProblem *problem, const Proof *proof, const ExactSum *rival, ProofVerdict *verdict) {
  Replica replica;
  int code = ReplicaCreate(problem, &replica);
  Walk walk = {.trial = {.problem = replica.problem, .constraints = &problem->constraints, .rival = rival},
               .rank = problem->team.rank};
  if (code == 0) code = CheckOnReplica(problem, proof, &walk, verdict);
  WalkDestroy(&walk);
  ReplicaDestroy(&replica);
  return code;
}
