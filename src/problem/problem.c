/* Creates a problem, balances its rows over the processes, and takes its fingerprint. */
#include "problem/problem.h"

#include <stdlib.h>

#include "core/random.h"

/* The passes over one row of the factor cost about as much as this many entries of C. */
enum { ROW_WORK = 12 };
/* Rows stay where they are if no process has more than this multiple of the mean work: moving would gain too little. */
static const double tolerated_imbalance = 1.02;

static int SetLayout(SqkProblem *problem, int64_t rows) {
  const Team team = problem->team;
  TRY(MPI_Allgather(&rows, 1, MPI_INT64_T, problem->starts + 1, 1, MPI_INT64_T, team.comm));
  for (int p = 0; p < team.size; p++) problem->starts[p + 1] += problem->starts[p];
  problem->rows = rows;
  problem->first = problem->starts[team.rank];
  problem->items = problem->starts[team.size];
  if (problem->items > MAX_ITEMS) return BAD_INPUT("%" PRId64 " items; the limit is %d", problem->items, MAX_ITEMS);
  return 0;
}

static int AllocateRows(SqkProblem *problem) {
  TRY(ALLOCATE(&problem->pool, problem->rows + 1, problem->offsets));
  TRY(ALLOCATE(&problem->pool, problem->rows, problem->own));
  return ALLOCATE(&problem->pool, problem->rows, problem->weights);
}

static int Prepare(SqkProblem *problem, int64_t rows) {
  problem->origin = (Origin){.format = "memory", .details = "", .notice = ""};
  TRY(ALLOCATE(&problem->pool, problem->team.size + 1, problem->starts));
  TRY(SetLayout(problem, rows));
  return Agree(problem->team.comm, AllocateRows(problem));
}

int ProblemCreate(MPI_Comm comm, int64_t rows, SqkProblem **problem) {
  *problem = NULL;
  MPI_Comm own;
  TRY(MPI_Comm_dup(comm, &own));
  SqkProblem *made = calloc(1, sizeof *made);
  if (!made) return FAILURE("out of memory");
  made->team = TeamOf(own);
  const int code = Prepare(made, rows);
  if (code) {
    ProblemDestroy(made);
    return code;
  }
  *problem = made;
  return 0;
}

void ProblemDestroy(SqkProblem *problem) {
  if (!problem) return;
  MPI_Comm_free(&problem->team.comm);
  PoolEmpty(&problem->pool);
  free(problem);
}

int ProblemOwner(const SqkProblem *problem, int64_t item) {
  ASSERT(item >= 0 && item < problem->items);
  int low = 0;
  int high = problem->team.size;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    if (problem->starts[middle] <= item)
      low = middle;
    else
      high = middle;
  }
  return low;
}

/* Replaces one of the problem's arrays by what the other processes send. */
static int Move(SqkProblem *problem, const int64_t *counts, size_t size, void *address_of_pointer, int64_t *total) {
  void *old;
  memcpy(&old, address_of_pointer, sizeof old);
  TRY(SendToAll(problem->team, &problem->pool, old, counts, size, address_of_pointer, total));
  PoolRelease(&problem->pool, old);
  return 0;
}

static int Rebalance(SqkProblem *problem, int64_t work_before, int64_t total_work) {
  SCOPED_POOL(scratch);
  const Team team = problem->team;
  int64_t *row_counts, *entry_counts, *lengths, *arrived, rows;
  TRY(ALLOCATE(&scratch, team.size, row_counts));
  TRY(ALLOCATE(&scratch, team.size, entry_counts));
  TRY(ALLOCATE(&scratch, problem->rows, lengths));
  for (int64_t i = 0; i < problem->rows; i++) {
    lengths[i] = problem->offsets[i + 1] - problem->offsets[i];
    const int64_t middle = work_before + problem->offsets[i] + ROW_WORK * i + lengths[i] / 2;
    const int target = (int)((double)middle / (double)total_work * team.size);
    ASSERT(target >= 0 && target < team.size);
    row_counts[target]++;
    entry_counts[target] += lengths[i];
  }
  TRY(Move(problem, entry_counts, sizeof *problem->columns, &problem->columns, NULL));
  TRY(Move(problem, entry_counts, sizeof *problem->values, &problem->values, NULL));
  TRY(Move(problem, row_counts, sizeof *problem->own, &problem->own, NULL));
  TRY(Move(problem, row_counts, sizeof *problem->weights, &problem->weights, NULL));
  TRY(SendToAll(team, &scratch, lengths, row_counts, sizeof *lengths, &arrived, &rows));
  PoolRelease(&problem->pool, problem->offsets);
  TRY(ALLOCATE(&problem->pool, rows + 1, problem->offsets));
  for (int64_t i = 0; i < rows; i++) problem->offsets[i + 1] = problem->offsets[i] + arrived[i];
  return SetLayout(problem, rows);
}

int ProblemFinish(SqkProblem *problem) {
  const Team team = problem->team;
  int64_t entries = problem->offsets[problem->rows];
  int64_t before;
  int64_t most = entries + ROW_WORK * problem->rows;
  TRY(SumBefore(team, most, &before));
  TRY(SumIntegers(team, &entries, 1));
  TRY(MaxIntegers(team, &most, 1));
  problem->pairs = entries / 2;
  const int64_t total = entries + ROW_WORK * problem->items;
  const bool even_enough = (double)most * team.size <= tolerated_imbalance * (double)total;
  return even_enough ? 0 : Rebalance(problem, before, total);
}

int ProblemFingerprint(const SqkProblem *problem, uint64_t *fingerprint) {
  uint64_t sum = 0;
  for (int64_t i = 0; i < problem->rows; i++) {
    const uint64_t item = Scramble((uint64_t)(problem->first + i) + 1);
    /* Adding 0.0 turns -0 into 0. */
    sum += HashPair(HashPair(item, BitsOf(problem->own[i] + 0.0)), BitsOf(problem->weights[i] + 0.0));
    for (int64_t k = problem->offsets[i]; k < problem->offsets[i + 1]; k++)
      sum += HashPair(item + (uint64_t)problem->columns[k], BitsOf(problem->values[k]));
  }
  TRY(SumHashes(problem->team, &sum, 1));
  *fingerprint = HashPair(sum, BitsOf(problem->capacity + 0.0));
  return 0;
}

int KeepIfMade(int code, SqkProblem **problem) {
  if (code) {
    ProblemDestroy(*problem);
    *problem = NULL;
  }
  return code;
}
