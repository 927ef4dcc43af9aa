/* Writes out A, factorises it, and bounds the errors.
 *
 * With g = (n + 2) unit roundoffs, the computed R and r satisfy |A - R'R| <= g |R'||R| and |q/2 - R'r| <= g |R'||r|, in
 * any order of summation. For x in [0,1]^n, |R| x is no longer than the sum of the roots of A's diagonal. So with
 * reach = that sum + |r|, the identity behind the bound is off by at most g reach^2. A column w of R'^-1, found by
 * substitution, has a residual of the same kind, which takes at most g reach off the root of a loss. No condition
 * number enters. */
#include "exact/node/convex.h"

#include <float.h>
#include <string.h>

#include "linalg/lanes.h"

/* Roundings of one entry of A or q besides its products'. The factor doubles the classical bounds twice over, which
 * leaves a checker room for a factorisation of its own. */
enum { ENTRY_ROUNDINGS = 10, ERROR_FACTOR = 2 };
/* Of an item's loss. In an ill-conditioned A, a checker's own inverse may give a slightly different one. */
static const double usable_loss = 0.999;
/* Work for a multiplication and addition in the factorisation, and for writing an entry. */
static const double flop_work = 0.025, entry_work = 1;

static int64_t StripsOf(int64_t size) { return (size + STRIP - 1) / STRIP; }

double ConvexBytes(int32_t size) { return 4.0 * (size + 2 * STRIP) * (size + 2 * STRIP + 2 * PANEL_STRIPS * STRIP); }

int ConvexReserve(Convex *convex, int32_t size, int64_t products) {
  if (!convex->linear || size > convex->item_room) {
    const int64_t strips = StripsOf(size);
    PoolEmpty(&convex->pool);
    *convex = (Convex){.kernels = ChooseKernels().doubles, .item_room = size};
    TRY(ALLOCATE(&convex->pool, strips * (strips + 1) / 2 * STRIP * STRIP, convex->factor.data));
    TRY(ALLOCATE(&convex->pool, (strips < PANEL_STRIPS ? strips : PANEL_STRIPS) * strips * SQUARE, convex->inverse));
    TRY(ALLOCATE(&convex->pool, size, convex->multipliers.diagonal));
    for (int k = 0; k < 2; k++) TRY(ALLOCATE(&convex->pool, strips * STRIP, convex->bounds_if[k]));
    for (int band = 0; band < BANDS; band++) TRY(ALLOCATE(&convex->pool, strips * STRIP, convex->sides[band]));
    TRY(ALLOCATE(&convex->pool, strips * STRIP, convex->linear));
  }
  return RESERVE(&convex->pool, products, convex->product_room, convex->multipliers.products);
}

static double Roundoff(const Subproblem *sub) { return ERROR_FACTOR * (sub->size + ENTRY_ROUNDINGS) * DBL_EPSILON; }

/* The reach is then about twice the total count. */
double CountBandError(const Subproblem *sub) { return Roundoff(sub) * 4 * pow((double)TotalCount(sub), 2); }

/* The constant k, and the sum of the sizes of all terms of k, q and A. */
typedef struct {
  long double constant;
  double size;
} Totals;

FOR_EACH_PROCESSOR static void WriteBandsToStrip(const Convex *convex, int64_t strip) {
  double *restrict entries = StripOf(convex->factor, strip);
  const double *weights = convex->sides[WEIGHT_BAND], *counts = convex->sides[COUNT_BAND];
  const double *bands = convex->multipliers.bands;
  for (int64_t i = 0; i < (strip + 1) * STRIP; i++) {
    const double by_weight = bands[WEIGHT_BAND] * weights[i], by_count = bands[COUNT_BAND] * counts[i];
    for (int j = 0; j < STRIP; j++)
      entries[i * STRIP + j] = by_weight * weights[strip * STRIP + j] + by_count * counts[strip * STRIP + j];
  }
}

static void WriteBands(Convex *convex, const Subproblem *sub, Totals *totals) {
  const NodeMultipliers *multipliers = &convex->multipliers;
  const double sums[BANDS] = {(double)TotalWeight(sub), (double)TotalCount(sub)};
  const double lows[BANDS] = {0, fmax(0, (double)sub->least)};
  const double highs[BANDS] = {(double)sub->capacity, fmin(sums[COUNT_BAND], (double)sub->most)};
  ASSERT(multipliers->count_price == 0 || lows[COUNT_BAND] == highs[COUNT_BAND]);
  for (int64_t i = 0; i < convex->factor.strips * STRIP; i++) {
    convex->sides[WEIGHT_BAND][i] = i < sub->size ? (double)sub->weights[i] : 0;
    convex->sides[COUNT_BAND][i] = i < sub->size ? sub->counts[i] : 0;
    convex->linear[i] = multipliers->count_price * convex->sides[COUNT_BAND][i] / 2;
    for (int band = 0; band < BANDS; band++)
      convex->linear[i] += multipliers->bands[band] * (lows[band] + highs[band]) * convex->sides[band][i] / 2;
  }
  for (int64_t strip = 0; strip < convex->factor.strips; strip++) WriteBandsToStrip(convex, strip);
  for (int band = 0; band < BANDS; band++) {
    ASSERT(multipliers->bands[band] >= 0);
    totals->constant -= (long double)multipliers->bands[band] * lows[band] * highs[band];
    totals->size += multipliers->bands[band] * (sums[band] + lows[band]) * (sums[band] + highs[band]);
  }
  totals->constant -= (long double)multipliers->count_price * lows[COUNT_BAND];
  totals->size += fabs(multipliers->count_price) * (sums[COUNT_BAND] + lows[COUNT_BAND]);
}

static void WriteProfits(Convex *convex, const Subproblem *sub, Totals *totals) {
  const float *diagonal = convex->multipliers.diagonal;
  totals->constant += sub->constant;
  totals->size += TotalSize(sub);
  for (int32_t i = 0; i < sub->size; i++) {
    double *column = EntryOf(convex->factor, 0, i);
    for (int64_t k = sub->offsets[i]; k < sub->offsets[i + 1] && sub->partners[k] < i; k++)
      if (sub->profits[k] != CONFLICT) column[sub->partners[k] * STRIP] -= sub->profits[k] / 2;
    column[i * STRIP] += diagonal[i];
    convex->linear[i] += (sub->own[i] + diagonal[i]) / 2;
    totals->size += 2 * (double)fabsf(diagonal[i]);
  }
  for (int64_t i = sub->size; i < convex->factor.strips * STRIP; i++) *EntryOf(convex->factor, i, i) = 1;
}

/* A literal is  negated + sign x.  Returns the sum of the terms' sizes. */
static double WriteProducts(Convex *convex, Totals *totals) {
  double size = 0;
  for (int64_t k = 0; k < convex->multipliers.product_count; k++) {
    const Product product = convex->multipliers.products[k];
    const double z = product.multiplier;
    const int32_t i = ItemOf(product.first), j = ItemOf(product.second);
    const int constant_i = IsNegated(product.first), constant_j = IsNegated(product.second);
    const int sign_i = 1 - 2 * constant_i, sign_j = 1 - 2 * constant_j;
    *EntryOf(convex->factor, j, i) -= z * sign_i * sign_j / 2;
    convex->linear[i] += z * sign_i * constant_j / 2;
    convex->linear[j] += z * sign_j * constant_i / 2;
    totals->constant += z * constant_i * constant_j;
    size += 4 * fabs(z);
  }
  return size;
}

FOR_EACH_PROCESSOR static void SolveForward(Triangle factor, double *x) {
  for (int64_t strip = 0; strip < factor.strips; strip++) {
    const double *entries = StripOf(factor, strip);
    const int64_t first = strip * STRIP;
    double part[STRIP];
    memcpy(part, x + first, sizeof part);
    for (int64_t i = 0; i < first; i++)
      for (int j = 0; j < STRIP; j++) part[j] -= entries[i * STRIP + j] * x[i];
    for (int i = 0; i < STRIP; i++) {
      const double *row = entries + (first + i) * STRIP;
      x[first + i] = part[i] / row[i];
      for (int j = 0; j < STRIP; j++) part[j] -= row[j] * x[first + i];
    }
  }
}

/* For a block that takes in `depth` panels before it. */
static double BlockWork(Triangle factor, int64_t depth) {
  const double side = STRIP * fmin(PANEL_STRIPS, (double)factor.strips);
  return side * side * (entry_work + flop_work * (side * ((double)depth + 0.25) + 4 * STRIP));
}

static bool Factorise(Convex *convex, Effort *effort) {
  for (int64_t column = 0; column < PanelsOf(convex->factor); column++)
    for (int64_t row = 0; row <= column; row++)
      if (Spend(effort, BlockWork(convex->factor, row)) ||
          !FactoriseBlock(convex->kernels, convex->factor, row, column))
        return false;
  return true;
}

/* Each of them is one more rounding of the item's entries. */
static double MostProductsOfAnItem(const Convex *convex) {
  double *counts = convex->bounds_if[0]; /* which is not set yet */
  double most = 0;
  memset(counts, 0, (size_t)convex->factor.order * sizeof *counts);
  for (int64_t k = 0; k < convex->multipliers.product_count; k++) {
    counts[ItemOf(convex->multipliers.products[k].first)]++;
    counts[ItemOf(convex->multipliers.products[k].second)]++;
  }
  for (int64_t i = 0; i < convex->factor.order; i++) most = counts[i] > most ? counts[i] : most;
  return most;
}

/* Rounding may let a singular A pass, which no checker accepts. A lower diagonal only raises the bound, and by less
 * than its allowance for errors. */
static void LowerDiagonal(Convex *convex, const Subproblem *sub) {
  for (int32_t i = 0; i < sub->size; i++) {
    double *entry = EntryOf(convex->factor, i, i);
    *entry -= Roundoff(sub) * (fabs(*entry) + fabsf(convex->multipliers.diagonal[i]));
  }
}

void ProveConvexBound(Convex *convex, const Subproblem *sub, Effort *effort) {
  Totals totals = {0};
  convex->factor.order = sub->size;
  convex->factor.strips = StripsOf(sub->size);
  convex->bound = INFINITY;
  WriteBands(convex, sub, &totals);
  WriteProfits(convex, sub, &totals);
  totals.size += WriteProducts(convex, &totals);
  double roots = 0;
  for (int32_t i = 0; i < sub->size; i++) roots += sqrt(*EntryOf(convex->factor, i, i));
  LowerDiagonal(convex, sub);
  if (!(roots > 0) || !Factorise(convex, effort)) return;
  SolveForward(convex->factor, convex->linear);
  long double squares = 0;
  for (int32_t i = 0; i < sub->size; i++) squares += (long double)convex->linear[i] * convex->linear[i];
  convex->reach = roots + sqrt((double)squares);
  const double forming = ERROR_FACTOR * (ENTRY_ROUNDINGS + MostProductsOfAnItem(convex)) * DBL_EPSILON;
  const double error = Roundoff(sub) * convex->reach * convex->reach + forming * totals.size;
  const double bound = (double)(totals.constant + squares) + error;
  if (isfinite(bound)) convex->bound = bound;
  for (int value = 0; value < 2; value++)
    for (int32_t i = 0; i < sub->size; i++) convex->bounds_if[value][i] = convex->bound;
}

FOR_EACH_PROCESSOR static void MeasureColumns(int64_t rows, const double *inverse, const double *r, double *squares,
                                              double *centres) {
  double sums[2][STRIP] = {{0}};
  for (int64_t i = 0; i < rows; i++) {
    for (int j = 0; j < STRIP; j++) {
      sums[0][j] += inverse[i * STRIP + j] * inverse[i * STRIP + j];
      sums[1][j] += inverse[i * STRIP + j] * r[i];
    }
  }
  memcpy(squares, sums[0], sizeof sums[0]);
  memcpy(centres, sums[1], sizeof sums[1]);
}

static void BoundStrip(Convex *convex, const Subproblem *sub, int64_t strip) {
  const double roundoff = Roundoff(sub);
  const int64_t first = strip * STRIP, strips = convex->factor.strips;
  const double *inverse = convex->inverse + (strip % PANEL_STRIPS * strips + strip) * SQUARE;
  double squares[STRIP], centres[STRIP];
  MeasureColumns(strips * STRIP - first, inverse, convex->linear + first, squares, centres);
  for (int j = 0; j < STRIP; j++) {
    for (int value = 0; value < 2; value++) {
      const double root = fabs(value - centres[j]) / sqrt(squares[j]) * (1 - roundoff) - roundoff * convex->reach;
      if (root > 0 && isfinite(root)) convex->bounds_if[value][first + j] -= usable_loss * root * root;
    }
  }
}

void BoundEachChoice(Convex *convex, const Subproblem *sub, Effort *effort) {
  const Triangle factor = convex->factor;
  for (int64_t column = 0; column < PanelsOf(factor); column++) {
    for (int64_t row = column; row < PanelsOf(factor); row++) {
      if (Spend(effort, BlockWork(factor, row - column))) return;
      InvertBlock(convex->kernels, factor, row, column, convex->inverse);
    }
    for (int64_t strip = column * PANEL_STRIPS; strip < factor.strips && strip < (column + 1) * PANEL_STRIPS; strip++)
      BoundStrip(convex, sub, strip);
  }
}
