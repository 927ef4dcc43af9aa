/* Runs the Lanczos recurrence, and bounds the lowest eigenvalue from its tridiagonal matrix T. */
#include "certify/lanczos.h"

#include <float.h>
#include <math.h>

#include "core/profile.h"

/* The bounds have settled when the lower is within this share of the upper. */
static const double settled_share = 0.25;
/* A halt waits for this many steps, which make the bound far better than none. */
enum { LEAST_STEPS = 24 };
/* Bisection stops at this share of the value, far inside settled_share, or near zero at this width, below rounding. */
static const double relative_resolution = 1e-4, absolute_resolution = 1e-18;
/* Enough halvings to reach that width from any Gershgorin bound met in practice. */
enum { MOST_BISECTIONS = 100 };
/* Bisection is dear, so between two of them come this many steps, plus the steps so far over the divisor. */
enum { STEPS_BETWEEN_LOOKS = 8, LOOK_DIVISOR = 8 };

/* beta[j] couples rows j and j + 1. */
typedef struct {
  struct {
    double alpha, beta;
  } * rows;
  int64_t count, room;
  double threshold; /* for the sum of squares */
} Tridiagonal;

/* The polynomials at one point, through the pivots of T - tI, which are positive while t is below the Ritz values. */
typedef struct {
  double at;     /* t */
  double pivot;  /* the last one */
  double square; /* of the last polynomial */
  double sum;    /* of the squares so far */
  bool below_ritz;
} Walk;

static Walk StartWalk(double at) { return (Walk){.at = at, .square = 1, .sum = 1, .below_ritz = true}; }

static void Advance(Walk *walk, const Tridiagonal *matrix, int64_t j) {
  const double coupling = j > 0 ? matrix->rows[j - 1].beta : 0;
  walk->pivot = matrix->rows[j].alpha - walk->at - (j > 0 ? coupling * coupling / walk->pivot : 0);
  walk->below_ritz = walk->below_ritz && walk->pivot > 0;
  if (walk->sum >= matrix->threshold) return;
  const double growth = walk->pivot / matrix->rows[j].beta;
  walk->square *= growth * growth;
  walk->sum += walk->square;
}

/* Whether the point is shown, at the test's risk, to lie below every eigenvalue. */
static bool Excludes(Walk walk, const Tridiagonal *matrix) { return walk.below_ritz && walk.sum >= matrix->threshold; }

static Walk WalkAll(const Tridiagonal *matrix, double at) {
  Walk walk = StartWalk(at);
  for (int64_t j = 0; j < matrix->count && walk.below_ritz; j++) Advance(&walk, matrix, j);
  return walk;
}

static double Resolution(double at) { return relative_resolution * fabs(at) + absolute_resolution; }

/* The highest point from `low` on that is below the Ritz values and, if `exclude`, shown to be below the spectrum. */
static double HighestBelow(const Tridiagonal *matrix, double low, double high, bool exclude) {
  for (int round = 0; round < MOST_BISECTIONS && high - low > Resolution(low); round++) {
    const double middle = (low + high) / 2;
    const Walk walk = WalkAll(matrix, middle);
    const bool below = exclude ? Excludes(walk, matrix) : walk.below_ritz;
    if (below)
      low = middle;
    else
      high = middle;
  }
  return low;
}

static EigenvalueBounds BoundsSoFar(const Tridiagonal *matrix, double floor) {
  const double upper = HighestBelow(matrix, floor, fmax(floor, matrix->rows[0].alpha), false);
  const double lower = HighestBelow(matrix, floor, upper, true);
  return (EigenvalueBounds){.lower = lower, .upper = upper + Resolution(upper), .steps = matrix->count};
}

typedef struct {
  Vec before, current, next;
} Basis;

/* The three-term recurrence alone. Lost orthogonality only repeats eigenvalues, sharing their weight among the copies.
 */
static int LanczosStep(const Slack *slack, Pool *pool, Basis *basis, Tridiagonal *matrix) {
  const double coupling = matrix->count > 0 ? matrix->rows[matrix->count - 1].beta : 0;
  double alpha, beta;
  TRY(MatMult(slack->mat, basis->current, basis->next));
  TRY(VecAXPY(basis->next, -coupling, basis->before));
  TRY(VecDot(basis->next, basis->current, &alpha));
  TRY(VecAXPY(basis->next, -alpha, basis->current));
  TRY(VecNormalize(basis->next, &beta));
  if (!isfinite(alpha) || !isfinite(beta)) return FAILURE("the certificate's matrix is not finite");
  const Basis old = *basis;
  *basis = (Basis){.before = old.current, .current = old.next, .next = old.before};
  TRY(RESERVE(pool, matrix->count + 1, matrix->room, matrix->rows));
  matrix->rows[matrix->count].alpha = alpha;
  matrix->rows[matrix->count].beta = beta;
  matrix->count++;
  return 0;
}

static int Iterate(Slack *slack, LanczosPlan plan, double risk, Basis basis, EigenvalueBounds *bounds) {
  SCOPED_POOL(scratch);
  /* In order N, a squared component is below d with probability at most sqrt(2 N d / pi). */
  Tridiagonal matrix = {.threshold = 2 * (double)(slack->model->items + 1) / (M_PI * risk * risk)};
  Walk walk = StartWalk(plan.goal);
  int64_t next_look = 0;
  while (true) {
    TRY(LanczosStep(slack, &scratch, &basis, &matrix));
    Advance(&walk, &matrix, matrix.count - 1);
    const bool spent = matrix.count >= plan.steps || (slack->halted && matrix.count >= LEAST_STEPS);
    if (spent || Excludes(walk, &matrix) || matrix.rows[matrix.count - 1].beta == 0) break;
    if (!walk.below_ritz && !plan.settle) break;
    if ((walk.below_ritz && !plan.watch) || matrix.count < next_look) continue;
    const EigenvalueBounds now = BoundsSoFar(&matrix, slack->floor);
    const double share = walk.below_ritz ? log(walk.sum) / log(matrix.threshold) : 0;
    if (plan.watch) plan.watch(plan.context, now, share);
    if (!walk.below_ritz && now.upper - now.lower <= settled_share * fabs(now.upper)) break;
    next_look = matrix.count + STEPS_BETWEEN_LOOKS + matrix.count / LOOK_DIVISOR;
  }
  *bounds = BoundsSoFar(&matrix, slack->floor);
  if (Excludes(walk, &matrix)) bounds->lower = fmax(bounds->lower, plan.goal);
  return 0;
}

static int BeginBasis(Vec start, Vec *before, Vec *next) {
  TRY(VecNormalize(start, NULL));
  TRY(VecDuplicate(start, before));
  TRY(VecDuplicate(start, next));
  return VecSet(*before, 0);
}

int BoundLowestEigenvalue(Slack *slack, LanczosPlan plan, RandomTest test, EigenvalueBounds *bounds) {
  IN_EVENT(Lanczos);
  ASSERT(test.risk > 0 && test.risk < 1);
  SCOPED_VEC(start);
  SCOPED_VEC(before);
  SCOPED_VEC(next);
  TRY(SlackRandomVector(slack, test.key, &start));
  TRY(BeginBasis(start, &before, &next));
  return Iterate(slack, plan, test.risk, (Basis){.before = before, .current = start, .next = next}, bounds);
}

int EstimateLowestEigenvalue(Slack *slack, Vec start, int64_t steps, double *estimate) {
  SCOPED_POOL(scratch);
  SCOPED_VEC(before);
  SCOPED_VEC(next);
  TRY(BeginBasis(start, &before, &next));
  Basis basis = {.before = before, .current = start, .next = next};
  Tridiagonal matrix = {0};
  double floor = 0; /* by Gershgorin's circles */
  double coupling = 0;
  do {
    TRY(LanczosStep(slack, &scratch, &basis, &matrix));
    const double beta = matrix.rows[matrix.count - 1].beta;
    floor = fmin(floor, matrix.rows[matrix.count - 1].alpha - coupling - beta);
    coupling = beta;
  } while (matrix.count < steps && coupling > 0);
  *estimate = HighestBelow(&matrix, floor, matrix.rows[0].alpha, false);
  return 0;
}
