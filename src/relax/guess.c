#include "relax/guess.h"

#include <math.h>

/* An item's profit is taken to be uncertain by these multiples of its pair profits' norm, of the profit itself, and of
 * the mean profit. Rows that start too sure are slow to change sides. */
static const double norm_share = 2, profit_share = 3e-3, mean_share = 3e-4;

enum { HALVINGS = 60 };

typedef struct {
  double *profits, *doubts;
} Estimates;

/* Sets x for a price of weight, and gives its load. */
static int SetAtPrice(const Model *model, Estimates estimates, double price, double *x, double *load) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int64_t i = 0; i < model->rows; i++) {
    const double margin = estimates.profits[i] - price * model->weights[i];
    x[i] = (1 + margin / sqrt(margin * margin + estimates.doubts[i] * estimates.doubts[i])) / 2;
    sum += model->weights[i] * x[i];
  }
  *load = sum;
  return SumDoubles(model->team, load, 1);
}

int GuessFractions(const Model *model, double *x) {
  SCOPED_POOL(scratch);
  Estimates estimates;
  TRY(ALLOCATE(&scratch, model->rows, estimates.profits));
  TRY(ALLOCATE(&scratch, model->rows, estimates.doubts));
  /* Light items go first, so the share of items chosen is about the root of the share of weight. */
  const double chosen_share = sqrt(1 / model->total_weight),
               least_doubt = mean_share * model->total_size / (double)model->items;

  for (int64_t i = 0; i < model->rows; i++) {
    estimates.profits[i] = model->own[i] + 2 * chosen_share * model->row_sizes[i];
    estimates.doubts[i] = norm_share * model->row_norms[i] + profit_share * estimates.profits[i] + least_doubt + 1e-100;
  }
  double low = 0, high = 4 * model->total_size, load = 0;
  for (int k = 0; k < HALVINGS && fabs(load - 1) > 1e-3; k++) {
    const double price = (low + high) / 2;
    TRY(SetAtPrice(model, estimates, price, x, &load));
    *(load > 1 ? &low : &high) = price;
  }
  return 0;
}
