#include "relax/binary.h"

#include "certify/eigen.h"
#include "core/profile.h"
#include "core/random.h"
#include "relax/retract.h"
#include "relax/start.h"

/* Of the scaled K, whose eigenvalues are about 1: one this near zero counts as zero. */
static const double flat = 1e-12;
enum {
  SEARCH_ROUNDS = 40,
  SEARCH_PRODUCTS = 300,
  EXACT_STEPS = 3000,
  PROOF_STEPS = 100000,
  ESCAPE_TRIALS = 30,
  MOST_RELEASES = 4
};

/* The tangent of phi that one unit vector h gives. It lies above phi, also if h is no eigenvector. */
typedef struct {
  bool found;
  double at, value, slope;
  double *h;
} Cut;

typedef struct {
  Relaxation *run;
  double *v, *pulled; /* v and Cv */
  double value, weight;
  int sigma; /* 0 if there is room to spare */
  uint64_t hash;
  Cut rising, falling;
  double best_at, best_value;
} Candidate;

static int Round(Relaxation *run, Pool *pool, Candidate *candidate) {
  Model *model = run->model;
  *candidate = (Candidate){.run = run, .best_value = -INFINITY, .hash = run->point.tight};
  double **arrays[] = {&candidate->v, &candidate->pulled, &candidate->rising.h, &candidate->falling.h};
  for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) TRY(ALLOCATE(pool, model->rows, *arrays[k]));
  long double weight = 0;
  uint64_t hash = 0;
  for (int64_t i = 0; i < model->rows; i++) {
    if (BlockRow(&run->point.factor, i)[0] < 0.5) continue;
    candidate->v[i] = 1;
    weight += model->weights[i];
    hash += Scramble((uint64_t)(model->first + i) + 1);
  }
  TRY(SumPrecisely(model->team, &weight, 1));
  TRY(SumHashes(model->team, &hash, 1));
  candidate->hash = HashPair(candidate->hash, hash);
  candidate->weight = (double)weight;
  if (run->point.tight) candidate->sigma = weight == 0 ? -1 : fabsl(weight - 1) <= 1e-14;
  return 0;
}

static int Evaluate(Candidate *candidate) {
  Model *model = candidate->run->model;
  long double value = 0;
  TRY(MultiplyByPairs(model, candidate->v, candidate->pulled));
  for (int64_t i = 0; i < model->rows; i++)
    value += candidate->v[i] * (candidate->pulled[i] += model->own[i] * candidate->v[i]);
  TRY(SumPrecisely(model->team, &value, 1));
  candidate->value = (double)value;
  return 0;
}

static void SetLine(const Candidate *candidate, double l, Multipliers *multipliers) {
  const Model *model = candidate->run->model;
  multipliers->knapsack = l;
  for (int64_t i = 0; i < model->rows; i++)
    multipliers->items[i] =
        (2 * candidate->v[i] - 1) * (2 * candidate->pulled[i] - l * candidate->sigma * model->weights[i]);
}

static int Slope(const Candidate *candidate, const double *h, double *slope) {
  const Model *model = candidate->run->model;
  double sums[2] = {0, 0};
  for (int64_t i = 0; i < model->rows; i++) {
    sums[0] += model->weights[i] * h[i];
    sums[1] += model->weights[i] * (2 * candidate->v[i] - 1) * h[i] * h[i];
  }
  TRY(SumDoubles(model->team, sums, 2));
  *slope = sums[0] * sums[0] - candidate->sigma * sums[1];
  return 0;
}

/* The scaling in run->multipliers stays fixed through the search, which keeps phi concave. */
static int CutAt(Candidate *candidate, double l, double *h) {
  IN_STAGE(Certify);
  SCOPED_SLACK(slack);
  SCOPED_VEC(start);
  SCOPED_EIGENPAIRS(pairs);
  Relaxation *run = candidate->run;
  SetLine(candidate, l, &run->multipliers);
  TRY(SlackCreate(run->model, &run->multipliers, SLACK_ITEMS, run->halt, &slack));
  TRY(SlackRandomVector(&slack, FreshKey(&run->prover), &start));
  const double tolerance = fmin(1e-3, fmax(flat, 1e-2 * fabs(candidate->best_value)));
  TRY(LowestEigenpairs(&slack, (EigenRequest){1, tolerance, SEARCH_PRODUCTS, start}, &pairs));
  Cut cut = {true, l, pairs.values[0], 0, NULL};
  double corner;
  TRY(SlackUnscale(&slack, pairs.vectors[0], h, &corner));
  TRY(Slope(candidate, h, &cut.slope));
  Cut *side = cut.slope > 0 ? &candidate->rising : &candidate->falling;
  cut.h = memcpy(side->h, h, (size_t)run->model->rows * sizeof *h);
  *side = cut;
  /* A value is trusted no further than its residual. */
  const double trusted = cut.value - (cut.value > flat ? fmin(pairs.residual, cut.value) : 0);
  if (trusted > candidate->best_value) {
    candidate->best_at = l;
    candidate->best_value = trusted;
  }
  return 0;
}

/* Where to look next, and a ceiling on phi over l >= 0. With one side known, the step overshoots its tangent's zero. */
static double NextMultiplier(const Candidate *candidate, double *ceiling) {
  const Cut rising = candidate->rising, falling = candidate->falling;
  *ceiling = INFINITY;
  if (!falling.found) return fmax(2 * rising.at, rising.at - 2 * rising.value / rising.slope);
  if (!rising.found) {
    *ceiling = falling.value - falling.slope * falling.at;
    return *ceiling > -falling.value ? falling.at - 2 * falling.value / falling.slope : 0;
  }
  const double crossing = (falling.value - rising.value + rising.slope * rising.at - falling.slope * falling.at) /
                          (rising.slope - falling.slope);
  *ceiling = rising.value + rising.slope * (crossing - rising.at);
  return fmax(crossing, 0);
}

/* Cutting planes, until phi is not negative, or is known to stay within half of its best value. */
static int Search(Candidate *candidate, double *ceiling) {
  SCOPED_POOL(scratch);
  Relaxation *run = candidate->run;
  double *h, l = candidate->sigma == 0 ? 0 : fmax(run->point.knapsack, 0);
  TRY(ALLOCATE(&scratch, run->model->rows, h));
  if (candidate->sigma > 0 && (l == 0 || l > 1e3 * run->model->total_size)) l = fabs(candidate->value) / 2;
  SetLine(candidate, l, &run->multipliers);
  TRY(CompleteMultipliers(run->model, candidate->v, 1, &run->multipliers));
  bool halted = false;
  for (int round = 0; round < SEARCH_ROUNDS && !halted; round++) {
    TRY(CutAt(candidate, l, h));
    l = NextMultiplier(candidate, ceiling);
    if (candidate->sigma == 0 || candidate->best_value >= -flat || *ceiling <= candidate->best_value / 2 ||
        !isfinite(l))
      break;
    TRY(HaltAgreed(run->model->team, run->halt, &halted));
  }
  return 0;
}

/* First with no repair beyond rounding, which makes the bound the selection's own profit; then within the gap, if
 * that is what ends the run. */
static int Prove(Candidate *candidate, bool *proved) {
  Relaxation *run = candidate->run;
  Multipliers *multipliers = &run->multipliers;
  SetLine(candidate, candidate->best_at, multipliers);
  TRY(CompleteMultipliers(run->model, candidate->v, 1, multipliers));
  const double allowed = AllowedShift(run, multipliers, candidate->value), shifts[2] = {fmin(allowed, flat), allowed};
  *proved = false;
  for (int k = 0; k < (run->settings.stop == STOP_GAP ? 2 : 1) && !*proved; k++) {
    if (candidate->best_value < -fmax(shifts[k], flat)) continue;
    if (run->model->items <= CHOLESKY_ITEMS) {
      TRY(ProveByCholesky(&run->prover, multipliers, fmax(shifts[k], 0), proved));
    } else {
      EigenvalueBounds bounds;
      TRY(ProveByLanczos(&run->prover, multipliers,
                         (LanczosPlan){.goal = -shifts[k], .steps = k ? PROOF_STEPS : EXACT_STEPS}, &bounds));
      *proved = bounds.lower >= 0;
    }
  }
  const double bound = run->prover.best.multipliers.bound;
  *proved = *proved &&
            (bound - candidate->value <= run->settings.gap * bound || BothVanish(run->model, bound, candidate->value));
  return 0;
}

/* Two columns H with <A, HH'> = 0, so that the row stays tight to second order while the value rises. If phi falls
 * from l = 0 on, the one column leads off the row, inwards. The largest row of H has norm 1. */
static int FillEscape(const Candidate *candidate, Block *step) {
  const Relaxation *run = candidate->run;
  const Cut rising = candidate->rising, falling = candidate->falling;
  const double share = rising.found ? -falling.slope / (rising.slope - falling.slope) : 0;
  double largest = 1e-300;
  for (int64_t i = 0; i < run->model->rows; i++) {
    double *row = BlockRow(step, i);
    row[1] = sqrt(1 - share) * falling.h[i];
    row[PetscMin(2, run->point.rank - 1)] += sqrt(share) * rising.h[i];
    largest = fmax(largest, hypot(row[1], row[2]));
  }
  TRY(MaxDoubles(run->model->team, &largest, 1));
  return VecScale(step->vec, 1 / largest);
}

static int MoveAlongEscape(const Candidate *candidate, const Block *step, double length, double *value) {
  Relaxation *run = candidate->run;
  Point *point = &run->point;
  TRY(SetBinary(point, candidate->v));
  PointRemember(point);
  TRY(MoveRows(point, step, length));
  TRY(Shake(point, candidate->hash, 1, 1e-3 * length / sqrt((double)run->model->items)));
  point->tight = false;
  if (candidate->rising.found || point->excess > 0 || !run->model->has_negative) TRY(HoldRow(run));
  TRY(PointEvaluate(point));
  *value = point->value;
  return 0;
}

/* Searches the length, and keeps the better of that point and the one from before. */
static int Escape(const Candidate *candidate, Block *step, Block *before, BinaryOutcome *outcome) {
  Relaxation *run = candidate->run;
  Point *point = &run->point;
  const double old_value = point->value, least = candidate->value + ValueNoise(point);
  TRY(BlockCreate(run->model->team, point->previous.shape, step));
  TRY(BlockCreate(run->model->team, point->previous.shape, before));
  TRY(VecCopy(point->factor.vec, before->vec));
  TRY(FillEscape(candidate, step));
  double best_length = 0, best = least, value;
  for (int trial = 0; trial < ESCAPE_TRIALS; trial++) {
    TRY(MoveAlongEscape(candidate, step, ldexp(1, -trial), &value));
    if (value > best) {
      best = value;
      best_length = ldexp(1, -trial);
    } else if (best_length > 0)
      break;
  }
  if (best_length > 0 && best > old_value) {
    TRY(MoveAlongEscape(candidate, step, best_length, &value));
    run->state.escapes++;
    run->state.releases += !point->tight;
    run->state.tolerance = FirstTolerance(run);
    *outcome = BINARY_LEFT;
    return Resettle(run);
  }
  point->tight = true;
  run->memory.valid = false;
  TRY(VecCopy(before->vec, point->previous.vec));
  return PointRevert(point);
}

static int Adopt(const Candidate *candidate) {
  Relaxation *run = candidate->run;
  run->point.tight = candidate->sigma != 0;
  TRY(SetBinary(&run->point, candidate->v));
  TRY(Resettle(run));
  run->exact = true;
  return 0;
}

int TestRounding(Relaxation *run, bool only_if_as_good, BinaryOutcome *outcome) {
  IN_EVENT(BinaryTest);
  SCOPED_POOL(scratch);
  Candidate candidate;
  *outcome = BINARY_NOTHING;
  TRY(Round(run, &scratch, &candidate));
  if (candidate.weight > 1 + 1e-14 || (int64_t)candidate.hash == run->state.tested_binary) return 0;
  TRY(Evaluate(&candidate));
  if (only_if_as_good && candidate.value < run->point.value - run->settings.gap * fabs(run->point.value)) return 0;
  double ceiling = INFINITY;
  bool proved, halted;
  TRY(Search(&candidate, &ceiling));
  TRY(Prove(&candidate, &proved));
  if (proved) {
    *outcome = BINARY_OPTIMAL;
    return Adopt(&candidate);
  }
  TRY(HaltAgreed(run->model->team, run->halt, &halted));
  if (halted) return 0;
  run->state.tested_binary = (int64_t)candidate.hash;
  const bool goes_in_circles = !candidate.rising.found && run->state.releases >= MOST_RELEASES;
  if (candidate.sigma == 0 || ceiling >= 0 || goes_in_circles) return 0;
  TangentDestroy(&run->tangent); /* its memory serves the two blocks here */
  Block step = {0}, before = {0};
  const int code = Escape(&candidate, &step, &before, outcome);
  BlockDestroy(&step);
  BlockDestroy(&before);
  return code;
}
