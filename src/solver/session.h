/* One call of SqkSolve. All collective, unless they say otherwise. */
#ifndef SQK_SOLVER_SESSION_H
#define SQK_SOLVER_SESSION_H

#include "core/profile.h"
#include "io/hdf5/history.h"
#include "relax/relax.h"
#include "select/search.h"

typedef struct {
  const SqkProblem *problem;
  const SqkOptions *options;
  Model model;
  Relaxation run;
  Selector selector;
  SearchState search;
  bool relaxed; /* the relaxation has ended, and not by a halt */
  SqkStatus status;
  Halt halt;

  SqkMonitor monitor;
  void *monitor_context;
  SqkProgress progress;
  History *history;
  double started;         /* as if the call had begun by reading the instance */
  double earlier_seconds; /* of the runs that this one resumes */
  double next_tick;

  uint64_t fingerprint;
  double next_checkpoint;
  bool checkpoint_damaged; /* the file in its place must not become the previous one */
  bool already_finished;
  int64_t resumed_at;

  double stage_seconds[STAGE_COUNT]; /* at the start, like the next */
  int64_t allreductions;
  double estimated_bytes;
  Pool pool;
} Session;

struct SqkResult {
  SqkSummary summary;
  uint8_t *selection;
  const char *json;
  Pool pool;
};

/* plan.c: checks that the model can be built; chooses the relaxation's settings from the options and the memory. */
int CheckRoomForModel(const Session *session);
int PlanRelaxation(Session *session, RelaxSettings *settings);

/* watch.c. Tell and Tick are not collective. */
void Tell(Session *session, const char *format, ...) __attribute__((format(printf, 2, 3)));
void Tick(void *session);
void RecordProgress(Session *session, const char *phase);
int WatchRelaxation(Relaxation *run, void *session);
int WatchSearch(void *session);

/* resume.c: starts from the checkpoint, from --start or at random; writes the checkpoint, if there is to be one. */
int Begin(Session *session);
int SaveCheckpoint(Session *session);

/* report.c: fills in the result, and writes the files that the options name. */
int Report(Session *session, SqkResult *result);

#endif
