/* Over-relaxation diverges if two processes move one item's level at once. So the processes meet in pairs, each with
 * each in turn, and two that meet divide their items into halves. In each of two turns the lower process works on the
 * pairs between its first half and one of the other's halves, while the other works on the rest of both. */
#include "exact/linear/distributed.h"

enum { TURNS = 2 };
/* After these the order of a million sparse items gives a selection within about 2e-6 of the best. */
enum { SELECTING_SWEEPS = 100 };

typedef struct {
  int64_t first, count;
} Range;

static Range HalfOf(const SqkProblem *problem, int process, int half) {
  const int64_t first = problem->starts[process];
  const int64_t count = problem->starts[process + 1] - first;
  return half == 0 ? (Range){first, count / 2} : (Range){first + count / 2, count - count / 2};
}

static int WhichHalf(const SqkProblem *problem, int process, int64_t item) {
  return item >= HalfOf(problem, process, 1).first;
}

/* The batch in which this process levels the pair of its own `item` with `partner`, or -1 if another does. */
static int BatchOf(const SqkProblem *problem, int64_t item, int64_t partner) {
  const int rank = problem->team.rank;
  if (partner >= problem->first && partner < problem->first + problem->rows) return partner < item ? TURNS * rank : -1;
  const int other = ProblemOwner(problem, partner);
  const int own_half = WhichHalf(problem, rank, item);
  const int other_half = WhichHalf(problem, other, partner);
  if (rank < other) return own_half == 0 ? TURNS * other + other_half : -1;
  return other_half == 1 ? TURNS * other + 1 - own_half : -1;
}

static bool IsOpen(const DistributedSplit *split, int64_t item) { return split->instance->start[item] != ITEM_OUT; }

/* A loss beyond this keeps an item out as surely, and keeps the holdings finite. */
static double OwnProfit(const DistributedSplit *split, int64_t row) {
  const WholeInstance *instance = split->instance;
  const double lowest = -instance->highest - 1;
  if (!IsOpen(split, instance->problem->first + row)) return lowest;
  return fmax(lowest, WholeProfit(instance, instance->problem->own[row]));
}

/* Files each pair at next[its batch], or only counts if there is no room for pairs yet. */
static void FilePairs(DistributedSplit *split, int64_t *next) {
  const WholeInstance *instance = split->instance;
  const SqkProblem *problem = instance->problem;
  for (int64_t row = 0; row < problem->rows; row++) {
    const int32_t item = (int32_t)(problem->first + row);
    for (int64_t k = problem->offsets[row]; k < problem->offsets[row + 1]; k++) {
      const int32_t partner = (int32_t)problem->columns[k];
      const bool shared = instance->sign * problem->values[k] > 0 && IsOpen(split, item) && IsOpen(split, partner);
      const int batch = shared ? BatchOf(problem, item, partner) : -1;
      if (batch < 0) continue;
      if (split->pairs)
        split->pairs[next[batch]] =
            FirstSplit(item, partner, WholeProfit(instance, 2 * problem->values[k]), instance->weights);
      next[batch]++;
    }
  }
}

static int Allocate(DistributedSplit *split) {
  const SqkProblem *problem = split->instance->problem;
  const int batches = TURNS * problem->team.size;
  TRY(ALLOCATE(&split->pool, batches + 2, split->starts));
  FilePairs(split, split->starts + 2);
  for (int batch = 0; batch < batches; batch++) split->starts[batch + 2] += split->starts[batch + 1];
  split->pair_count = split->starts[batches + 1];
  TRY(ALLOCATE(&split->pool, split->pair_count, split->pairs));
  FilePairs(split, split->starts + 1);
  TRY(ALLOCATE(&split->pool, problem->items, split->holdings));
  TRY(ALLOCATE(&split->pool, problem->items, split->levels));
  return ALLOCATE(&split->pool, problem->items, split->bids);
}

static int MeasureRounding(DistributedSplit *split) {
  const SqkProblem *problem = split->instance->problem;
  for (int64_t k = 0; k < split->pair_count; k++) split->size += split->pairs[k].profit;
  for (int64_t row = 0; row < problem->rows; row++) {
    split->size += fmax(0, OwnProfit(split, row));
    split->terms = PetscMax(split->terms, problem->offsets[row + 1] - problem->offsets[row]);
  }
  TRY(SumDoubles(problem->team, &split->size, 1));
  return MaxIntegers(problem->team, &split->terms, 1);
}

/* Process 0's sums and bound count for all, so that every process fixes the same items. */
static int RenewBound(DistributedSplit *split) {
  const SqkProblem *problem = split->instance->problem;
  const Team team = problem->team;
  const Holdings holdings = AllHoldings(split);
  memset(split->holdings, 0, (size_t)problem->items * sizeof *split->holdings);
  for (int64_t row = 0; row < problem->rows; row++) split->holdings[problem->first + row] = OwnProfit(split, row);
  AddShares(split->pairs, split->pair_count, split->holdings);
  TRY(MPI_Reduce(team.rank == 0 ? MPI_IN_PLACE : split->holdings, split->holdings, holdings.size, MPI_DOUBLE, MPI_SUM,
                 0, team.comm));
  TRY(MPI_Bcast(split->holdings, holdings.size, MPI_DOUBLE, 0, team.comm));
  split->linear = BoundAtPrice(holdings, BestPrice(holdings, split->bids), 0, split->size, split->terms);
  return MPI_Bcast(&split->linear, sizeof split->linear, MPI_BYTE, 0, team.comm);
}

int StartDistributedSplit(const WholeInstance *instance, DistributedSplit *split) {
  *split = (DistributedSplit){.instance = instance};
  TRY(Agree(instance->problem->team.comm, Allocate(split)));
  TRY(MeasureRounding(split));
  return RenewBound(split);
}

static void LevelBatch(DistributedSplit *split, int batch) {
  LevelPairs(split->pairs + split->starts[batch], split->starts[batch + 1] - split->starts[batch], split->levels);
}

static int Exchange(DistributedSplit *split, int other, Range sent, Range received) {
  const int doubles = sizeof(Level) / sizeof(double);
  return MPI_Sendrecv(split->levels + sent.first, doubles * (int)sent.count, MPI_DOUBLE, other, 0,
                      split->levels + received.first, doubles * (int)received.count, MPI_DOUBLE, other, 0,
                      split->instance->problem->team.comm, MPI_STATUS_IGNORE);
}

static int Meet(DistributedSplit *split, int other) {
  const SqkProblem *problem = split->instance->problem;
  const int rank = problem->team.rank;
  for (int turn = 0; turn < TURNS; turn++) {
    const Range lent = HalfOf(problem, rank, rank < other ? 1 : turn);
    const Range borrowed = HalfOf(problem, other, rank < other ? turn : 1);
    TRY(Exchange(split, other, lent, borrowed));
    LevelBatch(split, TURNS * other + turn);
    TRY(Exchange(split, other, borrowed, lent));
  }
  return 0;
}

static int Sweep(DistributedSplit *split) {
  const Team team = split->instance->problem->team;
  for (int round = 0; round < team.size; round++) {
    const int other = (round + team.size - team.rank) % team.size;
    if (other == team.rank)
      LevelBatch(split, TURNS * other);
    else
      TRY(Meet(split, other));
  }
  return 0;
}

int LevelDistributed(DistributedSplit *split, int sweeps, const Halt *halt, bool *halted) {
  const SqkProblem *problem = split->instance->problem;
  for (int64_t i = problem->first; i < problem->first + problem->rows; i++)
    split->levels[i] = LevelOf(split->holdings[i], split->instance->weights[i]);
  TRY(HaltAgreed(problem->team, halt, halted));
  if (*halted) return 0;
  for (int sweep = 0; sweep < sweeps && !*halted; sweep++) {
    TRY(Sweep(split));
    TRY(HaltAgreed(problem->team, halt, halted));
  }
  return RenewBound(split);
}

/* The items above the price fit together. Those at it fill what is left. */
void TakeByLevel(const DistributedSplit *split, uint8_t *chosen) {
  const Holdings holdings = AllHoldings(split);
  const double price = split->linear.price;
  int64_t room = holdings.capacity;
  memset(chosen, 0, (size_t)holdings.size);
  for (int pass = 0; pass < 2; pass++) {
    for (int32_t i = 0; i < holdings.size; i++) {
      const double level = holdings.holdings[i] / (double)holdings.weights[i];
      const bool due = holdings.holdings[i] > 0 && (pass == 0 ? level > price : level == price);
      if (!due || holdings.weights[i] > room) continue;
      chosen[i] = 1;
      room -= holdings.weights[i];
    }
  }
}

double LevellingBytes(const SqkProblem *problem) {
  const double item_bytes = sizeof(Level) + sizeof(Bid) + 3 * sizeof(double);
  return item_bytes * (double)problem->items + sizeof(SharedPair) * (double)problem->pairs / problem->team.size;
}

int SelectByLevelling(const SqkProblem *problem, const Halt *halt, uint8_t *chosen) {
  const Constraints none = {0};
  WholeInstance instance;
  DistributedSplit split = {0};
  bool halted;
  int code = WholeInstanceCreate(problem, &none, &instance);
  if (code == 0) code = StartDistributedSplit(&instance, &split);
  if (code == 0) code = LevelDistributed(&split, SELECTING_SWEEPS, halt, &halted);
  if (code == 0) TakeByLevel(&split, chosen);
  PoolEmpty(&split.pool);
  PoolEmpty(&instance.pool);
  return code;
}
