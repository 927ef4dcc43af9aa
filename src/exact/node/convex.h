/* The proof of a node's semidefinite bound, in double precision and with its rounding accounted for.
 *
 * To the profit f(x) it adds terms that are not negative for any selection of the sub-problem:
 *
 *     diagonal_i x_i (1 - x_i),    band_k (high - b'x)(b'x - low),    count_price (count - low),    the products.
 *
 * The sum is  k + q'x - x'Ax.  If Cholesky's method gives A = R'R, and R'r = q/2, then
 *
 *     f(x) <= k + |r|^2 - |Rx - r|^2,
 *
 * so k + |r|^2 is a bound. With c = R^-1 r, a selection with x_i = v loses at least (v - c_i)^2 / (A^-1)_ii of it. */
#ifndef SQK_EXACT_NODE_CONVEX_H
#define SQK_EXACT_NODE_CONVEX_H

#include "exact/effort.h"
#include "exact/node/iterate.h"
#include "linalg/triangle.h"

/* The weight's band is from 0 to the capacity; the count's is the sub-problem's, cut to what its items can reach. */
typedef struct {
  float *diagonal;
  double bands[BANDS]; /* at least 0 */
  double count_price;  /* 0 unless the count's band is one number */
  Product *products;
  int64_t product_count;
} NodeMultipliers;

/* A workspace. Start from {0}. */
typedef struct {
  NodeMultipliers multipliers;
  double bound;         /* with its error added; infinite if A was not found definite */
  double *bounds_if[2]; /* for the selections with x_i = 0, and with x_i = 1 */

  const Kernels *kernels;
  Triangle factor;
  double *linear; /* q/2, and then r */
  double *sides[BANDS], *inverse;
  double reach; /* bounds the norms of |R| x and r together */
  int64_t item_room, product_room;
  Pool pool;
} Convex;

/* Makes room for the multipliers. */
int ConvexReserve(Convex *convex, int32_t size, int64_t products);
double ConvexBytes(int32_t size);
/* The share of itself by which a multiplier of 1 on the count's band adds to a bound's error. */
double CountBandError(const Subproblem *sub);

/* Sets the bound from the multipliers. */
void ProveConvexBound(Convex *convex, const Subproblem *sub, Effort *effort);
/* After a finite bound: lowers bounds_if, which start as that bound. */
void BoundEachChoice(Convex *convex, const Subproblem *sub, Effort *effort);

#endif
