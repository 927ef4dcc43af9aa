/* Estimates each item's profit, and finds the price of weight at which the likely winners fill the capacity. */
#include "relax/guess.h"

#include <math.h>

/* An item's profit is taken to be uncertain by these multiples of its pair profits' norm, of the profit itself, and of
 * the mean profit. Rows that start too sure are slow to change sides. */
static const double norm_share = 2, profit_share = 3e-3, mean_share = 3e-4;

/* Keeps an item without any profit from dividing zero by zero. */
static const double tiny_spread = 1e-100;
/* The retraction makes the load exact, so this is near enough. */
static const double load_tolerance = 1e-3;
enum { HALVINGS = 60 };

typedef struct {
  double *profits, *spreads;
} Estimates;

/* Sets x for a price of weight, and gives its load. */
static int SetAtPrice(const Model *model, Estimates estimates, double price, double *x, double *load) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int64_t i = 0; i < model->rows; i++) {
    const double margin = estimates.profits[i] - price * model->weights[i];
    x[i] = (1 + margin / sqrt(margin * margin + estimates.spreads[i] * estimates.spreads[i])) / 2;
    sum += model->weights[i] * x[i];
  }
  *load = sum;
  return SumDoubles(model->team, load, 1);
}

int GuessFractions(const Model *model, double *x) {
  SCOPED_POOL(scratch);
  Estimates estimates;
  TRY(ALLOCATE(&scratch, model->rows, estimates.profits));
  TRY(ALLOCATE(&scratch, model->rows, estimates.spreads));
  /* Light items go first, so the share of items chosen is about the root of the share of weight. */
  const double chosen_share = sqrt(1 / model->total_weight);
  const double least_spread = mean_share * model->total_size / (double)model->items;

  for (int64_t i = 0; i < model->rows; i++) {
    estimates.profits[i] = model->own[i] + 2 * chosen_share * model->row_sizes[i];
    estimates.spreads[i] =
        norm_share * model->row_norms[i] + profit_share * estimates.profits[i] + least_spread + tiny_spread;
  }
  double low = 0, high = 4 * model->total_size;
  double load = 0;
  for (int k = 0; k < HALVINGS && fabs(load - 1) > load_tolerance; k++) {
    const double price = (low + high) / 2;
    TRY(SetAtPrice(model, estimates, price, x, &load));
    if (load > 1)
      low = price;
    else
      high = price;
  }
  return 0;
}
