/* What the parts of the relaxation's solver share. */
#ifndef SQK_RELAX_RUN_H
#define SQK_RELAX_RUN_H

#include "certify/residues.h"
#include "relax/tangent.h"

typedef struct {
  Method method;
  StopRule stop;
  double gap, kkt_tolerance;
  int fixed_rank;        /* 0 if the rank adapts */
  int rank_limit;        /* from the options and the memory */
  bool single;           /* the inner iteration starts in single precision */
  int double_rank_limit; /* the limit once it has left it */
  uint64_t seed;
} RelaxSettings;

/* With the factor and the best certificate, all that a run needs to go on. Checkpoints store these by name. */
/* clang-format off */
#define RELAX_STATE(X) \
  X(double, radius)            /* of the trust region, or the last length of a Barzilai-Borwein step; 0 to choose anew */ \
  X(double, tolerance)         /* stationarity at which to examine the point next */ \
  X(double, kkt_gradient)      /* the paper's tolg */ \
  X(double, delta)             /* distance within which a binary point is tested */ \
  X(double, best_stationarity) /* this and the next two mark the last time that the run made headway */ \
  X(double, best_value) \
  X(int64_t, headway_products) \
  X(int64_t, idle_steps)       /* in a row that gained nothing above rounding */ \
  X(int64_t, iterations) \
  X(int64_t, inner_iterations) \
  X(int64_t, inner_allreductions) \
  X(int64_t, escapes) \
  X(int64_t, rescues)          /* of a run that was stuck */ \
  X(int64_t, rank_changes) \
  X(int64_t, fitted)           /* the rank has been fitted to the items in doubt */ \
  X(int64_t, shrunk)           /* the rank has been lowered once */ \
  X(int64_t, failed_proofs) \
  X(int64_t, releases)         /* of the knapsack row, after it was held tight */ \
  X(int64_t, single) \
  X(int64_t, tested_binary)    /* a hash of the last binary point that failed its test */
/* clang-format on */

#define STATE_FIELD(type, name) type name;
typedef struct {
  RELAX_STATE(STATE_FIELD)
} RelaxState;

typedef struct Relaxation Relaxation;

/* Called once an iteration, when the state is whole. Collective. */
typedef int (*RelaxMonitor)(Relaxation *run, void *context);

struct Relaxation {
  Model *model;
  RelaxSettings settings;
  const Halt *halt;
  RelaxState state;
  Point point;
  Tangent tangent;
  Prover prover;
  Multipliers multipliers; /* unrepaired: scratch while running, the final point's afterwards */
  bool exact;              /* the point is binary and `multipliers` are those of its test */
  bool ended;
  SqkStatus status; /* once ended; SQK_TIME_LIMIT stands for any halt */
  bool has_residues;
  Residues residues;
  struct {
    bool valid;
    double reference, weight;
  } memory; /* of the non-monotone line search */
  Pool pool;
};

/* The size of the objective, for relative measures; it does not vanish with the value. */
static inline double ObjectiveSize(const Point *point) { return fmax(fabs(point->value), 1e-6 * point->total_scale); }
/* The objective's relative error is about this, the bound's about its root. */
static inline double Stationarity(const Relaxation *run) {
  return 4 * run->tangent.decrement / ObjectiveSize(&run->point);
}
/* What rounding leaves of the value. */
static inline double ValueNoise(const Point *point) {
  return 2e-15 * (fabs(point->value) + fabs(point->knapsack) + point->total_scale);
}
/* The value that the point would have exactly on the knapsack row, to first order. */
static inline double Merit(const Point *point) { return point->value - point->knapsack * point->excess; }

static inline void EndRun(Relaxation *run, SqkStatus status) {
  run->ended = true;
  run->status = status;
}

static inline int RankLimit(const Relaxation *run) {
  return run->settings.single && !run->state.single ? run->settings.double_rank_limit : run->settings.rank_limit;
}

/* Whether the point satisfies the knapsack row. */
bool IsFeasible(const Point *point);
bool GapIsClosed(const Relaxation *run);
/* The largest repair of these multipliers that closes the gap to `value`; negative if there is none. */
double AllowedShift(const Relaxation *run, const Multipliers *multipliers, double value);
/* To be called when the point has jumped: evaluates it and forgets the steps before. Collective. */
int Resettle(Relaxation *run);

/* One step of each method, from a linearised point. Collective. */
int TrustRegionStep(Relaxation *run);
int BarzilaiBorweinStep(Relaxation *run);

#endif
