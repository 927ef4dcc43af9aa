/* Completes, scales and repairs the multipliers of a certificate. */
#include "certify/multipliers.h"

#include <math.h>

/* A row's scale is at least these shares of its own pair profits' norm and of the mean curvature. */
static const double floor_of_norm = 0.3;
static const double floor_of_mean = 0.1;
/* Every curvature can vanish at once, as in subset sum. Then the scales add up to this share of the sum of |C|. */
static const double floor_of_size = 1e-6;
/* Stands in for that sum if C = 0, so that the scales stay positive. */
static const double least_size = 1e-200;
/* If the sum of x(1 - x) is below this, the point is binary but for rounding, and no item counts as fractional. */
static const double least_fractionality = 1e-9;

int MultipliersAllocate(const Model *model, Pool *pool, Multipliers *multipliers) {
  *multipliers = (Multipliers){.bound = INFINITY};
  TRY(ALLOCATE(pool, model->rows, multipliers->items));
  return ALLOCATE(pool, model->rows, multipliers->scaling);
}

int RowScales(const Model *model, const double *item_multipliers, double *scales, double *total) {
  double sum = 0;
  for (int64_t i = 0; i < model->rows; i++) {
    scales[i] = fabs(item_multipliers[i] - model->own[i]);
    sum += scales[i];
  }
  TRY(SumDoubles(model->team, &sum, 1));
  const double least =
      fmax(floor_of_mean * sum, floor_of_size * fmax(model->total_size, least_size)) / (double)model->items;

  *total = 0;
  for (int64_t i = 0; i < model->rows; i++) {
    const double row_least = PetscMax(least, floor_of_norm * model->row_norms[i]);
    scales[i] = PetscMax(scales[i], row_least);
    *total += scales[i];
  }
  return SumDoubles(model->team, total, 1);
}

int TotalScaling(const Model *model, Multipliers *multipliers) {
  long double total = 0;
  for (int64_t i = 0; i < model->rows; i++) total += multipliers->scaling[i];
  TRY(SumPrecisely(model->team, &total, 1));
  multipliers->total_scaling = (double)total;
  return 0;
}

static double Fractionality(double x) { return PetscMax(0, x * (1 - x)); }

/* omega = p + sum(p) x(1 - x)/sum(x(1 - x)): the second term puts the repair where the error is, on fractional items.
 */
int CompleteMultipliers(const Model *model, const double *x, int64_t stride, Multipliers *multipliers) {
  enum { BOUND, FRACTIONALITY, COUNT };
  double total_scale;
  TRY(RowScales(model, multipliers->items, multipliers->scaling, &total_scale));
  long double sums[COUNT] = {0};
  for (int64_t i = 0; i < model->rows; i++) {
    sums[BOUND] += (multipliers->items[i] + multipliers->knapsack * model->weights[i]) * x[i * stride] / 2;
    sums[FRACTIONALITY] += Fractionality(x[i * stride]);
  }
  TRY(SumPrecisely(model->team, sums, COUNT));
  const double share = sums[FRACTIONALITY] > least_fractionality ? total_scale / (double)sums[FRACTIONALITY] : 0;
  for (int64_t i = 0; i < model->rows; i++) multipliers->scaling[i] += share * Fractionality(x[i * stride]);
  multipliers->bound = (double)sums[BOUND];
  return TotalScaling(model, multipliers);
}

int DominantMultipliers(const Model *model, Multipliers *multipliers) {
  for (int64_t i = 0; i < model->rows; i++)
    multipliers->items[i] = model->own[i] + model->row_sizes[i] + fabs(model->row_sums[i]);
  double total_scale;
  TRY(RowScales(model, multipliers->items, multipliers->scaling, &total_scale));
  long double bound = 0;
  for (int64_t i = 0; i < model->rows; i++)
    bound += ((long double)multipliers->items[i] + fabs(model->row_sums[i]) + model->row_sums[i]) / 4;
  TRY(SumPrecisely(model->team, &bound, 1));
  multipliers->knapsack = 0;
  multipliers->bound = (double)bound;
  return TotalScaling(model, multipliers);
}

void Repair(const Model *model, const Multipliers *from, double shift, Multipliers *repaired) {
  for (int64_t i = 0; i < model->rows; i++) {
    repaired->items[i] = from->items[i] + shift * from->scaling[i];
    repaired->scaling[i] = from->scaling[i];
  }
  repaired->knapsack = from->knapsack;
  repaired->bound = ShiftedBound(from, shift);
  repaired->total_scaling = from->total_scaling;
}

int RepairAndRescale(const Model *model, const Multipliers *from, double shift, Pool *pool, Multipliers *repaired) {
  TRY(MultipliersAllocate(model, pool, repaired));
  Repair(model, from, shift, repaired);
  TRY(RowScales(model, repaired->items, repaired->scaling, &repaired->total_scaling));
  return TotalScaling(model, repaired);
}

const char *ProofName(ProofKind proof) { return proof == PROOF_CHOLESKY ? "cholesky" : "eigensolver"; }
