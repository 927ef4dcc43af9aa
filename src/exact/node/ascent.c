/* Builds a sub-problem's augmented Lagrangian, sweeps it and evaluates it. */
#include "exact/node/ascent.h"

#include <string.h>

#include "exact/node/couplings.h"
#include "exact/node/penalties.h"
#include "exact/node/products.h"

/* The first rows have this much noise. */
static const float cold_noise = 0.3F;
/* The resting rows move this many sweeps before the end of a batch, so that the others can answer. */
enum { ANSWERING_SWEEPS = 3 };
/* Keeps the pairs' norm above 0 where there are none: this share of a mean own profit, and of a whole one. */
static const double least_norm_share = 1e-3;

int StartIterate(const Subproblem *sub, const double *x, Random *random, Iterate *iterate) {
  TRY(IterateReserve(iterate, sub->size, CHUNK));
  memset(iterate->rows, 0, (size_t)sub->size * CHUNK * sizeof *iterate->rows);
  memset(iterate->bands, 0, sizeof iterate->bands);
  iterate->product_count = 0;
  iterate->rise = 0;
  iterate->has_settled = false;
  for (int32_t i = 0; i < sub->size; i++) iterate->rows[(int64_t)i * CHUNK] = (float)(2 * x[i] - 1);
  PerturbRows(iterate, sub->size, cold_noise, random);
  return 0;
}

void PerturbRows(Iterate *iterate, int32_t size, float noise, Random *random) {
  /* A signed byte is about 64 in size. */
  const float unit = noise / sqrtf((float)iterate->width) / 64;
  for (int32_t i = 0; i < size; i++) {
    float *row = iterate->rows + (int64_t)i * iterate->width;
    int8_t draws[WIDEST_ROW];
    for (int c = 0; c < iterate->width; c += sizeof(uint64_t))
      memcpy(draws + c, &(uint64_t){RandomBits(random)}, sizeof(uint64_t));
    float squares = 0;
#pragma omp simd reduction(+ : squares)
    for (int c = 0; c < iterate->width; c++) {
      row[c] += unit * ((float)draws[c] + 0.5F);
      squares += row[c] * row[c];
    }
    const float inverse = 1 / sqrtf(squares);
    for (int c = 0; c < iterate->width; c++) row[c] *= inverse;
  }
}

static int Reserve(Ascent *ascent, int64_t items) {
  Lagrangian *lagrangian = &ascent->lagrangian;
  if (lagrangian->terms && items <= ascent->item_room) return 0;
  PoolEmpty(&ascent->pool);
  *ascent = (Ascent){.kernels = ChooseSweepKernels(), .item_room = items};
  TRY(ALLOCATE(&ascent->pool, items + 1, lagrangian->all.offsets));
  TRY(ALLOCATE(&ascent->pool, items + 1, lagrangian->near.offsets));
  TRY(ALLOCATE(&ascent->pool, items, lagrangian->middles));
  TRY(ALLOCATE(&ascent->pool, items, lagrangian->order));
  TRY(ALLOCATE(&ascent->pool, items, lagrangian->plain_linear));
  TRY(ALLOCATE(&ascent->pool, items, ascent->along));
  TRY(ALLOCATE(&ascent->pool, items, ascent->norms));
  TRY(ALLOCATE(&ascent->pool, items, ascent->degrees));
  TRY(ALLOCATE(&ascent->pool, items, ascent->active));
  return ALLOCATE(&ascent->pool, items, lagrangian->terms);
}

static void SetLinearTerms(Ascent *ascent) {
  const Subproblem *sub = ascent->sub;
  ascent->constant = sub->constant;
  for (int32_t i = 0; i < sub->size; i++) {
    double pairs = 0;
#pragma omp simd reduction(+ : pairs)
    for (int64_t k = sub->offsets[i]; k < sub->offsets[i + 1]; k++) pairs += FiniteProfit(sub->profits[k]);
    ascent->constant += sub->own[i] / 2 + pairs / 8;
    ascent->lagrangian.plain_linear[i] = (float)(sub->own[i] / 2 + pairs / 4);
    ascent->lagrangian.terms[i] = (RowTerms){.linear = ascent->lagrangian.plain_linear[i]};
  }
}

static void SetBand(Ascent *ascent, int band, Band limits) {
  const Subproblem *sub = ascent->sub;
  Lagrangian *lagrangian = &ascent->lagrangian;
  const double scale = limits.active ? 1 / limits.unit : 0;
  double total = 0;
  ascent->bands[band] = limits;
  for (int32_t i = 0; i < sub->size; i++) {
    lagrangian->terms[i].band[band] = (float)(scale * (band == WEIGHT_BAND ? (double)sub->weights[i] : sub->counts[i]));
    total += lagrangian->terms[i].band[band];
  }
  lagrangian->offset[band] = (float)(total - scale * (limits.high + limits.low));
  lagrangian->slack_terms[band] = (RowTerms){0};
  lagrangian->slack_terms[band].band[band] = (float)(scale * (limits.high - limits.low));
  for (int c = 0; c < WIDEST_ROW; c++) {
    lagrangian->multipliers[band][c] = limits.active ? (float)(limits.unit * ascent->iterate->bands[band][c]) : 0;
    lagrangian->forces[band][c] = lagrangian->multipliers[band][c];
  }
}

/* A band that the other one implies would make the penalty singular. */
static void SetBands(Ascent *ascent, bool by_count) {
  const Subproblem *sub = ascent->sub;
  const double total_weight = (double)TotalWeight(sub), total_count = (double)TotalCount(sub);
  Band count = {.low = fmax(0, (double)sub->least), .high = fmin(total_count, (double)sub->most), .unit = 1};
  count.active = by_count && (count.low > 0 || count.high < total_count);
  double heaviest = 0;
  for (int32_t i = 0; i < sub->size; i++) heaviest = fmax(heaviest, (double)sub->weights[i] / sub->counts[i]);
  const double most_weight = count.active ? fmin(total_weight, heaviest * count.high) : total_weight;
  SetBand(ascent, COUNT_BAND, count);
  SetBand(ascent, WEIGHT_BAND, (Band){most_weight > (double)sub->capacity, 0, (double)sub->capacity, heaviest});
}

static void Evaluate(Ascent *ascent) {
  const Lagrangian *lagrangian = &ascent->lagrangian;
  float residuals[BANDS][WIDEST_ROW];
  ascent->estimate = ascent->constant + ascent->kernels->evaluate(lagrangian, ascent->along, ascent->norms);
  ascent->strain = 0;
  for (int64_t k = 0; k < lagrangian->product_count; k++) ascent->estimate += lagrangian->product_terms[k].applied / 4;
  ascent->kernels->residuals(lagrangian, residuals);
  for (int band = 0; band < BANDS; band++) {
    const double work = RowDot(lagrangian->width, lagrangian->forces[band], residuals[band]);
    ascent->estimate -= work;
    ascent->strain += work - RowDot(lagrangian->width, lagrangian->multipliers[band], residuals[band]);
  }
}

/* Each slack row takes up as much of its band's residual as the ball allows. */
static void FitSlacks(Ascent *ascent) {
  Lagrangian *lagrangian = &ascent->lagrangian;
  float residuals[BANDS][WIDEST_ROW];
  memset(lagrangian->slacks, 0, sizeof lagrangian->slacks);
  ascent->kernels->residuals(lagrangian, residuals);
  for (int band = 0; band < BANDS; band++) {
    const double width = lagrangian->slack_terms[band].band[band];
    const double length = fmax(width, sqrt(RowDot(lagrangian->width, residuals[band], residuals[band])));
    for (int c = 0; c < lagrangian->width && width > 0; c++)
      lagrangian->slacks[band][c] = (float)(-residuals[band][c] / length);
  }
}

static void MeasurePairs(Ascent *ascent) {
  const Subproblem *sub = ascent->sub;
  double sum = 0, squares = 0, conflicts = 0;
#pragma omp simd reduction(+ : sum, squares, conflicts)
  for (int64_t k = 0; k < EntriesOf(sub); k++) {
    sum += FiniteProfit(sub->profits[k]);
    squares += FiniteProfit(sub->profits[k]) * FiniteProfit(sub->profits[k]);
    conflicts += sub->profits[k] == CONFLICT ? 1.0 : 0.0;
  }
  ascent->has_conflicts = conflicts > 0;
  ascent->mean_coupling = fmax(0, sum / 4 / pow((double)TotalCount(sub), 2));
  double own = 0;
  for (int32_t i = 0; i < sub->size; i++) own += fabs(sub->own[i]);
  ascent->pair_norm = (float)(sqrt(squares / sub->size) / 4 + least_norm_share * (own / sub->size + 1));
}

int BeginAscent(Ascent *ascent, const Subproblem *sub, bool by_count, Iterate *iterate, Effort *effort) {
  TRY(Reserve(ascent, sub->size));
  ascent->listed_width = 0;
  ascent->lagrangian.size = sub->size;
  ascent->boldness = 1;
  ascent->pressure = 1;
  ascent->sub = sub;
  ascent->iterate = iterate;
  SetLinearTerms(ascent);
  SetBands(ascent, by_count);
  MeasurePairs(ascent);
  if (ascent->has_conflicts) TRY(ListConflicts(sub, iterate));
  TRY(LayOutCouplings(ascent, effort));
  FitSlacks(ascent);
  Evaluate(ascent);
  Spend(effort, AscentWork(ascent, 4, ROWS_ALONE));
  return 0;
}

void HoldProducts(Ascent *ascent) {
  Lagrangian *lagrangian = &ascent->lagrangian;
  if (lagrangian->product_count == 0) return;
  for (int64_t k = 0; k < lagrangian->product_count; k++) lagrangian->product_terms[k].step = 0;
  ascent->kernels->update_products(lagrangian);
}

void Ascend(Ascent *ascent, int sweeps, AscentMode mode) {
  Lagrangian *lagrangian = &ascent->lagrangian;
  const unsigned control = BeginFlushingToZero();
  SetPenalties(ascent, mode);
  for (int sweep = 0; sweep < sweeps; sweep++) {
    if (mode == ROWS_AND_PRODUCTS) ascent->kernels->update_products(lagrangian);
    if (sweep == sweeps - ANSWERING_SWEEPS && lagrangian->active_count < lagrangian->size)
      ascent->kernels->renew_fields(lagrangian, true);
    ascent->kernels->sweep(lagrangian);
  }
  Evaluate(ascent);
  EndFlushingToZero(control);
  for (int band = 0; band < BANDS; band++)
    for (int c = 0; c < lagrangian->width; c++)
      ascent->iterate->bands[band][c] =
          ascent->bands[band].active ? (float)(lagrangian->multipliers[band][c] / ascent->bands[band].unit) : 0;
}

double AscentWork(const Ascent *ascent, int sweeps, AscentMode mode) {
  const double row_work = 15, entry_work = 0.3, wide_entry_work = 0.48, product_work = 3;
  const Lagrangian *lagrangian = &ascent->lagrangian;
  const double entry = lagrangian->width > CHUNK ? wide_entry_work : entry_work;
  const double near =
      row_work * lagrangian->active_count + entry * (double)lagrangian->near.offsets[lagrangian->active_count];
  const double products = mode == ROWS_AND_PRODUCTS ? product_work * (double)lagrangian->product_count : 0;
  const double far = lagrangian->active_count < lagrangian->size ? 2 * entry * (double)EntriesOf(ascent->sub) : 0;
  return (sweeps + 1) * (near + products) + far + 3 * row_work * lagrangian->size;
}
