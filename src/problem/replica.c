/* Gathers all processes' rows on each of them. */
#include "problem/replica.h"

static int GatherOffsets(const SqkProblem *problem, SqkProblem *copy) {
  for (int64_t row = 0; row < problem->rows; row++)
    copy->offsets[problem->first + row + 1] = problem->offsets[row + 1] - problem->offsets[row];
  TRY(FillInOthers(problem->team, copy->offsets + 1, problem->rows, sizeof *copy->offsets));
  for (int64_t item = 0; item < problem->items; item++) copy->offsets[item + 1] += copy->offsets[item];
  return 0;
}

int ReplicaCreate(const SqkProblem *problem, Replica *replica) {
  const Team team = problem->team;
  *replica = (Replica){.problem = problem};
  if (team.size == 1) return 0;
  TRY(Agree(team.comm, ProblemCreate(MPI_COMM_SELF, problem->items, &replica->copy)));
  SqkProblem *copy = replica->copy;
  const int64_t entries = problem->offsets[problem->rows];
  replica->problem = copy;
  copy->capacity = problem->capacity;
  copy->pairs = problem->pairs;
  TRY(GatherOffsets(problem, copy));
  TRY(GatherAll(team, &copy->pool, problem->own, problem->rows, sizeof *copy->own, &copy->own, NULL));
  TRY(GatherAll(team, &copy->pool, problem->weights, problem->rows, sizeof *copy->weights, &copy->weights, NULL));
  TRY(GatherAll(team, &copy->pool, problem->columns, entries, sizeof *copy->columns, &copy->columns, NULL));
  return GatherAll(team, &copy->pool, problem->values, entries, sizeof *copy->values, &copy->values, NULL);
}

void ReplicaDestroy(Replica *replica) { ProblemDestroy(replica->copy); }
