/* A process joins a round only when the nodes of the last one have arrived and left. So every node is counted in every
 * round, and a round without a node ends the tree. */
#include "exact/tree/exchange.h"

#include <math.h>
#include <stdlib.h>

/* The analyser looks for a wait in the same call, but these requests end in later ones, by MPI_Test. */
/* NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker) */

enum { NODE_TAG = 1 };
/* A process with nodes of its own gets another if its best is this much closer to the best value than the giver's.
 * That keeps all at work on the nodes that hold up the bound. */
static const double lagging_share = 0.9;
/* A process keeps this many nodes for itself before it gives one to a process that has some. */
enum { KEPT_NODES = 4 };

int ExchangeCreate(Team team, Exchange *exchange) {
  *exchange = (Exchange){.team = team, .round = MPI_REQUEST_NULL, .gift = MPI_REQUEST_NULL, .donor = -1};
  TRY(ALLOCATE(&exchange->pool, team.size, exchange->all));
  return ALLOCATE(&exchange->pool, team.size, exchange->order);
}

void ExchangeDestroy(Exchange *exchange) {
  free(exchange->given);
  PoolEmpty(&exchange->pool);
}

/* An empty message says that the giver had no node left. */
static int Receive(Exchange *exchange, Queue *queue) {
  MPI_Status status;
  int arrived, bytes;
  TRY(MPI_Iprobe(exchange->donor, NODE_TAG, exchange->team.comm, &arrived, &status));
  if (!arrived) return 0;
  TRY(MPI_Get_count(&status, MPI_BYTE, &bytes));
  Node *node = bytes > 0 ? malloc((size_t)bytes) : NULL;
  if (bytes > 0 && !node) return FAILURE("out of memory");
  const int code = MPI_Recv(node, bytes, MPI_BYTE, exchange->donor, NODE_TAG, exchange->team.comm, MPI_STATUS_IGNORE);
  exchange->donor = -1;
  if (code == 0 && node) return Enqueue(queue, node);
  free(node);
  return code;
}

int AttendToNodes(Exchange *exchange, Queue *queue, bool *ready) {
  int sent;
  if (exchange->donor >= 0) TRY(Receive(exchange, queue));
  TRY(MPI_Test(&exchange->gift, &sent, MPI_STATUS_IGNORE));
  if (sent) {
    free(exchange->given);
    exchange->given = NULL;
  }
  *ready = sent && exchange->donor < 0 && !IsInRound(exchange);
  return 0;
}

int JoinRound(Exchange *exchange, Standing mine) {
  exchange->mine = mine;
  return MPI_Iallgather(&exchange->mine, sizeof mine, MPI_BYTE, exchange->all, sizeof mine, MPI_BYTE,
                        exchange->team.comm, &exchange->round);
}

static Standing SumUp(const Exchange *exchange) {
  Standing total = {.best = -INFINITY, .bound = -INFINITY, .queued_bound = -INFINITY};
  for (int process = 0; process < exchange->team.size; process++) {
    const Standing one = exchange->all[process];
    total.best = fmax(total.best, one.best);
    total.bound = fmax(total.bound, one.bound);
    total.queued_bound = fmax(total.queued_bound, one.queued_bound);
    total.queued += one.queued;
    total.in_hand += one.in_hand;
    total.finished += one.finished;
    total.wishes |= one.wishes;
  }
  return total;
}

/* The best placed first, and the idle last. Among equals the order turns with the work done, so that all get some. */
static int CompareProcesses(const void *left, const void *right, void *context) {
  const Standing *all = context;
  const int one = *(const int *)left, other = *(const int *)right;
  if (all[one].queued_bound != all[other].queued_bound) return all[one].queued_bound > all[other].queued_bound ? -1 : 1;
  if (all[one].in_hand != all[other].in_hand) return all[one].in_hand > all[other].in_hand ? -1 : 1;
  if (all[one].finished != all[other].finished) return all[one].finished > all[other].finished ? -1 : 1;
  return one - other;
}

static bool ShouldGive(Standing giver, Standing taker, double best) {
  if (taker.queued + taker.in_hand == 0) return giver.queued > 0 && giver.queued + giver.in_hand > 1;
  if (taker.queued == 0) return giver.queued > 1;
  return giver.queued > KEPT_NODES && taker.queued_bound - best < lagging_share * (giver.queued_bound - best);
}

static int Give(Exchange *exchange, Queue *queue, int taker) {
  exchange->given = TakeLargest(queue);
  const int bytes = exchange->given ? (int)BytesOfNode(exchange->given) : 0;
  return MPI_Isend(exchange->given, bytes, MPI_BYTE, taker, NODE_TAG, exchange->team.comm, &exchange->gift);
}

/* Pairs the best placed process with the worst, the second with the second worst, and so on. */
int MoveNodes(Exchange *exchange, Queue *queue, double best) {
  const Team team = exchange->team;
  for (int process = 0; process < team.size; process++) exchange->order[process] = process;
  qsort_r(exchange->order, (size_t)team.size, sizeof *exchange->order, CompareProcesses, exchange->all);
  for (int k = 0; k < team.size / 2; k++) {
    const int giver = exchange->order[k];
    const int taker = exchange->order[team.size - 1 - k];
    if (!ShouldGive(exchange->all[giver], exchange->all[taker], best)) continue;
    if (team.rank == giver) TRY(Give(exchange, queue, taker));
    if (team.rank == taker) exchange->donor = giver;
  }
  return 0;
}

int TestRound(Exchange *exchange, bool *ended, Standing *total) {
  int done = 0;
  if (IsInRound(exchange)) TRY(MPI_Test(&exchange->round, &done, MPI_STATUS_IGNORE));
  *ended = done;
  if (done) *total = SumUp(exchange);
  return 0;
}

/* NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker) */
