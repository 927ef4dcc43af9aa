/* Decides how long to ascend, and turns the iterate into multipliers that a factorisation can confirm. */
#include "exact/node/semidefinite.h"

#include "exact/node/products.h"
#include "exact/tune.h"

double SemidefiniteWork(const Subproblem *sub) {
  const double size = sub->size;
  return 100 * (20 * size + 0.35 * (double)EntriesOf(sub)) + 0.015 * size * size * size;
}

void SemidefiniteDestroy(Semidefinite *semidefinite) {
  PoolEmpty(&semidefinite->ascent.pool);
  PoolEmpty(&semidefinite->convex.pool);
  *semidefinite = (Semidefinite){0};
}

/* 0 for an item that is in or out, and 1 for one that is half in. */
static double Fractionality(const Iterate *iterate, int32_t i) {
  const double x = FractionOf(iterate, i);
  return fmax(0, 4 * x * (1 - x));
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

/* The iterate's multipliers leave A nearly singular. Raising its diagonal mends that, and costs about `room`. */
static void SetDiagonal(const Ascent *ascent, double room, float *diagonal) {
  const int32_t size = ascent->sub->size;
  double stiffness = 0;
  for (int32_t i = 0; i < size; i++) stiffness += sqrt(ascent->norms[i] + ascent->pair_norm);
  const double fractionality = TotalFractionality(ascent) + 1;
  const double even = TUNE(EV, 1) * fractionality / stiffness;
  const double fw = TUNE(FW, 1);
  double cost = 0;
  for (int32_t i = 0; i < size; i++) {
    const double own = Fractionality(ascent->iterate, i);
    diagonal[i] = (float)(fw * own + even * sqrt(ascent->norms[i] + ascent->pair_norm));
    cost += diagonal[i] * (own + TUNE(CF, 0.1));
  }
  for (int32_t i = 0; i < size; i++) diagonal[i] = (float)(2 * ascent->along[i] + 4 * room * diagonal[i] / cost);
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
  TRY(SeparateProducts(&ascent->lagrangian, (int64_t)(TUNE(SA, 10) * fractionality) + 1, request.effort,
                       ascent->iterate, added));
  const int32_t size = ascent->sub->size;
  const int32_t width = fractionality > TUNE(W4, 1e9) ? 4 * CHUNK : fractionality > TUNE(W2, 1e9) ? 2 * CHUNK : CHUNK;
  if (width > ascent->iterate->width) {
    TRY(IterateWiden(ascent->iterate, size, width));
    PerturbRows(ascent->iterate, size, 0.1F, request.random);
  }
  return RebuildAscent(ascent);
}

int Settle(Semidefinite *semidefinite, const Subproblem *sub, NodeRequest request, Iterate *iterate) {
  Ascent *ascent = &semidefinite->ascent;
  semidefinite->convex.bound = INFINITY;
  PerturbRows(iterate, sub->size, TUNE(N1, 0.03), request.random);
  TRY(BeginAscent(ascent, sub, request.by_count, iterate));
  Spend(request.effort, 10 * SweepWork(ascent));
  const int batch = TUNE(B, 8);
  int next_proof = 0, calm = 0;
  double change = INFINITY;
  double round_start = INFINITY;
  int round_sweeps = 0;
  for (int sweeps = batch; sweeps <= TUNE(MS, 600); sweeps += batch) {
    const double before = ascent->estimate;
    Ascend(ascent, batch);
    if (Spend(request.effort, (batch + 3) * SweepWork(ascent))) return 0;
    const double margin = ascent->estimate - request.cutoff;
    change = fabs(ascent->estimate - before);
    if (TUNE(V, 0) > 2)
      printf("    sweeps %d margin %.2f frac %.1f products %ld\n", sweeps, margin, TotalFractionality(ascent),
             iterate->product_count);
    if (margin < 0) {
      if (sweeps < next_proof || change > TUNE(PC, 0.3) * -margin) continue;
      TRY(Prove(semidefinite, TUNE(PR, 0.7) * -margin, request.effort));
      if (semidefinite->convex.bound < request.cutoff) return 0;
      next_proof = sweeps + batch + sweeps / 3;
      continue;
    }
    calm = change < TUNE(CA, 0.03) * margin ? calm + 1 : 0;
    round_sweeps += batch;
    const bool with_products = TotalFractionality(ascent) > TUNE(PT, 1e9);
    if (!with_products && calm >= TUNE(CN, 2)) break;
    if (!with_products || round_sweeps < TUNE(RS, 24) || (iterate->product_count == 0 && calm == 0)) continue;
    if (calm >= TUNE(CN, 2) && fabs(round_start - margin) < TUNE(RG, 0.05) * margin) break;
    if (sweeps + TUNE(RS, 24) > TUNE(MS, 600)) continue;
    int64_t added;
    round_start = margin;
    round_sweeps = 0;
    TRY(Separate(ascent, request, &added));
  }
  semidefinite->convex.bound = INFINITY;
  return 0;
}

int ProveForFixing(Semidefinite *semidefinite, const Subproblem *sub, NodeRequest request) {
  Ascent *ascent = &semidefinite->ascent;
  Convex *convex = &semidefinite->convex;
  double room = TUNE(FR, 0.5) * fabs(ascent->estimate - request.cutoff) + 0.1;
  for (int attempt = 0; attempt < 8 && !request.effort->halted; attempt++) {
    TRY(Prove(semidefinite, room, request.effort));
    if (isfinite(convex->bound)) break;
    Ascend(ascent, 16);
    Spend(request.effort, 19 * SweepWork(ascent));
    room *= 2 + attempt;
  }
  if (isfinite(convex->bound) && convex->bound >= request.cutoff) BoundEachChoice(convex, sub, request.effort);
  return 0;
}
