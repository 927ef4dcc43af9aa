/* Projects the slack onto the span of the factor, and solves that small eigenproblem (Rayleigh-Ritz). */
#include "certify/span.h"

#include <math.h>

#include "core/profile.h"
#include "linalg/dense.h"

/* A direction whose eigenvalue in the Gram matrix is below this share of the trace is rounding noise. */
static const double noise_share = 1e-11;
/* Below this share of the mean eigenvalue, the iteration is flattening the direction. */
static const double flat_share = 1e-4;
/* Above this share of the mean eigenvalue, the direction is in full use. */
static const double full_share = 2e-2;

/* Two stride x stride matrices and three vectors, in one array for the reduction. */
typedef struct {
  int stride, rank;
  double *form, *gram;                 /* R'(diag(m) - C)R and R' diag(omega) R */
  double *by_weight, *by_m, *by_omega; /* a'R, m'R and omega'R */
} Sums;

FOR_EACH_PROCESSOR static void AddTile(const Model *model, FactorView view, const Multipliers *multipliers,
                                       int64_t first, int count, Sums sums, Lanes *scratch) {
  const int chunks = sums.stride / LANES;
  for (int64_t i = first; i < first + count; i++) {
    const Lanes *r = (const Lanes *)BlockRow(view.factor, i);
    const Lanes *cr = (const Lanes *)BlockRow(view.cr, i);
    for (int c = 0; c < chunks; c++) {
      scratch[(i - first) * chunks + c] = multipliers->items[i] * r[c] - cr[c];
      ((Lanes *)sums.by_weight)[c] += model->weights[i] * r[c];
      ((Lanes *)sums.by_m)[c] += multipliers->items[i] * r[c];
      ((Lanes *)sums.by_omega)[c] += multipliers->scaling[i] * r[c];
    }
  }
}

static int Accumulate(const Model *model, FactorView view, const Multipliers *multipliers, SlackForm form, Pool *pool,
                      Sums *sums) {
  const int64_t stride = view.factor->shape.stride;
  const int64_t square = stride * stride;
  double *all, *scratch;
  TRY(ALLOCATE(pool, 2 * square + 3 * stride, all));
  TRY(ALLOCATE(pool, TILE * stride, scratch));
  double *vectors = all + 2 * square;
  *sums = (Sums){.stride = (int)stride,
                 .rank = view.rank,
                 .form = all,
                 .gram = all + square,
                 .by_weight = vectors,
                 .by_m = vectors + stride,
                 .by_omega = vectors + 2 * stride};
  for (int64_t first = 0; first < model->rows; first += TILE) {
    const int count = TileRows(first, model->rows);
    const double *rows = BlockRow(view.factor, first);
    AddTile(model, view, multipliers, first, count, *sums, (Lanes *)scratch);
    AddCrossProduct(count, sums->stride, rows, scratch, sums->form);
    AddWeightedGram(count, sums->stride, rows, form == SLACK_BALANCED ? multipliers->scaling + first : NULL, scratch,
                    sums->gram);
  }
  return SumDoubles(model->team, all, 2 * square + 3 * stride);
}

/* Adds the knapsack's and the extra coordinate's terms to both matrices. */
static void Complete(Sums sums, const Multipliers *multipliers, SlackForm form) {
  const double l = multipliers->knapsack;
  for (int64_t j = 0; j < sums.rank; j++) {
    for (int64_t k = 0; k < sums.rank; k++) sums.form[j * sums.stride + k] += l * sums.by_weight[j] * sums.by_weight[k];
    const double border = (sums.by_m[j] + l * sums.by_weight[j]) / 2;
    const double centring = form == SLACK_BALANCED ? sums.by_omega[j] / 2 : 0;
    sums.form[j] -= border;
    sums.form[j * sums.stride] -= border;
    sums.gram[j] -= centring;
    sums.gram[j * sums.stride] -= centring;
  }
  sums.form[0] += multipliers->bound;
  sums.gram[0] += form == SLACK_BALANCED ? multipliers->total_scaling / 2 : 1;
}

/* Turns the Gram matrix's last rows into a basis that is orthonormal under it, and says where they start. */
static int Whiten(Sums sums, int *start, SpanEstimate *estimate) {
  double values[MAX_RANK];
  double trace = 0;
  TRY(SymmetricEigen(sums.rank, sums.stride, sums.gram, values));
  for (int k = 0; k < sums.rank; k++) trace += values[k];
  *start = 0;
  estimate->full = values[0] > full_share * trace / sums.rank;
  for (int64_t k = 0; k < sums.rank; k++) {
    estimate->spread += values[k] > flat_share * trace / sums.rank;
    if (values[k] <= noise_share * trace)
      *start += 1;
    else
      for (int j = 0; j < sums.rank; j++) sums.gram[k * sums.stride + j] /= sqrt(values[k]);
  }
  return 0;
}

int EstimateOnSpan(const Model *model, FactorView view, const Multipliers *multipliers, SlackForm form,
                   SpanEstimate *estimate) {
  IN_STAGE(Certify);
  IN_EVENT(FactorRitz);
  ASSERT(form == SLACK_BALANCED || form == SLACK_PLAIN);
  ASSERT(view.rank >= 1 && view.rank <= view.factor->shape.stride);
  SCOPED_POOL(scratch);
  Sums sums;
  int start;
  *estimate = (SpanEstimate){0};
  TRY(Accumulate(model, view, multipliers, form, &scratch, &sums));
  Complete(sums, multipliers, form);
  TRY(Whiten(sums, &start, estimate));
  const int size = sums.rank - start;
  const double *basis = sums.gram + (int64_t)start * sums.stride;
  double *projected, image[MAX_RANK], values[MAX_RANK];
  TRY(ALLOCATE(&scratch, size * size, projected));
  for (int64_t j = 0; j < size; j++) {
    ApplySmall(sums.rank, sums.stride, sums.form, basis + j * sums.stride, image);
    for (int64_t k = 0; k < size; k++) projected[j * size + k] = Dot(sums.rank, basis + k * sums.stride, image);
  }
  TRY(SymmetricEigen(size, size, projected, values));
  estimate->lowest = values[0];
  for (int64_t k = 0; k < size; k++)
    for (int j = 0; j < sums.rank; j++) estimate->mixture.at[j] += projected[k] * basis[k * sums.stride + j];
  /* Decisions follow from this, and LAPACK may round differently on different nodes. */
  return MPI_Bcast(estimate, sizeof *estimate, MPI_BYTE, 0, model->team.comm);
}
