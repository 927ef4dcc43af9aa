/* Rounds the iterate, and searches the line of its multipliers by cutting planes. */
#include "relax/binary_point.h"

#include "certify/eigen.h"
#include "core/profile.h"
#include "core/random.h"

/* Of the scaled K, whose eigenvalues are about 1: one this near zero counts as zero. */
static const double flat = 1e-12;
/* An eigenvalue is wanted to this share of the best phi so far, and never more loosely than the second number. */
static const double eigenvalue_share = 1e-2, loosest_eigenvalue = 1e-3;
/* So near a non-regular point the iterate's l may be noise; above this multiple of the sum of |C| it is. */
static const double wild_multiplier = 1e3;
/* The search for l: its cuts, and the products for each. It mostly ends after a handful. */
enum { SEARCH_ROUNDS = 40, SEARCH_PRODUCTS = 300 };
/* Lanczos steps: few for a proof without repair, which is a luxury, and plenty for one within the gap. */
enum { EXACT_STEPS = 3000, PROOF_STEPS = 100000 };

static RowState StateOfRow(const Point *point, long double weight) {
  if (!point->tight) return ROW_SLACK;
  if (weight == 0) return ROW_EMPTY;
  return fabsl(weight - 1) <= WEIGHT_ROUNDING ? ROW_TIGHT : ROW_SLACK;
}

int RoundIterate(Relaxation *run, Pool *pool, BinaryPoint *binary) {
  Model *model = run->model;
  *binary = (BinaryPoint){.run = run, .best_phi = -INFINITY, .ceiling = INFINITY};
  double **arrays[] = {&binary->v, &binary->cv, &binary->rising.h, &binary->falling.h};
  for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) TRY(ALLOCATE(pool, model->rows, *arrays[k]));
  long double weight = 0;
  uint64_t hash = 0;
  for (int64_t i = 0; i < model->rows; i++) {
    if (BlockRow(&run->point.factor, i)[0] < 0.5) continue;
    binary->v[i] = 1;
    weight += model->weights[i];
    hash += Scramble((uint64_t)(model->first + i) + 1);
  }
  TRY(SumPrecisely(model->team, &weight, 1));
  TRY(SumHashes(model->team, &hash, 1));
  binary->hash = HashPair(run->point.tight, hash);
  binary->fits = (double)weight <= 1 + WEIGHT_ROUNDING;
  binary->row = StateOfRow(&run->point, weight);
  return 0;
}

int EvaluateBinaryPoint(BinaryPoint *binary) {
  Model *model = binary->run->model;
  long double value = 0;
  TRY(MultiplyByPairs(model, binary->v, binary->cv));
  for (int64_t i = 0; i < model->rows; i++) {
    binary->cv[i] += model->own[i] * binary->v[i];
    value += binary->v[i] * binary->cv[i];
  }
  TRY(SumPrecisely(model->team, &value, 1));
  binary->value = (double)value;
  return 0;
}

static void MultipliersOnLine(const BinaryPoint *binary, double l, Multipliers *multipliers) {
  const Model *model = binary->run->model;
  const int sigma = binary->row;
  multipliers->knapsack = l;
  for (int64_t i = 0; i < model->rows; i++)
    multipliers->items[i] = (2 * binary->v[i] - 1) * (2 * binary->cv[i] - l * sigma * model->weights[i]);
}

/* h'Ah. */
static int SlopeOfPhi(const BinaryPoint *binary, const double *h, double *slope) {
  enum { ALONG_WEIGHTS, DIAGONAL, COUNT };
  const Model *model = binary->run->model;
  const int sigma = binary->row;
  double sums[COUNT] = {0};
  for (int64_t i = 0; i < model->rows; i++) {
    sums[ALONG_WEIGHTS] += model->weights[i] * h[i];
    sums[DIAGONAL] += model->weights[i] * (2 * binary->v[i] - 1) * h[i] * h[i];
  }
  TRY(SumDoubles(model->team, sums, COUNT));
  *slope = sums[ALONG_WEIGHTS] * sums[ALONG_WEIGHTS] - sigma * sums[DIAGONAL];
  return 0;
}

/* The scaling in run->multipliers stays fixed through the search, which keeps phi concave. `h` is scratch. */
static int CutAt(BinaryPoint *binary, double l, double *h) {
  IN_STAGE(Certify);
  SCOPED_SLACK(slack);
  SCOPED_VEC(start);
  SCOPED_EIGENPAIRS(pairs);
  Relaxation *run = binary->run;
  MultipliersOnLine(binary, l, &run->multipliers);
  TRY(SlackCreate(run->model, &run->multipliers, SLACK_ITEMS, run->halt, &slack));
  TRY(SlackRandomVector(&slack, FreshKey(&run->prover), &start));
  const double tolerance = fmin(loosest_eigenvalue, fmax(flat, eigenvalue_share * fabs(binary->best_phi)));
  TRY(LowestEigenpairs(&slack, (EigenRequest){1, tolerance, SEARCH_PRODUCTS, start}, &pairs));
  const double value = pairs.values[0];
  double corner, slope;
  TRY(SlackUnscale(&slack, pairs.vectors[0], h, &corner));
  TRY(SlopeOfPhi(binary, h, &slope));
  Cut *side = slope > 0 ? &binary->rising : &binary->falling;
  *side = (Cut){.found = true, .at = l, .value = value, .slope = slope, .h = side->h};
  memcpy(side->h, h, (size_t)run->model->rows * sizeof *h);
  /* A positive value is trusted no further than its residual. */
  const double trusted = value - (value > flat ? fmin(pairs.residual, value) : 0);
  if (trusted > binary->best_phi) {
    binary->best_at = l;
    binary->best_phi = trusted;
  }
  return 0;
}

/* Where to look next; it also lowers the ceiling. With one side known, the step overshoots its tangent's zero. */
static double NextMultiplier(BinaryPoint *binary) {
  const Cut rising = binary->rising, falling = binary->falling;
  if (!falling.found) return fmax(2 * rising.at, rising.at - 2 * rising.value / rising.slope);
  if (!rising.found) {
    binary->ceiling = falling.value - falling.slope * falling.at;
    return binary->ceiling > -falling.value ? falling.at - 2 * falling.value / falling.slope : 0;
  }
  const double crossing = (falling.value - rising.value + rising.slope * rising.at - falling.slope * falling.at) /
                          (rising.slope - falling.slope);
  binary->ceiling = rising.value + rising.slope * (crossing - rising.at);
  return fmax(crossing, 0);
}

static double FirstMultiplier(const BinaryPoint *binary) {
  if (binary->row == ROW_SLACK) return 0;
  const double l = fmax(binary->run->point.knapsack, 0);
  const bool unusable = l == 0 || l > wild_multiplier * binary->run->model->total_size;
  return binary->row == ROW_TIGHT && unusable ? fabs(binary->value) / 2 : l;
}

int MaximisePhi(BinaryPoint *binary) {
  SCOPED_POOL(scratch);
  Relaxation *run = binary->run;
  double *h;
  double l = FirstMultiplier(binary);
  TRY(ALLOCATE(&scratch, run->model->rows, h));
  MultipliersOnLine(binary, l, &run->multipliers);
  TRY(CompleteMultipliers(run->model, binary->v, 1, &run->multipliers));
  bool halted = false;
  for (int round = 0; round < SEARCH_ROUNDS && !halted; round++) {
    TRY(CutAt(binary, l, h));
    l = NextMultiplier(binary);
    const bool decided = binary->best_phi >= -flat || binary->ceiling <= binary->best_phi / 2;
    if (decided || binary->row == ROW_SLACK || !isfinite(l)) break;
    TRY(HaltAgreed(run->model->team, run->halt, &halted));
  }
  return 0;
}

static int ProveShift(const BinaryPoint *binary, double shift, int64_t steps, bool *proved) {
  Relaxation *run = binary->run;
  EigenvalueBounds bounds;
  *proved = false;
  if (binary->best_phi < -fmax(shift, flat)) return 0;
  if (run->model->items <= CHOLESKY_ITEMS)
    return ProveByCholesky(&run->prover, &run->multipliers, fmax(shift, 0), proved);
  TRY(ProveByLanczos(&run->prover, &run->multipliers, (LanczosPlan){.goal = -shift, .steps = steps}, &bounds));
  *proved = bounds.lower >= 0;
  return 0;
}

/* First with no repair beyond rounding, which makes the bound the selection's own profit; then within the gap, if
 * that is what ends the run. */
int ProveBinaryPoint(const BinaryPoint *binary, bool *proved) {
  Relaxation *run = binary->run;
  MultipliersOnLine(binary, binary->best_at, &run->multipliers);
  TRY(CompleteMultipliers(run->model, binary->v, 1, &run->multipliers));
  const double allowed = AllowedShift(run, &run->multipliers, binary->value);
  TRY(ProveShift(binary, fmin(allowed, flat), EXACT_STEPS, proved));
  if (!*proved && run->settings.stop == STOP_GAP) TRY(ProveShift(binary, allowed, PROOF_STEPS, proved));
  *proved = *proved && BoundIsNear(run, binary->value);
  return 0;
}
