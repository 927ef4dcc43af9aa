/* The node in hand and the workspaces for it. Nothing here communicates, but through the effort's looks. */
#ifndef SQK_EXACT_TREE_WORKER_H
#define SQK_EXACT_TREE_WORKER_H

#include "exact/incumbent.h"
#include "exact/linear/components.h"
#include "exact/node/semidefinite.h"
#include "exact/proof_log.h"
#include "exact/tree/audit.h"
#include "exact/tree/queue.h"

typedef enum { BY_LEVELS, BY_CAPS, BY_RELAXATION, BOUND_KINDS } BoundKind;

enum { EARLY_DEPTH = 3 };

/* What a node inherits besides its sub-problem and its warm start. */
typedef struct {
  int64_t id, depth;
  double bound;
  double early_bound;         /* of its ancestor at EARLY_DEPTH, by which the count is mostly settled */
  bool by_count;              /* the count's limits are worth a band */
  int64_t rests[BOUND_KINDS]; /* levels of the tree for which a bound is left out, having done worse than another */
} Label;

/* What the search for selections has done on this process. */
typedef struct {
  int64_t rounds;
  double work;
  double work_at_gain;  /* when it last found a better one */
  double far_work;      /* of the rest of the solver, between nodes that were far from the tree's end */
  double work_at_visit; /* all work, at the last node that had a guide; like the next */
  bool was_far;
} SearchRecord;

typedef struct {
  Incumbent *incumbent;
  ProofLog *log;      /* NULL without a proof */
  const Audit *audit; /* NULL outside the checking mode */
  uint64_t seed;
  double search_effort;
  double spare_bytes; /* for a factorisation or a dynamic programme */

  Place place;
  Label label;
  Subproblem sub;
  Iterate iterate;
  bool closed;
  BoundKind guide; /* the bound that set the next two, or BOUND_KINDS */
  double *leans;   /* by item: above 0 if it looks chosen, and the further from 0 the surer */
  double *stakes;  /* by item: how much a branching on it promises */

  int32_t *step; /* scratch for a map from `sub` */
  uint8_t *chosen;
  Subproblem spare, window;
  Split split;
  Components components;
  Semidefinite semidefinite;
  Bytes packed;
  SearchRecord search;
  Random random;
  Effort effort;
  Pool pool;
} Worker;

/* For a worker whose place has its base. */
int PrepareWorker(Worker *worker);
void WorkerDestroy(Worker *worker);

static inline double Cutoff(const Worker *worker) { return worker->incumbent->cutoff; }
static inline bool HasExactNumbers(const Worker *worker) { return IsExact(worker->incumbent->instance); }
static inline bool IsBusy(const Worker *worker) { return !worker->closed && !worker->effort.halted; }

/* Whatever removes selections from the tree goes through these, so that the checking mode sees it. `rule` names the
 * reason in its message. */

/* Replaces the sub-problem by what worker->step leaves of it. */
int Reduce(Worker *worker, const char *rule);
/* Ends the node: nothing in it reaches the cutoff. */
int Close(Worker *worker, const char *rule);
/* For other changes: whether the audit knows of an optimum in the node, and the verdict once it has changed. */
bool HasOptimum(const Worker *worker);
int CheckOptimumKept(bool had, bool has, const char *rule);

/* Reduces without a check, as for a branching. */
int ApplyStep(Worker *worker);
/* Offers worker->chosen, a selection of the sub-problem that fits and earns `value`. */
int OfferChosen(Worker *worker, double value);
/* The same for a selection of the base. */
int OfferChosenOfBase(Worker *worker, double value);

#endif
