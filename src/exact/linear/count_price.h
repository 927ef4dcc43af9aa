/* Brings the limits on the count into the linear bound, by a second price. */
#ifndef SQK_EXACT_LINEAR_COUNT_PRICE_H
#define SQK_EXACT_LINEAR_COUNT_PRICE_H

#include "exact/effort.h"
#include "exact/linear/level.h"
#include "exact/subproblem.h"

/* Above 0 the price is on the upper limit, and below 0 on the lower. */
static inline double PricedCount(const Subproblem *sub, double price) {
  return (double)(price > 0 ? sub->most : sub->least);
}

/* Finds the price with the lowest bound, no larger in size than `limit`, and takes it out of the holdings. */
int ChargeForCount(const Subproblem *sub, double limit, Bid *bids, Effort *effort, double *holdings, double *price);

#endif
