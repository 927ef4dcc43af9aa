/* Joins the names into one text, a name a line. No name has a line break. */
#include "io/hdf5/item_names.h"

/* HDF5 stores a string's length in 32 bits. Beyond this, a result without names is better than none. */
static const int64_t most_bytes = INT32_MAX;

static int64_t BytesOfNames(const SqkProblem *problem) {
  int64_t bytes = 0;
  for (int64_t i = 0; problem->origin.names && i < problem->items; i++)
    bytes += (int64_t)strlen(problem->origin.names[i]) + 1;
  return bytes;
}

static int JoinNames(const SqkProblem *problem, int64_t bytes, Pool *pool, const char **text) {
  char *end;
  TRY(ALLOCATE(pool, bytes, end));
  *text = end;
  for (int64_t i = 0; i < problem->items; i++) {
    if (i > 0) end = stpcpy(end, "\n");
    end = stpcpy(end, problem->origin.names[i]);
  }
  return 0;
}

int AppendNamesField(const SqkProblem *problem, Pool *pool, Field *fields, int *count) {
  const Team team = problem->team;
  int64_t bytes = BytesOfNames(problem);
  TRY(MaxIntegers(team, &bytes, 1));
  if (bytes == 0 || bytes > most_bytes) return 0;
  const char *text = ""; /* process 0 alone writes a scalar */
  TRY(Agree(team.comm, team.rank == 0 ? JoinNames(problem, bytes, pool, &text) : 0));
  fields[*count] = ScalarField("/names", STORE_TEXT, text);
  *count += 1;
  return 0;
}
