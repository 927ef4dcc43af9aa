/* Reads a selection file on process 0, and gives it to all. */
#include "io/selection.h"
#include "io/text/selection.h"

int ReadSelection(const SqkProblem *problem, const char *path, uint8_t *chosen) {
  const Team team = problem->team;
  TRY(Agree(team.comm, team.rank == 0 ? ParseSelection(path, problem->items, problem->origin.names, chosen) : 0));
  return MPI_Bcast(chosen, (int)problem->items, MPI_UINT8_T, 0, team.comm);
}
