/* An instance in the user's units and order, with its rows spread over the processes. */
#ifndef SQK_PROBLEM_PROBLEM_H
#define SQK_PROBLEM_PROBLEM_H

#include <petscsys.h>
#include <stdbool.h>

#include "core/limits.h"
#include "core/team.h"
#include "problem/constraints.h"
#include "sqk.h"

/* How the instance came to be. The texts belong to the problem's pool, are never NULL, and are alike everywhere. */
typedef struct {
  const char *format;   /* a name of --format, "generated" or "memory" */
  const char *details;  /* how the file was understood, for `sqk info` */
  const char **notices; /* warnings on whatever in the reading may change the answer */
  int64_t notice_count;
  const char *notice; /* all of them as one text */
  const char **names; /* of all items, in UTF-8, on process 0 alone; NULL if they have none */
  double *capacities; /* those listed in the file */
  int64_t capacity_count;
  bool unlimited; /* no capacity was given, and the problem's is just large enough for all items */
  double seconds;
} Origin;

struct SqkProblem {
  Team team;           /* on the problem's own copy of the communicator */
  int64_t items;       /* at least 1 in a problem that a user holds */
  int64_t pairs;       /* with a nonzero profit, each counted once */
  int64_t first, rows; /* this process holds items first .. first + rows - 1 */
  int64_t *starts;     /* every process's `first`, then `items` */

  /* This process's rows of the symmetric C, without the diagonal or zeros, by ascending global column. */
  int64_t *offsets;
  PetscInt *columns;
  double *values; /* half the pair's profit */
  double *own;    /* the diagonal */
  double *weights;
  double capacity;
  Constraints constraints; /* its arrays belong to the pool */

  Origin origin;
  Pool pool;
};

/* All collective. */

/* A problem with `rows` items here, no profits and no weights yet. */
int ProblemCreate(MPI_Comm comm, int64_t rows, SqkProblem **problem);
void ProblemDestroy(SqkProblem *problem);
/* Returns the code, and destroys the problem if that is an error. */
int KeepIfMade(int code, SqkProblem **problem);
/* Once profits and weights stand: counts the pairs and moves rows so that every process has about equal work. */
int ProblemFinish(SqkProblem *problem);
/* As SqkProblemFromRows. Errors name the bad value and its row. */
int ProblemFromRows(MPI_Comm comm, int64_t rows, const int64_t *offsets, const int64_t *columns, const double *values,
                    const double *weights, double capacity, SqkProblem **problem);
/* The items with keep[row] set, in order, each on the process that holds it now. */
int ProblemRestrict(const SqkProblem *problem, const bool *keep, SqkProblem **restricted);
/* A hash of profits, weights and capacity that does not depend on the number of processes. */
int ProblemFingerprint(const SqkProblem *problem, uint64_t *fingerprint);

/* Not collective. */
int ProblemOwner(const SqkProblem *problem, int64_t item);
/* Where process `rank` starts when `items` are spread evenly; rank = size gives `items`. */
static inline int64_t EvenStart(int64_t items, int rank, int size) { return items * rank / size; }

/* Where a local row's entries right of the diagonal begin. */
static inline int64_t UpperStart(const SqkProblem *problem, int64_t row) {
  int64_t k = problem->offsets[row];
  while (k < problem->offsets[row + 1] && problem->columns[k] < problem->first + row) k++;
  return k;
}

#endif
