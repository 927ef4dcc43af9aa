/* Wraps MPI's collectives: reductions in place, and exchanges of arrays whose lengths vary. */
#include "core/team.h"

#include <limits.h>
#include <stdbool.h>
#include <string.h>
#include <unistd.h>

static int64_t allreductions;

Team TeamOf(MPI_Comm comm) {
  Team team = {.comm = comm};
  MPI_Comm_rank(comm, &team.rank);
  MPI_Comm_size(comm, &team.size);
  return team;
}

static int Reduce(Team team, void *values, int64_t count, MPI_Datatype type, MPI_Op operation) {
  ASSERT(count >= 0 && count <= INT_MAX);
  allreductions++;
  return MPI_Allreduce(MPI_IN_PLACE, values, (int)count, type, operation, team.comm);
}

int SumDoubles(Team team, double *values, int64_t count) { return Reduce(team, values, count, MPI_DOUBLE, MPI_SUM); }
int MaxDoubles(Team team, double *values, int64_t count) { return Reduce(team, values, count, MPI_DOUBLE, MPI_MAX); }
int SumIntegers(Team team, int64_t *values, int64_t count) { return Reduce(team, values, count, MPI_INT64_T, MPI_SUM); }
int MaxIntegers(Team team, int64_t *values, int64_t count) { return Reduce(team, values, count, MPI_INT64_T, MPI_MAX); }
int SumHashes(Team team, uint64_t *values, int64_t count) { return Reduce(team, values, count, MPI_UINT64_T, MPI_SUM); }

int SumPrecisely(Team team, long double *values, int64_t count) {
  return Reduce(team, values, count, MPI_LONG_DOUBLE, MPI_SUM);
}

int SumBefore(Team team, int64_t value, int64_t *before) {
  TRY(MPI_Scan(&value, before, 1, MPI_INT64_T, MPI_SUM, team.comm));
  *before -= value;
  return 0;
}

int UnforeseeableSeed(Team team, uint64_t *seed) {
  const bool drawn = team.rank > 0 || getentropy(seed, sizeof *seed) == 0;
  TRY(Agree(team.comm, drawn ? 0 : FAILURE("the operating system gives no random numbers")));
  return MPI_Bcast(seed, 1, MPI_UINT64_T, 0, team.comm);
}

int64_t AllreductionCount(void) { return allreductions; }

/* MPI counts elements in int. */
typedef struct {
  int *counts, *starts;
  int64_t total;
} Spans;

static int MakeSpans(Team team, Pool *pool, const int64_t *counts, Spans *spans) {
  TRY(ALLOCATE(pool, team.size, spans->counts));
  TRY(ALLOCATE(pool, team.size, spans->starts));
  spans->total = 0;
  for (int p = 0; p < team.size; p++) {
    ASSERT(counts[p] >= 0);
    spans->starts[p] = (int)spans->total;
    spans->counts[p] = (int)counts[p];
    spans->total += counts[p];
    if (spans->total > INT_MAX) return FAILURE("more than 2^31 entries for one process: use more processes");
  }
  return 0;
}

static int MakeInbox(Team team, Pool *scratch, Pool *pool, const int64_t *counts, size_t size, Spans *spans,
                     void **inbox) {
  TRY(MakeSpans(team, scratch, counts, spans));
  *inbox = PoolAllocate(pool, spans->total, size);
  return *inbox ? 0 : ERROR_FAILURE;
}

static int MakeElementType(size_t size, MPI_Datatype *type) {
  TRY(MPI_Type_contiguous((int)size, MPI_BYTE, type));
  return MPI_Type_commit(type);
}

int GatherAll(Team team, Pool *pool, const void *mine, int64_t count, size_t size, void *address_of_pointer,
              int64_t *total) {
  SCOPED_POOL(scratch);
  int64_t *counts;
  TRY(ALLOCATE(&scratch, team.size, counts));
  TRY(MPI_Allgather(&count, 1, MPI_INT64_T, counts, 1, MPI_INT64_T, team.comm));
  Spans in;
  void *inbox = NULL;
  TRY(Agree(team.comm, MakeInbox(team, &scratch, pool, counts, size, &in, &inbox)));
  MPI_Datatype type;
  TRY(MakeElementType(size, &type));
  TRY(MPI_Allgatherv(mine, (int)count, type, inbox, in.counts, in.starts, type, team.comm));
  memcpy(address_of_pointer, &inbox, sizeof inbox);
  if (total) *total = in.total;
  return MPI_Type_free(&type);
}

int FillInOthers(Team team, void *all, int64_t count, size_t size) {
  SCOPED_POOL(scratch);
  int64_t *counts;
  Spans spans;
  MPI_Datatype type;
  TRY(ALLOCATE(&scratch, team.size, counts));
  TRY(MPI_Allgather(&count, 1, MPI_INT64_T, counts, 1, MPI_INT64_T, team.comm));
  TRY(MakeSpans(team, &scratch, counts, &spans));
  TRY(MakeElementType(size, &type));
  TRY(MPI_Allgatherv(MPI_IN_PLACE, 0, type, all, spans.counts, spans.starts, type, team.comm));
  return MPI_Type_free(&type);
}

int SendToAll(Team team, Pool *pool, const void *outgoing, const int64_t *counts, size_t size, void *address_of_pointer,
              int64_t *total) {
  SCOPED_POOL(scratch);
  int64_t *arriving;
  TRY(ALLOCATE(&scratch, team.size, arriving));
  TRY(MPI_Alltoall(counts, 1, MPI_INT64_T, arriving, 1, MPI_INT64_T, team.comm));
  Spans in, out;
  void *inbox = NULL;
  int code = MakeSpans(team, &scratch, counts, &out);
  if (!code) code = MakeInbox(team, &scratch, pool, arriving, size, &in, &inbox);
  TRY(Agree(team.comm, code));
  MPI_Datatype type;
  TRY(MakeElementType(size, &type));
  TRY(MPI_Alltoallv(outgoing, out.counts, out.starts, type, inbox, in.counts, in.starts, type, team.comm));
  memcpy(address_of_pointer, &inbox, sizeof inbox);
  if (total) *total = in.total;
  return MPI_Type_free(&type);
}

int ShareText(Team team, Pool *pool, const char *text, const char **copy) {
  const int64_t bytes = team.rank == 0 ? (int64_t)strlen(text) + 1 : 0;
  return GatherAll(team, pool, team.rank == 0 ? text : "", bytes, 1, (void *)copy, NULL);
}
