/* A whole problem on every process, so that each can work on it alone. */
#ifndef SQK_PROBLEM_REPLICA_H
#define SQK_PROBLEM_REPLICA_H

#include "problem/problem.h"

typedef struct {
  const SqkProblem *problem; /* has all rows, and a team of one */
  SqkProblem *copy;          /* the same, unless the original was whole already */
} Replica;

/* Copies profits, weights and capacity. Must be destroyed even after an error. Collective. */
int ReplicaCreate(const SqkProblem *problem, Replica *replica);
void ReplicaDestroy(Replica *replica);

#endif
