/* The linear bound. Split each positive pair profit between its two items, and leave the negative ones out. If item i
 * then holds h_i, its own profit included, and e_i = h_i - price weight_i is its surplus, every selection earns at most
 *
 *     constant + price capacity + sum(max(e_i, 0)),
 *
 * less |e_i| for each item that is chosen against the sign of e_i, and less i's share of each pair of which only i is
 * chosen. That holds for any split and any price >= 0. Levelling finds the best split for all prices at once: it moves
 * profit within each pair until both items hold the same for their weight. */
#ifndef SQK_EXACT_LINEAR_LEVEL_H
#define SQK_EXACT_LINEAR_LEVEL_H

#include <stdint.h>

typedef struct {
  int32_t first, second;
  double share; /* the first item's part, from 0 to the profit */
  double profit;
} SharedPair;

typedef struct {
  double level; /* what the item holds for a unit of weight */
  double inverse_weight;
} Level;

/* Items without weight count as very light. */
Level LevelOf(double holding, int64_t weight);
/* A pair split by its items' weights, which is right where the instance is uniform. */
SharedPair FirstSplit(int32_t first, int32_t second, double profit, const int64_t *weights);
void AddShares(const SharedPair *pairs, int64_t count, double *holdings);
/* One sweep. */
void LevelPairs(SharedPair *pairs, int64_t count, Level *levels);

/* A linear knapsack problem, whose profits are what the items hold. */
typedef struct {
  int32_t size;
  const double *holdings;
  const int64_t *weights;
  int64_t capacity;
} Holdings;

typedef struct {
  double rate;
  int64_t weight;
} Bid;

/* The price with the lowest bound. `bids` is scratch for each item. */
double BestPrice(Holdings holdings, Bid *bids);

typedef struct {
  double price;
  double bound; /* with `error` added */
  double error; /* of the bound, and also of a bound less a surplus or a share */
} LinearBound;

/* `size` is the sum of the profits' sizes, the constant's too, and no holding has more than `terms` terms. */
LinearBound BoundAtPrice(Holdings holdings, double price, double constant, double size, int64_t terms);

static inline double Surplus(Holdings holdings, double price, int32_t i) {
  return holdings.holdings[i] - price * (double)holdings.weights[i];
}

#endif
