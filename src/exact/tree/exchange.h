/* Keeps the processes of a tree in touch without making them wait. In each round every process tells all others how it
 * stands, and each then draws the same conclusions from that: the best value, who gives a node to whom, and whether to
 * save or to stop. */
#ifndef SQK_EXACT_TREE_EXCHANGE_H
#define SQK_EXACT_TREE_EXCHANGE_H

#include "core/team.h"
#include "exact/tree/queue.h"

enum { WANTS_SAVE = 1, WANTS_STOP = 2 };

/* Of one process, or of all together. */
typedef struct {
  double best;         /* value of a selection */
  double bound;        /* of the open nodes, those in hand included */
  double queued_bound; /* without them */
  int64_t queued, in_hand, finished;
  int64_t wishes;
} Standing;

typedef struct {
  Team team;
  Standing mine, *all;
  MPI_Request round, gift; /* the second sends the next */
  Node *given;
  int donor; /* the process whose node is on its way here, or -1 */
  int *order;
  Pool pool;
} Exchange;

int ExchangeCreate(Team team, Exchange *exchange);
void ExchangeDestroy(Exchange *exchange);

/* Takes in what has arrived. `ready` says that this process may join the next round. */
int AttendToNodes(Exchange *exchange, Queue *queue, bool *ready);
int JoinRound(Exchange *exchange, Standing mine);
static inline bool IsInRound(const Exchange *exchange) { return exchange->round != MPI_REQUEST_NULL; }
/* If the round has ended, sums it up. */
int TestRound(Exchange *exchange, bool *ended, Standing *total);
/* After a round, on all processes or on none: sets nodes on their way. */
int MoveNodes(Exchange *exchange, Queue *queue, double best);

#endif
