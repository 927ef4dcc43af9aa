/* Builds the model from a problem: drops the heavy items, scales the rest, and sums up its rows. */
#include "problem/model.h"

#include <math.h>

/* A certificate's margins for rounding stay below this share of the sum of |C|. */
static const double margin_share = 1e-10;
/* A bound that one profit could fill is not zero, however large the other entries are. */
static const double least_gain_share = 1e-3;
/* The scale is at most two to this power, so that it stays finite for denormal profits. */
enum { LARGEST_SCALE_EXPONENT = 1000 };

static int DropHeavyItems(Model *model) {
  SCOPED_POOL(scratch);
  const SqkProblem *problem = model->original;
  bool *keep;
  int64_t dropped = 0;
  TRY(ALLOCATE(&scratch, problem->rows, keep));
  for (int64_t i = 0; i < problem->rows; i++) {
    keep[i] = IsKept(problem, i);
    if (!keep[i]) dropped++;
  }
  TRY(SumIntegers(problem->team, &dropped, 1));
  if (dropped > 0) TRY(ProblemRestrict(problem, keep, &model->restricted));
  model->kept = dropped > 0 ? model->restricted : problem;
  model->items = model->kept->items;
  model->first = model->kept->first;
  model->rows = model->kept->rows;
  return 0;
}

typedef struct {
  double largest, smallest, least_gain;
} Range;

static void Widen(Range *range, double value) {
  range->largest = PetscMax(range->largest, value);
  range->smallest = PetscMin(range->smallest, value);
  range->least_gain = PetscMin(range->least_gain, value > 0 ? value : INFINITY);
}

static int ChooseScale(Model *model) {
  enum { LARGEST, LARGEST_NEGATIVE, LEAST_GAIN, BANDWIDTH, COUNT };
  const SqkProblem *problem = model->kept;
  Range range = {.least_gain = INFINITY};
  int64_t bandwidth = 0;
  for (int64_t i = 0; i < model->rows; i++) {
    const int64_t start = problem->offsets[i];
    const int64_t end = problem->offsets[i + 1];
    Widen(&range, problem->own[i]);
    for (int64_t k = start; k < end; k++) Widen(&range, problem->values[k]);
    if (end > start) bandwidth = PetscMax(bandwidth, problem->columns[end - 1] - (model->first + i));
  }
  /* A minimum is negated, so that one reduction serves all. */
  double most[COUNT] = {[LARGEST] = fmax(range.largest, -range.smallest),
                        [LARGEST_NEGATIVE] = -range.smallest,
                        [LEAST_GAIN] = -range.least_gain,
                        [BANDWIDTH] = (double)bandwidth};
  TRY(MaxDoubles(model->team, most, COUNT));
  model->scale = most[LARGEST] > 0 ? ldexp(1, PetscMin(-ilogb(most[LARGEST]), LARGEST_SCALE_EXPONENT)) : 1;
  model->least_gain = -most[LEAST_GAIN] * model->scale;
  model->has_positive = isfinite(most[LEAST_GAIN]);
  model->has_negative = most[LARGEST_NEGATIVE] > 0;
  model->bandwidth = (int64_t)most[BANDWIDTH];
  return 0;
}

/* Proofs rest on the row's sum and size, so both are taken in extended precision. */
static void ScaleRow(Model *model, int64_t i) {
  const SqkProblem *problem = model->kept;
  long double sum = problem->own[i];
  long double size = 0;
  double squares = 0;
  for (int64_t k = problem->offsets[i]; k < problem->offsets[i + 1]; k++) {
    const double value = model->scale * problem->values[k];
    sum += problem->values[k];
    size += fabs(problem->values[k]);
    squares += value * value;
  }
  model->weights[i] = problem->weights[i] > 0 ? problem->weights[i] / problem->capacity : 0;
  model->own[i] = model->scale * problem->own[i];
  model->row_sums[i] = (double)(model->scale * sum);
  model->row_sizes[i] = (double)(model->scale * size);
  model->row_norms[i] = sqrt(squares);
}

static int ScaleRows(Model *model) {
  enum { WEIGHT, PROFIT, SIZE, PAIR_SQUARES, OWN_SQUARES, COUNT };
  double **arrays[] = {&model->weights, &model->own, &model->row_sums, &model->row_sizes, &model->row_norms};
  for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) TRY(ALLOCATE(&model->pool, model->rows, *arrays[k]));
  long double sums[COUNT] = {0};
  for (int64_t i = 0; i < model->rows; i++) {
    ScaleRow(model, i);
    sums[WEIGHT] += model->weights[i];
    sums[PROFIT] += model->row_sums[i];
    sums[SIZE] += model->row_sizes[i] + fabs(model->own[i]);
    sums[PAIR_SQUARES] += model->row_norms[i] * model->row_norms[i];
    sums[OWN_SQUARES] += model->own[i] * model->own[i];
  }
  TRY(SumPrecisely(model->team, sums, COUNT));
  model->total_weight = (double)sums[WEIGHT];
  model->total_profit = (double)sums[PROFIT];
  model->total_size = (double)sums[SIZE];
  model->pair_norm = sqrt((double)sums[PAIR_SQUARES]);
  model->norm = sqrt((double)(sums[PAIR_SQUARES] + sums[OWN_SQUARES]));
  return 0;
}

int ModelCreate(const SqkProblem *problem, Model *model) {
  *model = (Model){.original = problem, .team = problem->team};
  TRY(DropHeavyItems(model));
  TRY(ChooseScale(model));
  TRY(ScaleRows(model));
  const SqkProblem *kept = model->kept;
  const MatrixRows matrix = {.team = model->team,
                             .starts = kept->starts,
                             .offsets = kept->offsets,
                             .columns = kept->columns,
                             .values = kept->values};
  return ProfitsCreate(matrix, model->scale, STORAGE_BEST, &model->profits);
}

void ModelDestroy(Model *model) {
  ProfitsDestroy(&model->profits);
  ProblemDestroy(model->restricted);
  PoolEmpty(&model->pool);
}

double ZeroLevel(const Model *model) {
  return fmin(margin_share * model->total_size, least_gain_share * model->least_gain);
}

bool BothVanish(const Model *model, double bound, double value) {
  return bound <= ZeroLevel(model) && fabs(value) <= ZeroLevel(model);
}

/* The scale is a power of two, so only a result among the denormal numbers is rounded. */
double UnscaledBound(const Model *model, double bound) {
  const double unscaled = bound / model->scale;
  return unscaled * model->scale < bound ? nextafter(unscaled, INFINITY) : unscaled;
}

void ExpandRows(const Model *model, const void *kept, size_t bytes, void *all) {
  const char *from = kept;
  for (int64_t i = 0; i < model->original->rows; i++) {
    char *to = (char *)all + (size_t)i * bytes;
    if (IsKept(model->original, i)) {
      memcpy(to, from, bytes);
      from += bytes;
    } else {
      memset(to, 0, bytes);
    }
  }
}

void CompactRows(const Model *model, const void *all, size_t bytes, void *kept) {
  char *to = kept;
  for (int64_t i = 0; i < model->original->rows; i++)
    if (IsKept(model->original, i)) {
      memmove(to, (const char *)all + (size_t)i * bytes, bytes);
      to += bytes;
    }
}

int MultiplyByPairs(Model *model, const double *x, double *y) {
  Profits *profits = &model->profits;
  ASSERT(y != profits->vector.data);
  if (x != profits->vector.data) memcpy(profits->vector.data, x, (size_t)model->rows * sizeof *x);
  TRY(VecPlaceArray(profits->result, y));
  const int code = MatMult(profits->mat, profits->vector.vec, profits->result);
  TRY(VecResetArray(profits->result));
  return code;
}
