/* Collects profits that any process may add in any order, and turns them into a problem's rows. */
#ifndef SQK_PROBLEM_ASSEMBLY_H
#define SQK_PROBLEM_ASSEMBLY_H

#include "core/options.h"
#include "problem/problem.h"

typedef struct {
  int32_t i, j; /* equal for an item's own profit */
  double profit;
  int64_t line; /* for the message if the pair is repeated */
} Entry;

/* Start from {.problem = problem}; release with PoolEmpty(&assembly.pool). */
typedef struct {
  SqkProblem *problem;
  Entry *held, *outbox; /* entries with an end here; entries with an end elsewhere */
  int64_t held_count, held_room, outbox_count, outbox_room;
  Pool pool;
} Assembly;

/* Both items must exist. Not collective. */
int AssemblyAdd(Assembly *assembly, int64_t i, int64_t j, double profit, int64_t line);
/* Sends the outbox to its owners. Call it now and then, so that no process holds all of C. Collective. */
int AssemblyExchange(Assembly *assembly);
/* Exchanges once more and fills in the profits, on the rows as ProblemCreate spread them. A repeated pair is an error
 * that names `path` and both lines, unless `repeats` allows it. Collective. */
int AssemblyFinish(Assembly *assembly, Repeats repeats, const char *path);

#endif
