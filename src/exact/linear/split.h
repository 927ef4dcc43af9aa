/* The linear bound of a sub-problem on one process. level.h has the mathematics. */
#ifndef SQK_EXACT_LINEAR_SPLIT_H
#define SQK_EXACT_LINEAR_SPLIT_H

#include "exact/effort.h"
#include "exact/linear/level.h"
#include "exact/subproblem.h"

/* A workspace, and the certificate of the last bound. Start from {0}. */
typedef struct {
  SharedPair *pairs; /* the positive ones */
  int64_t pair_count;
  double *holdings;
  LinearBound linear;
  bool prices_count;  /* set by the owner */
  double count_price; /* has been taken out of the holdings, for each item's count */

  /* With caps, item i pays caps[i] for each unit of weight of the partners that it holds shares with, and is paid
   * the same for the capacity that it leaves them. Its share of a pair counts only beyond that price. */
  bool capped;
  double *caps;

  int sweeps;
  Level *levels;
  Bid *bids;
  double size; /* these two say how much rounding there is */
  int64_t terms;
  int64_t item_room, pair_room;
  Pool pool;
} Split;

static inline Holdings HoldingsOf(const Split *split, const Subproblem *sub) {
  return (Holdings){sub->size, split->holdings, sub->weights, sub->capacity};
}

/* What `item` holds of a pair in which its share is `share`. */
static inline double HeldShare(const Split *split, const Subproblem *sub, int32_t item, int32_t partner, double share) {
  return split->capped ? fmax(0, share - split->caps[item] * (double)sub->weights[partner]) : share;
}

/* Every item of `sub` fits alone and can be chosen. */

/* Lists the pairs with a first split. */
int StartSplit(Split *split, const Subproblem *sub);
/* Sets the prices and the bound from the holdings. */
int PriceSplit(Split *split, const Subproblem *sub, Effort *effort);
/* About what a bound by levelling takes. */
double LevellingWork(const Subproblem *sub);
/* Levels until the bound is below the cutoff, or has little more to gain beside its distance from it. */
int BoundByLevelling(Split *split, const Subproblem *sub, double cutoff, Effort *effort);
/* Goes on with that, for a higher cutoff. */
int LevelFurther(Split *split, const Subproblem *sub, double cutoff, Effort *effort);

#endif
