/* Chooses an instance's writer by the path's ending. */
#include <strings.h>

#include "io/export/writers.h"
#include "io/instance.h"
#include "io/output.h"

static const struct {
  const char *ending;
  int (*write)(const SqkProblem *problem, const char *path);
} writers[] = {{".h5", WriteHdf5Instance},
               {".hdf5", WriteHdf5Instance},
               {".txt", WriteEdgeList},
               {".dat-s", WriteSdpa},
               {".lp", WriteLp}};

int WriteInstance(const SqkProblem *problem, const char *path) {
  const char *ending = strrchr(path, '.');
  for (size_t k = 0; ending && k < sizeof writers / sizeof *writers; k++)
    if (strcasecmp(ending, writers[k].ending) == 0) return writers[k].write(problem, path);
  const bool refused = problem->team.rank == 0 && !IsStream(path);
  TRY(Agree(problem->team.comm,
            refused ? BAD_INPUT("%s: the ending names the format, and must be .h5, .txt, .dat-s or .lp", path) : 0));
  return WriteEdgeList(problem, path);
}
