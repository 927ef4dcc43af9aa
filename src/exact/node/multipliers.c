/* At a stationary point each row's gradient is a multiple of the row, and that multiple is its multiplier. */
#include "exact/node/multipliers.h"

/* Of the room: what the rounding of the count's equation may cost. */
static const double equation_share = 0.005;
/* An item counts as this much more fractional than it looks, as the iterate has not converged. */
static const double hidden_fractionality = 0.02;
/* The cost of raising the diagonal grows as a power between 1 and 2 of the rise, so a few steps with about the inverse
 * of their mean find the rise that fills the room. */
static const double inverse_power = 0.75;
enum { SCALING_STEPS = 3 };

/* An equation has no slack row to tell its multiplier, and any will do: the higher, the tighter, until rounding costs
 * more than it gains. */
static void SetEquation(const Ascent *ascent, double room, NodeMultipliers *multipliers) {
  const float *force = ascent->lagrangian.forces[COUNT_BAND];
  const double error = CountBandError(ascent->sub);
  const double sideways = RowDot(ascent->lagrangian.width - 1, force + 1, force + 1);
  multipliers->count_price = -2 * (double)force[0];
  multipliers->bands[COUNT_BAND] = fmax(sqrt(sideways / error), equation_share * room / error);
}

static void SetBandMultipliers(const Ascent *ascent, double room, NodeMultipliers *multipliers) {
  const Lagrangian *lagrangian = &ascent->lagrangian;
  multipliers->count_price = 0;
  for (int band = 0; band < BANDS; band++) {
    const Band limits = ascent->bands[band];
    const double pull = -RowDot(lagrangian->width, lagrangian->forces[band], lagrangian->slacks[band]);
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
  for (int32_t i = 0; i < ascent->sub->size; i++) {
    const double addition = scale * shares[i];
    const double own = Fractionality(ascent->iterate, i);
    const double pull = addition / (addition + 2 * ascent->norms[i]);
    cost += addition * (own + hidden_fractionality + (1 - own) * pull) / 4;
  }
  return cost;
}

/* The iterate's multipliers leave A nearly singular, and raising its diagonal mends that. Half of the rise goes to the
 * fractional items, where the small eigenvalues live, and half to all. */
static void SetDiagonal(const Ascent *ascent, double room, float *diagonal) {
  const int32_t size = ascent->sub->size;
  const double fractionality = TotalFractionality(ascent->iterate, size) + 1;
  double roots = 0;
  for (int32_t i = 0; i < size; i++) roots += sqrtf(ascent->norms[i] + ascent->pair_norm);
  for (int32_t i = 0; i < size; i++) {
    const double even = fractionality * sqrtf(ascent->norms[i] + ascent->pair_norm) / roots;
    diagonal[i] = (float)(Fractionality(ascent->iterate, i) + even);
  }
  double scale = 4 * room / fractionality;
  for (int step = 0; step < SCALING_STEPS; step++)
    scale *= pow(room / CostOfRaising(ascent, diagonal, scale), inverse_power);
  for (int32_t i = 0; i < size; i++) diagonal[i] = (float)(2 * ascent->along[i] + scale * diagonal[i]);
}

void ChooseMultipliers(const Ascent *ascent, double room, NodeMultipliers *multipliers) {
  const Lagrangian *lagrangian = &ascent->lagrangian;
  SetBandMultipliers(ascent, room, multipliers);
  SetDiagonal(ascent, room, multipliers->diagonal);
  multipliers->product_count = 0;
  for (int64_t k = 0; k < lagrangian->product_count; k++) {
    Product product = lagrangian->products[k];
    product.multiplier = lagrangian->product_terms[k].applied;
    if (product.multiplier != 0) multipliers->products[multipliers->product_count++] = product;
  }
}
