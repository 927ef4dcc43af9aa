/* What the files of SqkOptimize's driver share. All collective. */
#ifndef SQK_SOLVER_OPTIMIZE_H
#define SQK_SOLVER_OPTIMIZE_H

#include "exact/tree/tree.h"
#include "solver/session.h"

typedef struct {
  Session *session;
  const SqkProblem *problem; /* with the capacity in hand */
  const Constraints *constraints;
  WholeInstance instance;
  Incumbent incumbent;
  ProofLog log;
  Audit audit;
  TreeSettings settings;
  int32_t *map; /* from the user's items to the tree's base */
  Tree tree;
  bool planted;

  double bound;    /* on what is still open, in whole profits */
  bool randomised; /* the root's bound is the relaxation's, by its randomised test */
  bool out_of_memory;
  int64_t nodes, resumed_at;
  uint64_t fingerprint;
  double begun; /* on this capacity */
  double shown_at, shown_best;
  Pool pool;
} Optimization;

/* No selection earns more whole profits than this. Not collective. */
static inline double ProvedBound(const Optimization *run) { return fmax(floor(run->bound), run->incumbent.cutoff - 1); }
static inline bool IsClosed(const Optimization *run) { return run->bound < run->incumbent.cutoff; }

/* optimize.c: answers for the problem's capacity. `earlier` is a selection to start from, or NULL. */
int OptimizeOne(Session *session, const SqkProblem *problem, const Constraints *constraints, const uint8_t *earlier,
                SqkResult *result);

/* optimize_resume.c: takes up the checkpoint or --start, which may plant the tree; writes the checkpoint, if any. */
int StartOrResumeTree(Optimization *run);
int SaveTree(Optimization *run);

/* optimize_relax.c: lets `solve` bound a root that the tree's own relaxation is too small for, and select from it. */
int RelaxLargeRoot(Optimization *run);

/* optimize_clash.c: says on process 0 which constraints cannot be met together. Not collective. */
void DescribeClash(const Optimization *run, char text[MESSAGE_BYTES]);

/* optimize_report.c: fills in the result, and writes the files that the options name. */
int ReportOptimization(Optimization *run, SqkResult *result);

#endif
