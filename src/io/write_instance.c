/* Chooses an instance's writer by the path's ending. */
#include <strings.h>

#include "io/export/writers.h"
#include "io/hdf5/instance.h"
#include "io/instance.h"
#include "io/output.h"
#include "io/resolve_constraints.h"

typedef struct {
  const char *ending;
  int (*write)(const SqkProblem *problem, const char *path);
  bool is_text;
} Writer;

static const Writer writers[] = {{".h5", WriteHdf5Instance, false},
                                 {".hdf5", WriteHdf5Instance, false},
                                 {".txt", WriteEdgeList, true},
                                 {".dat-s", WriteSdpa, true},
                                 {".lp", WriteLp, true}};

/* NULL if the ending is unknown. */
static const Writer *FindWriter(const char *path) {
  const char *ending = strrchr(path, '.');
  if (!ending) return NULL;
  for (size_t k = 0; k < sizeof writers / sizeof *writers; k++)
    if (strcasecmp(ending, writers[k].ending) == 0) return &writers[k];
  return NULL;
}

bool HasTextEnding(const char *path) {
  const Writer *writer = FindWriter(path);
  return writer && writer->is_text;
}

int WriteInstance(const SqkProblem *problem, const char *path) {
  const Writer *writer = FindWriter(path);
  const char *constraint = ConstraintPhrase(&problem->constraints);
  if (constraint && (!writer || writer->write != WriteLp))
    return BAD_INPUT("%s: the instance has %s, which only a file with the ending .lp can hold", path, constraint);
  if (writer) return writer->write(problem, path);
  /* A pipe or a device needs no ending, and gets an edge list. */
  const bool refused = problem->team.rank == 0 && !IsStream(path);
  TRY(Agree(problem->team.comm,
            refused ? BAD_INPUT("%s: the ending names the format, and must be .h5, .txt, .dat-s or .lp", path) : 0));
  return WriteEdgeList(problem, path);
}
