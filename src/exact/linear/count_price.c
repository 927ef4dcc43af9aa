/* The bound is convex and piecewise linear in the price, so tangents from both sides close in on its minimum. */
#include "exact/linear/count_price.h"

#include <string.h>

/* Tangents at most, and how near to the minimum is near enough, in whole profits. */
enum { MOST_TANGENTS = 30 };
static const double close_enough = 0.01;
static const double item_work = 20;

typedef struct {
  const Subproblem *sub;
  const double *plain;
  double *charged;
  Bid *bids;
  Effort *effort;
} Market;

typedef struct {
  double price, bound;
  double count; /* of the fractional selection that earns the bound */
} Tangent;

/* The items at the price of weight share what is left of the capacity evenly. */
static Tangent TangentAt(Market market, double price) {
  const Subproblem *sub = market.sub;
  const Holdings holdings = {sub->size, market.charged, sub->weights, sub->capacity};
  for (int32_t i = 0; i < sub->size; i++) market.charged[i] = market.plain[i] - price * sub->counts[i];
  const double rate = BestPrice(holdings, market.bids);
  Tangent tangent = {price, rate * (double)sub->capacity + price * PricedCount(sub, price), 0};
  double room = (double)sub->capacity, tied_weight = 0, tied_count = 0;
  for (int32_t i = 0; i < sub->size; i++) {
    const double level = market.charged[i] / (double)sub->weights[i];
    if (level > rate) {
      tangent.bound += Surplus(holdings, rate, i);
      tangent.count += sub->counts[i];
      room -= (double)sub->weights[i];
    } else if (level == rate && rate > 0) {
      tied_weight += (double)sub->weights[i];
      tied_count += sub->counts[i];
    }
  }
  if (tied_weight > 0) tangent.count += tied_count * room / tied_weight;
  Spend(market.effort, item_work * sub->size);
  return tangent;
}

/* `near` is at 0, where the count is on the wrong side of `goal`. */
static double FindPrice(Market market, Tangent near, double goal, double limit) {
  Tangent far = TangentAt(market, near.count > goal ? limit : -limit);
  if ((far.count > goal) == (near.count > goal) && far.count != goal) return far.price;
  for (int k = 0; k < MOST_TANGENTS; k++) {
    const double near_slope = goal - near.count, far_slope = goal - far.count;
    const double step = (far.bound - near.bound - far_slope * (far.price - near.price)) / (near_slope - far_slope);
    if (!(fmin(near.bound, far.bound) > near.bound + near_slope * step + close_enough)) break;
    const Tangent middle = TangentAt(market, near.price + step);
    if ((goal - middle.count) * near_slope > 0)
      near = middle;
    else
      far = middle;
  }
  return near.bound <= far.bound ? near.price : far.price;
}

int ChargeForCount(const Subproblem *sub, double limit, Bid *bids, Effort *effort, double *holdings, double *price) {
  SCOPED_POOL(scratch);
  Market market = {sub, holdings, NULL, bids, effort};
  TRY(ALLOCATE(&scratch, sub->size, market.charged));
  const Tangent unpriced = TangentAt(market, 0);
  const double goal = fmax((double)sub->least, fmin((double)sub->most, unpriced.count));
  *price = goal == unpriced.count ? 0 : FindPrice(market, unpriced, goal, limit);
  for (int32_t i = 0; i < sub->size; i++) holdings[i] -= *price * sub->counts[i];
  return 0;
}
