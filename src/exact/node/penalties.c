/* Keeps the penalties in proportion to the rows' curvature. The constants were tuned on random instances of 60 to 2,000
 * items, dense, sparse and signed; the work changes by a few percent when one is off by a third. */
#include "exact/node/penalties.h"

/* The penalty in units of what the rows give way to. Below about 4 the bands oscillate for ever. */
static const double penalty_factor = 12;
/* Weight and count are nearly parallel, so their matrix is made this much heavier on the diagonal before inversion. */
static const double diagonal_factor = 1.02;
/* Pairs that earn on average make the profit convex in the count, and the penalty is raised by this multiple of that.
 */
static const double convexity_factor = 3;
/* A row whose gradient happens to vanish is still held by its neighbours' moves: by this share of the usual hold. */
static const double floor_share = 0.06;
/* A product's step in units of what its two rows give way to. At 8 with a full update the multipliers oscillate. */
static const float product_step = 6;
/* The share of a step that goes into the multipliers. A full one oscillates. */
static const float multiplier_share = 0.5F;
/* A row moves 1 / (1 - this) times as far as to its best place. With the products held, the problem is nearly
 * degenerate and gains most from that. */
static const float over_relaxation[] = {[ROWS_ALONE] = 0.2F, [ROWS_IN_LONG_STEPS] = 0.42F, [ROWS_AND_PRODUCTS] = 0.1F};

static float StiffnessFloor(const Ascent *ascent) {
  double total = 0;
  for (int32_t i = 0; i < ascent->sub->size; i++) total += 1 / (ascent->norms[i] + ascent->pair_norm);
  return (float)(floor_share * ascent->sub->size / total);
}

/* How far row i moves under a unit of force. */
static float Give(const Ascent *ascent, int32_t i, float floor) { return 1 / (ascent->norms[i] + floor); }

/* P is a multiple of the inverse of B'D^-1 B, which is how far the residuals give way to a force. */
static void ChoosePenalty(const Ascent *ascent, float floor, double penalty[BANDS][BANDS]) {
  double weights = 0, mixed = 0, counts = 0, movement = 0;
  for (int32_t i = 0; i < ascent->sub->size; i++) {
    const float *band = ascent->lagrangian.terms[i].band;
    const float give = Give(ascent, i, floor);
    movement += give * band[WEIGHT_BAND];
    weights += give * band[WEIGHT_BAND] * band[WEIGHT_BAND];
    mixed += give * band[WEIGHT_BAND] * band[COUNT_BAND];
    counts += give * band[COUNT_BAND] * band[COUNT_BAND];
  }
  weights = weights > 0 ? weights * diagonal_factor : 1;
  counts = counts > 0 ? counts * diagonal_factor : 1;
  const double factor =
      penalty_factor * ascent->pressure / sqrtf(ascent->boldness) / (weights * counts - mixed * mixed);
  const double convexity = convexity_factor * ascent->mean_coupling / ascent->boldness;
  penalty[WEIGHT_BAND][WEIGHT_BAND] = factor * counts;
  penalty[COUNT_BAND][COUNT_BAND] = factor * weights;
  penalty[WEIGHT_BAND][COUNT_BAND] = -factor * mixed;
  penalty[COUNT_BAND][WEIGHT_BAND] = -factor * mixed;
  if (ascent->bands[COUNT_BAND].active)
    penalty[COUNT_BAND][COUNT_BAND] += convexity;
  else
    penalty[WEIGHT_BAND][WEIGHT_BAND] += convexity * pow(movement / weights, 2);
}

static void ApplyPenalty(double penalty[BANDS][BANDS], RowTerms *terms) {
  terms->inertia = 0;
  for (int band = 0; band < BANDS; band++) {
    terms->force[band] = (float)(penalty[band][0] * terms->band[0] + penalty[band][1] * terms->band[1]);
    terms->inertia += terms->force[band] * terms->band[band];
  }
}

static void SetForces(Ascent *ascent, double penalty[BANDS][BANDS]) {
  Lagrangian *lagrangian = &ascent->lagrangian;
  float residuals[BANDS][WIDEST_ROW];
  ascent->kernels->residuals(lagrangian, residuals);
  for (int band = 0; band < BANDS; band++)
    for (int c = 0; c < lagrangian->width; c++)
      lagrangian->forces[band][c] = lagrangian->multipliers[band][c] +
                                    (float)(penalty[band][0] * residuals[0][c] + penalty[band][1] * residuals[1][c]);
}

/* All of a row's products push it at once, so each counts the row's give once for each of them. */
static void SetProductSteps(Ascent *ascent, float floor) {
  Lagrangian *lagrangian = &ascent->lagrangian;
  for (int64_t k = 0; k < lagrangian->product_count; k++) {
    const int32_t i = ItemOf(lagrangian->products[k].first), j = ItemOf(lagrangian->products[k].second);
    const float give =
        (float)ascent->degrees[i] * Give(ascent, i, floor) + (float)ascent->degrees[j] * Give(ascent, j, floor);
    lagrangian->product_terms[k].step = product_step / give;
  }
}

void SetPenalties(Ascent *ascent, AscentMode mode) {
  Lagrangian *lagrangian = &ascent->lagrangian;
  const float floor = StiffnessFloor(ascent);
  const float over = ascent->boldness * over_relaxation[mode];
  double penalty[BANDS][BANDS];
  ChoosePenalty(ascent, floor, penalty);
  for (int32_t i = 0; i < lagrangian->size; i++) {
    ApplyPenalty(penalty, &lagrangian->terms[i]);
    if (ascent->along[i] > 0) lagrangian->terms[i].inertia -= over * ascent->along[i];
  }
  for (int band = 0; band < BANDS; band++) ApplyPenalty(penalty, &lagrangian->slack_terms[band]);
  SetForces(ascent, penalty);
  lagrangian->band_share = multiplier_share * (1 + ascent->boldness) / 2;
  lagrangian->product_share = multiplier_share;
  if (mode == ROWS_AND_PRODUCTS) SetProductSteps(ascent, floor);
}
