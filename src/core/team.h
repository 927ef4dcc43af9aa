/* The processes that share a problem, and the few collectives that the solver needs. All are collective. */
#ifndef SQK_CORE_TEAM_H
#define SQK_CORE_TEAM_H

#include <mpi.h>
#include <stdint.h>

#include "core/pool.h"

typedef struct {
  MPI_Comm comm;
  int rank, size;
} Team;

Team TeamOf(MPI_Comm comm);

/* In place. */
int SumDoubles(Team team, double *values, int64_t count);
int MaxDoubles(Team team, double *values, int64_t count);
int SumIntegers(Team team, int64_t *values, int64_t count);
int MaxIntegers(Team team, int64_t *values, int64_t count);
/* In extended precision, for sums that a proof or a reported profit rests on. */
int SumPrecisely(Team team, long double *values, int64_t count);
/* Modulo 2^64, so independent of order and of the number of processes. */
int SumHashes(Team team, uint64_t *values, int64_t count);
/* The sum of `value` over the lower processes. */
int SumBefore(Team team, int64_t value, int64_t *before);

/* A seed from the operating system, the same on every process, that no file's author can foresee. */
int UnforeseeableSeed(Team team, uint64_t *seed);

/* Concatenates every process's `count` elements of `size` bytes, in process order, in a new array from the pool. */
int GatherAll(Team team, Pool *pool, const void *mine, int64_t count, size_t size, void *address_of_pointer,
              int64_t *total);
/* The same in place: `all` has this process's elements where they belong. */
int FillInOthers(Team team, void *all, int64_t count, size_t size);
/* Gives every process a copy of process 0's text, from the pool. */
int ShareText(Team team, Pool *pool, const char *text, const char **copy);
/* Sends counts[p] consecutive elements to each process p; what arrives, in process order, is a new array. */
int SendToAll(Team team, Pool *pool, const void *outgoing, const int64_t *counts, size_t size, void *address_of_pointer,
              int64_t *total);

/* How many allreductions this process has made through this file. Not collective. */
int64_t AllreductionCount(void);

#endif
