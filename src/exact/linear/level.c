/* Levelling by successive over-relaxation, and the price and bound of a split. */
#include "exact/linear/level.h"

#include <float.h>
#include <math.h>

#include "core/random.h"
#include "linalg/lanes.h"

/* Each move goes this much further than would level its pair. From 1.7 to 1.8 takes the fewest sweeps. */
static const double overshoot = 1.75;
/* What a weightless item weighs here: too little to bear on the bound, enough to keep its level finite. */
static const double least_weight = 1e-6;
/* Neighbouring pairs share an item and must wait for each other, so a sweep runs along this many stretches at once. */
enum { STRETCHES = 4 };
/* Roundings in a bound besides those of the holdings' sums. The factor leaves a checker room for its own. */
enum { OTHER_ROUNDINGS = 8, ERROR_FACTOR = 4 };

static double LevellingWeight(int64_t weight) { return weight > 0 ? (double)weight : least_weight; }

Level LevelOf(double holding, int64_t weight) {
  const double inverse = 1 / LevellingWeight(weight);
  return (Level){holding * inverse, inverse};
}

SharedPair FirstSplit(int32_t first, int32_t second, double profit, const int64_t *weights) {
  const double weight = LevellingWeight(weights[first]);
  return (SharedPair){first, second, profit * (weight / (weight + LevellingWeight(weights[second]))), profit};
}

void AddShares(const SharedPair *pairs, int64_t count, double *holdings) {
  for (int64_t k = 0; k < count; k++) {
    holdings[pairs[k].first] += pairs[k].share;
    holdings[pairs[k].second] += pairs[k].profit - pairs[k].share;
  }
}

ALWAYS_INLINE void LevelPair(SharedPair *pair, Level *levels) {
  Level *first = &levels[pair->first];
  Level *second = &levels[pair->second];
  const double rate = overshoot / (first->inverse_weight + second->inverse_weight);
  const double wanted = pair->share + rate * (second->level - first->level);
  /* A minimum, and a maximum with 0, without branches, which could not be foreseen. */
  const double capped = wanted < pair->profit ? wanted : pair->profit;
  const double share = (capped + fabs(capped)) / 2;
  const double move = share - pair->share;
  pair->share = share;
  first->level += move * first->inverse_weight;
  second->level -= move * second->inverse_weight;
}

FOR_EACH_PROCESSOR void LevelPairs(SharedPair *pairs, int64_t count, Level *levels) {
  const int64_t length = count / STRETCHES;
  for (int64_t k = 0; k < length; k++)
    for (int stretch = 0; stretch < STRETCHES; stretch++) LevelPair(&pairs[stretch * length + k], levels);
  for (int64_t k = STRETCHES * length; k < count; k++) LevelPair(&pairs[k], levels);
}

/* Moves the bids above `rate` to the front, or those from `rate` on, and returns how many there are. */
static int32_t Partition(Bid *bids, int32_t count, double rate, bool with_equal, int64_t *weight) {
  int32_t front = 0;
  int64_t sum = 0;
  for (int32_t k = 0; k < count; k++) {
    const Bid bid = bids[k];
    const bool ahead = with_equal ? bid.rate >= rate : bid.rate > rate;
    bids[k] = bids[front];
    bids[front] = bid;
    front += ahead;
    sum += ahead ? bid.weight : 0;
  }
  *weight = sum;
  return front;
}

/* The rate of the first item that does not fit, by quickselect. */
double BestPrice(Holdings holdings, Bid *bids) {
  int32_t count = 0;
  for (int32_t i = 0; i < holdings.size; i++)
    if (holdings.holdings[i] > 0 && holdings.weights[i] > 0)
      bids[count++] = (Bid){holdings.holdings[i] / (double)holdings.weights[i], holdings.weights[i]};
  Random random = {0};
  int64_t room = holdings.capacity;
  while (count > 0) {
    const double rate = bids[RandomBelow(&random, count)].rate;
    int64_t weight;
    const int32_t above = Partition(bids, count, rate, false, &weight);
    if (weight > room) {
      count = above;
      continue;
    }
    room -= weight;
    const int32_t equal = Partition(bids + above, count - above, rate, true, &weight);
    if (weight > room) return rate;
    room -= weight;
    bids += above + equal;
    count -= above + equal;
  }
  return 0;
}

/* A surplus that is far below 0 adds nothing, however it is rounded; any other is rounded on the scale of its holding.
 */
LinearBound BoundAtPrice(Holdings holdings, double price, double constant, double size, int64_t terms) {
  const double cost = price * (double)holdings.capacity;
  long double bound = (long double)constant + cost;
  for (int32_t i = 0; i < holdings.size; i++) {
    const double surplus = Surplus(holdings, price, i);
    bound += surplus > 0 ? surplus : 0;
  }
  const double share = (double)(terms + OTHER_ROUNDINGS) * DBL_EPSILON + holdings.size * (double)LDBL_EPSILON;
  const double error = ERROR_FACTOR * share * (size + cost);
  return (LinearBound){price, (double)bound + error, error};
}
