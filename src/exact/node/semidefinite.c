/* Decides how long to ascend, and turns the iterate into multipliers that a factorisation can confirm. */
#include "exact/node/semidefinite.h"

#include "exact/node/couplings.h"
#include "exact/node/products.h"
#include "exact/tune.h"

static double FactorisationWork(const Subproblem *sub) { return 0.004 * pow(sub->size, 3) + 2 * pow(sub->size, 2); }

double SemidefiniteWork(const Subproblem *sub) {
  return 100 * (20.0 * sub->size + 0.35 * (double)EntriesOf(sub)) + 2 * FactorisationWork(sub);
}

void SemidefiniteDestroy(Semidefinite *semidefinite) {
  PoolEmpty(&semidefinite->ascent.pool);
  PoolEmpty(&semidefinite->convex.pool);
  *semidefinite = (Semidefinite){0};
}

static double TotalFractionality(const Ascent *ascent) {
  double total = 0;
  for (int32_t i = 0; i < ascent->sub->size; i++) total += Fractionality(ascent->iterate, i);
  return total;
}

/* An equation has no slack row to tell its multiplier, and any will do: the higher, the tighter, until rounding costs
 * more than it gains. */
static void SetEquation(const Ascent *ascent, double room, NodeMultipliers *multipliers) {
  const float *force = ascent->lagrangian.forces[COUNT_BAND];
  double sideways = 0;
  for (int c = 1; c < ascent->lagrangian.width; c++) sideways += (double)force[c] * force[c];
  const double error = CountBandError(ascent->sub);
  multipliers->count_price = -2 * (double)force[0];
  multipliers->bands[COUNT_BAND] = fmax(sqrt(sideways / error), 0.005 * room / error);
}

static void SetBandMultipliers(const Ascent *ascent, double room, NodeMultipliers *multipliers) {
  const Lagrangian *lagrangian = &ascent->lagrangian;
  multipliers->count_price = 0;
  for (int band = 0; band < BANDS; band++) {
    const Band limits = ascent->bands[band];
    double pull = 0;
    for (int c = 0; c < lagrangian->width; c++)
      pull -= (double)lagrangian->forces[band][c] * lagrangian->slacks[band][c];
    multipliers->bands[band] = 0;
    if (limits.active && limits.high > limits.low)
      multipliers->bands[band] = 2 * fmax(pull, 0) / (limits.unit * (limits.high - limits.low));
    else if (limits.active && band == COUNT_BAND)
      SetEquation(ascent, room, multipliers);
  }
}

/* About what the bound rises by if each entry of the diagonal gets `scale` times its share. For a fractional item that
 * is linear in the addition; an item that is in or out pays only once the addition rivals what holds it there. */
static double CostOfRaising(const Ascent *ascent, const float *shares, double scale) {
  double cost = 0;
  const double cf = TUNE(CF, 0.02);
  for (int32_t i = 0; i < ascent->sub->size; i++) {
    const double addition = scale * shares[i];
    const double own = Fractionality(ascent->iterate, i);
    const double pull = addition / (addition + 2 * ascent->norms[i]);
    cost += addition * (own + cf + (1 - own) * pull) / 4;
  }
  return cost;
}

/* The iterate's multipliers leave A nearly singular. Raising its diagonal mends that, and costs about `room`. */
static void SetDiagonal(const Ascent *ascent, double room, float *diagonal) {
  const int32_t size = ascent->sub->size;
  double stiffness = 0;
  for (int32_t i = 0; i < size; i++) stiffness += sqrtf(ascent->norms[i] + ascent->pair_norm);
  const double fractionality = TotalFractionality(ascent) + 1;
  const double even = TUNE(EV, 1) * fractionality / stiffness;
  for (int32_t i = 0; i < size; i++)
    diagonal[i] = (float)(Fractionality(ascent->iterate, i) + even * sqrtf(ascent->norms[i] + ascent->pair_norm));
  double scale = 4 * room / fractionality;
  /* The cost grows as a power of the scale between 1 and 2. */
  for (int step = 0; step < 3; step++) scale *= pow(room / CostOfRaising(ascent, diagonal, scale), 0.75);
  for (int32_t i = 0; i < size; i++) diagonal[i] = (float)(2 * ascent->along[i] + scale * diagonal[i]);
}

static int Prove(Semidefinite *semidefinite, double room, Effort *effort) {
  const Ascent *ascent = &semidefinite->ascent;
  const Lagrangian *lagrangian = &ascent->lagrangian;
  Convex *convex = &semidefinite->convex;
  TRY(ConvexReserve(convex, lagrangian->size, lagrangian->product_count));
  NodeMultipliers *multipliers = &convex->multipliers;
  SetBandMultipliers(ascent, room, multipliers);
  SetDiagonal(ascent, room, multipliers->diagonal);
  multipliers->product_count = 0;
  for (int64_t k = 0; k < lagrangian->product_count; k++) {
    const Product product = {lagrangian->products[k].first, lagrangian->products[k].second,
                             lagrangian->product_terms[k].applied};
    if (product.multiplier != 0) multipliers->products[multipliers->product_count++] = product;
  }
  ProveConvexBound(convex, ascent->sub, effort);
  if (TUNE(V, 0) > 2)
    printf("      prove room %.2f est %.2f -> %.2f\n", room, ascent->estimate, convex->bound - ascent->estimate);
  return 0;
}

static int Separate(Ascent *ascent, NodeRequest request, int64_t *added) {
  const double fractionality = TotalFractionality(ascent);
  TRY(SeparateProducts(&ascent->lagrangian, (int64_t)(TUNE(SA, 8) * fractionality) + 1, request.effort, ascent->iterate,
                       added));
  const int32_t size = ascent->sub->size;
  const int32_t width = fractionality > TUNE(W4, 1e9) ? 4 * CHUNK : fractionality > TUNE(W2, 60) ? 2 * CHUNK : CHUNK;
  if (width > ascent->iterate->width) {
    TRY(IterateWiden(ascent->iterate, size, width));
    PerturbRows(ascent->iterate, size, 0.1F, request.random);
  }
  return LayOutCouplings(ascent, true, request.effort);
}

bool WantsProducts(const Semidefinite *semidefinite) {
  return TotalFractionality(&semidefinite->ascent) > TUNE(PT, 20);
}

typedef struct {
  Semidefinite *semidefinite;
  Ascent *ascent;
  NodeRequest request;
  int sweeps;
  double margin, change; /* of the estimate, after the last batch and during it */
  double haste;          /* from 0 to 1: low where a batch costs little beside a factorisation */
  int swings;            /* batches in a row that have not relieved a high strain */
} Settling;

static bool IsDone(const Settling *settling) {
  return settling->request.effort->halted || settling->semidefinite->convex.bound < settling->request.cutoff;
}

static void SweepBatch(Settling *settling, AscentMode mode) {
  Ascent *ascent = settling->ascent;
  const int batch = TUNE(B, 8);
  const double before = ascent->estimate;
  const double strain = ascent->strain;
  Ascend(ascent, batch, mode);
  Spend(settling->request.effort, AscentWork(ascent, batch, mode));
  settling->sweeps += batch;
  settling->margin = ascent->estimate - settling->request.cutoff;
  settling->change = fabs(ascent->estimate - before) + TUNE(ST, 1) * ascent->strain;
  settling->haste =
      fmax(TUNE(HL, 0.15), fmin(1, TUNE(HK, 20) * AscentWork(ascent, batch, mode) / FactorisationWork(ascent->sub)));
  const bool swings = ascent->strain > TUNE(SW, 0.05) * fmax(fabs(settling->margin), ascent->pair_norm) &&
                      ascent->strain > 0.7 * strain;
  settling->swings = swings ? settling->swings + 1 : 0;
  if (settling->swings >= 2) ascent->boldness = fmaxf(ascent->boldness / 2, TUNE(BM, 0.1));
  if (TUNE(V, 0) > 2)
    printf("    %d sweeps %d margin %.2f frac %.1f products %ld active %d strain %.2f\n", mode, settling->sweeps,
           settling->margin, TotalFractionality(ascent), ascent->iterate->product_count,
           ascent->lagrangian.active_count, ascent->strain);
}

/* With the products' multipliers as they are. Ends with a proof, or above the cutoff with an estimate that is calm. */
static int Converge(Settling *settling) {
  const int first = settling->sweeps;
  const bool products = settling->ascent->iterate->product_count > 0;
  int next_proof = 0;
  int calm = 0;
  HoldProducts(settling->ascent);
  while (!IsDone(settling) && calm < TUNE(CN, 2) && settling->sweeps - first < TUNE(MS, 600)) {
    SweepBatch(settling, products ? ROWS_IN_LONG_STEPS : ROWS_ALONE);
    const double margin = settling->margin;
    if (!products && (settling->sweeps - first == 16 || settling->sweeps - first == 48)) {
      TRY(LayOutCouplings(settling->ascent, true, settling->request.effort));
      settling->ascent->iterate->has_settled = true;
    }
    calm = margin >= 0 && settling->change < (products ? TUNE(CP, 0.05) : TUNE(CA, 0.03)) * settling->haste * margin
               ? calm + 1
               : 0;
    if (margin >= 0 || settling->sweeps < next_proof ||
        settling->change > (products ? TUNE(PQ, 0.1) : TUNE(PC, 0.3)) * settling->haste * -margin)
      continue;
    TRY(Prove(settling->semidefinite, TUNE(PR, 0.7) * -margin, settling->request.effort));
    next_proof = settling->sweeps + TUNE(B, 8) + (settling->sweeps - first) / 3;
  }
  return 0;
}

/* Rounds of separation and sweeps, until the estimate is so far below the cutoff that it should stay there, or a round
 * gains little. Says which. */
static int Tighten(Settling *settling, bool *promising) {
  Iterate *iterate = settling->ascent->iterate;
  double before = INFINITY;
  int idle_rounds = 0;
  *promising = false;
  for (int round = 0; round < TUNE(MR, 60) && idle_rounds < TUNE(IR, 1) && !IsDone(settling); round++) {
    int64_t added;
    if (round > 0 || iterate->product_count == 0) TRY(Separate(settling->ascent, settling->request, &added));
    for (int batch = 0; batch < TUNE(RS, 3) && !IsDone(settling); batch++) {
      SweepBatch(settling, ROWS_AND_PRODUCTS);
      *promising = settling->margin < -TUNE(SF, 1.5) * iterate->rise && settling->change < -settling->margin;
      if (*promising) return 0;
    }
    idle_rounds = fabs(before - settling->margin) <
                          TUNE(RG, 0.1) * settling->haste * (settling->margin + TUNE(SF, 1.5) * iterate->rise)
                      ? idle_rounds + 1
                      : 0;
    before = settling->margin;
  }
  return 0;
}

int Settle(Semidefinite *semidefinite, const Subproblem *sub, NodeRequest request, Iterate *iterate) {
  Ascent *ascent = &semidefinite->ascent;
  Settling settling = {.semidefinite = semidefinite, .ascent = ascent, .request = request};
  semidefinite->convex.bound = INFINITY;
  PerturbRows(iterate, sub->size, TUNE(N1, 0.03), request.random);
  TRY(BeginAscent(ascent, sub, request.by_count, iterate, request.effort));
  Spend(request.effort, AscentWork(ascent, 4, ROWS_ALONE));
  if (iterate->product_count == 0) TRY(Converge(&settling));
  bool promising = iterate->product_count > 0 || (request.with_products && WantsProducts(semidefinite));
  for (int attempt = 0; attempt < TUNE(AT, 3) && promising && !IsDone(&settling); attempt++) {
    TRY(Tighten(&settling, &promising));
    const double moving = settling.margin;
    TRY(Converge(&settling));
    iterate->rise = (float)fmax(settling.margin - moving, 0);
  }
  if (!(semidefinite->convex.bound < request.cutoff)) semidefinite->convex.bound = INFINITY;
  return 0;
}

/* An item loses less than its gradient says, since the others can give way. */
static bool MayFixMany(const Ascent *ascent, double margin) {
  int32_t firm = 0;
  for (int32_t i = 0; i < ascent->sub->size; i++) firm += TUNE(MF, 1.5) * ascent->norms[i] > margin;
  return firm > TUNE(MG, 0.03) * ascent->sub->size;
}

int ProveForFixing(Semidefinite *semidefinite, const Subproblem *sub, NodeRequest request) {
  Ascent *ascent = &semidefinite->ascent;
  Convex *convex = &semidefinite->convex;
  Settling settling = {.semidefinite = semidefinite, .ascent = ascent, .request = request};
  double room = TUNE(FR, 0.25) * fabs(ascent->estimate - request.cutoff) + 0.1 + TUNE(FQ, 0.5) * ascent->iterate->rise;
  if (sub->size > TUNE(SK, 1500) && request.may_skip && !MayFixMany(ascent, ascent->estimate - request.cutoff + room))
    return 0;
  for (int attempt = 0; attempt < 8 && !request.effort->halted; attempt++) {
    TRY(Prove(semidefinite, room, request.effort));
    if (isfinite(convex->bound)) break;
    for (int batch = 0; batch < 2; batch++) SweepBatch(&settling, ROWS_ALONE);
    room *= 2 + attempt;
  }
  if (isfinite(convex->bound) && convex->bound >= request.cutoff && MayFixMany(ascent, convex->bound - request.cutoff))
    BoundEachChoice(convex, sub, request.effort);
  return 0;
}
