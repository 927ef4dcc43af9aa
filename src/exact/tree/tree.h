/* Branch and bound across processes. Each holds the base, and a queue of its own. Calls are collective unless they say
 * otherwise. */
#ifndef SQK_EXACT_TREE_TREE_H
#define SQK_EXACT_TREE_TREE_H

#include "core/halt.h"
#include "exact/tree/exchange.h"
#include "exact/tree/worker.h"

typedef struct {
  Incumbent *incumbent;
  ProofLog *log;      /* NULL without a proof */
  const Audit *audit; /* NULL outside the checking mode */
  const Halt *halt;
  uint64_t seed;
  double search_effort;
  double bytes;          /* that each process may use */
  double most_work;      /* on any process */
  double late_tolerance; /* takes effect if the optimum is not proved in a moment */

  void *context;
  void (*show)(void *context, Standing total); /* after each round; not collective */
  const double *next_save;                     /* on the clock of Now(); NULL for never */
  void (*save)(void *context);
} TreeSettings;

typedef struct {
  Worker worker;
  TreeSettings settings;
  Queue queue;
  Exchange exchange;
  Node *in_hand;    /* as it was taken from the queue */
  int64_t finished; /* nodes, on this process */
  double next_round;
  bool out_of_memory;
  bool stopping, over;
  int error; /* that came up in a look */
} Tree;

/* About what a process needs for a base of this size, before any node waits. Not collective. */
double TreeBytes(double items, double entries);

/* The base is what `map` leaves of the instance. `tree` must stay where it is, and be destroyed even after an error. */
int TreeCreate(TreeSettings settings, const int32_t *map, Tree *tree);
void TreeDestroy(Tree *tree);
/* Makes the base the first node, with a bound that is known already. */
int PlantRoot(Tree *tree, double bound);
/* Works until no node is left, or a halt or a limit comes. Afterwards all processes have the same incumbent, and
 * `total` says what is left. */
int GrowTree(Tree *tree, Standing *total);

/* Neither of these is collective. The open nodes here, each as its length and its data without the warm start. */
void PutOpenNodes(const Tree *tree, Bytes *bytes);
/* Takes this process's share of all processes' nodes. */
int TakeOpenNodes(Tree *tree, Cursor nodes);

#endif
