/* One run of the method: what it was asked for, where it stands, and the measures that its steps share. */
#ifndef SQK_RELAX_RUN_H
#define SQK_RELAX_RUN_H

#include "certify/residues.h"
#include "relax/policy.h"
#include "relax/tangent.h"

typedef struct {
  Method method;
  StopRule stop;
  double gap, kkt_tolerance;
  int fixed_rank;        /* 0 if the rank adapts */
  int rank_limit;        /* from the options and the memory */
  bool single;           /* the inner iteration starts in single precision */
  int inner_rank_limit;  /* the limit for the inner iteration; above it, only sweeps fit into the memory */
  int double_rank_limit; /* the limit once it has left single precision */
  uint64_t seed;
} RelaxSettings;

typedef struct {
  int64_t iterations, inner_iterations, inner_allreductions, escapes;
} RelaxWork;

/* Lanczos steps for the bound of a run that stops by the paper's rule. */
enum { KKT_CLOSING_STEPS = 200 };

typedef enum {
  RELAX_RUNNING,
  RELAX_CONVERGED,
  RELAX_HALTED, /* from outside: by the clock, a signal or the caller */
  RELAX_RANK_LIMIT,
  RELAX_STALLED
} StopReason;

/* The non-monotone line search's weighted mean of earlier values. */
typedef struct {
  bool valid;
  double reference, weight;
} LineSearch;

/* The work of this call, in the unit of forecast.h. */
typedef struct {
  int rank; /* when the work was last counted, like the next two; 0 at first */
  int64_t products, vector_products;
  double work;
  double interim_work;    /* its part that went into bounds on the way */
  double work_at_interim; /* when the last of them was taken */
} Pace;

typedef struct {
  Model *model;
  RelaxSettings settings;
  const Halt *halt;

  Point point;            /* the iterate R */
  Tangent tangent;        /* its gradient, once it is linearised */
  bool at_binary_optimum; /* R is binary, and `multipliers` are those that proved it optimal */

  Policy policy;
  LineSearch line_search;
  RelaxWork work;
  Pace pace;

  Prover prover;           /* has the best bound so far */
  Multipliers multipliers; /* unrepaired: scratch while running, the final point's afterwards */
  bool has_residues;
  Residues residues;
  StopReason stop_reason;
  Pool pool;
} Relaxation;

static inline bool HasStopped(const Relaxation *run) { return run->stop_reason != RELAX_RUNNING; }
static inline double BestBound(const Relaxation *run) { return run->prover.best.multipliers.bound; }

/* The size of the objective, for relative measures; it does not vanish with the value. */
double ObjectiveSize(const Point *point);
/* Of a point that is linearised or swept, and else infinite or stale. The objective's relative error is about this, the
 * bound's about its root. */
double Stationarity(const Relaxation *run);
/* The stationarity at which a new point is first checked for optimality. */
double FirstTolerance(const Relaxation *run);
/* The gradient's norm at which the paper's rule checks the residues next. */
double KktThreshold(const Relaxation *run);
/* The trust region's, in the preconditioner's norm. */
double FirstRadius(const Point *point);
/* How far rounding may move the value. */
double ValueNoise(const Point *point);
/* The value that the point would have exactly on the knapsack row, to first order. */
double Merit(const Point *point);

/* Whether the point satisfies the knapsack row. */
bool IsFeasible(const Point *point);
/* Whether the best bound is within the wanted gap of `value`. */
bool BoundIsNear(const Relaxation *run, double value);
bool GapIsClosed(const Relaxation *run);
/* The largest repair of these multipliers that closes the gap to `value`; negative if there is none. */
double AllowedShift(const Relaxation *run, const Multipliers *multipliers, double value);
/* For a point that has moved by other means than a step: evaluates it and forgets the steps before. Collective. */
int ResetAfterJump(Relaxation *run);

#endif
