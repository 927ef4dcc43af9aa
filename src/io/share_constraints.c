/* Sends constraints from process 0 to all. */
#include "io/share_constraints.h"

int ShareConstraints(Team team, int64_t items, const Constraints *found, Pool *pool, Constraints *shared) {
  const bool leads = team.rank == 0;
  Constraints copy = *found;
  /* The pointers that travel along say only whether there are arrays. */
  TRY(MPI_Bcast(&copy, sizeof copy, MPI_BYTE, 0, team.comm));
  if (copy.demands) TRY(GatherAll(team, pool, found->demands, leads ? items : 0, 1, &copy.demands, NULL));
  if (copy.conflicts)
    TRY(GatherAll(team, pool, found->conflicts, leads ? copy.conflict_count : 0, sizeof(Conflict), &copy.conflicts,
                  NULL));
  *shared = copy;
  return 0;
}
