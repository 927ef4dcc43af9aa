/* The projection onto the tangent space (the paper's Section 5.1), with a preconditioner folded in. */
#include "relax/tangent.h"

#include <math.h>

#include "core/profile.h"
#include "linalg/dense.h"

/* Below this the point is non-regular, and the knapsack row has no normal to keep away from. */
static const double least_stiffness = 1e-200;

void TangentDestroy(Tangent *tangent) {
  Block *blocks[] = {&tangent->h, &tangent->z, &tangent->unit, &tangent->d, &tangent->step};
  for (size_t k = 0; k < sizeof blocks / sizeof blocks[0]; k++)
    BlockDestroy(blocks[k]); /* NOLINT(bugprone-sizeof-expression) */
  PoolEmpty(&tangent->pool);
}

/* The reduced sums: these scalars, then s, then the Gram matrix of U. */
enum { GRADIENT_SQUARED, GRADIENT_OVER_P, SCALAR_SUMS = LANES };

static int Allocate(const Point *point, bool single, Tangent *tangent) {
  const Model *model = point->model;
  const int64_t stride = point->factor.shape.stride;
  const BlockShape shape = {model->rows, 0, (int)stride, single};
  TangentDestroy(tangent);
  tangent->single = single;
  TRY(BlockCreate(model->team, shape, &tangent->h));
  TRY(BlockCreate(model->team, shape, &tangent->z));
  TRY(ALLOCATE(&tangent->pool, stride * stride, tangent->coupling));
  TRY(ALLOCATE(&tangent->pool, stride * stride, tangent->factorised));
  TRY(ALLOCATE(&tangent->pool, stride * 2 * TILE, tangent->tile));
  if (!point->preconditioned) return 0;
  TRY(BlockCreate(model->team, shape, &tangent->unit));
  TRY(BlockCreate(model->team, shape, &tangent->step));
  TRY(BlockCreate(model->team, (BlockShape){model->rows, model->profits.ghosts.count, (int)stride, single},
                  &tangent->d));
  double *scalars;
  TRY(ALLOCATE(&tangent->pool, model->rows * ROW_SCALARS / (single ? 2 : 1), scalars));
  tangent->scalars = scalars;
  return 0;
}

/* Leaves the tile's rows of U, and after them the same times a_i^2 / p_i, in tangent->tile. */
ALWAYS_INLINE void GradientRows(int quads, const Point *point, Tangent *tangent, int64_t first, int count,
                                double *sums) {
  const bool single = tangent->single;
  Quad squared = {0}, over_p = {0};
  Quad s[MAX_QUADS];
  Quad *tile = (Quad *)tangent->tile;
  for (int c = 0; c < quads; c++) s[c] = (Quad){0};
  for (int64_t i = first; i < first + count; i++, tile += quads) {
    const double a = point->model->weights[i];
    const double inverse = 1 / point->scales[i];
    const double m = point->multipliers[i];
    Quad row_squared = {0};
    for (int c = 0; c < quads; c++) {
      const int64_t at = i * quads + c;
      const Quad u = 2 * ((const Quad *)point->factor.data)[at] - E1_QUAD(c);
      const Quad h = ((const Quad *)point->cr.data)[at] - m / 2 * u - point->knapsack * a / 2 * point->w.quad[c];
      STORE_QUAD(tangent->h.data, single, at, h);
      row_squared += h * h;
      s[c] += a * inverse * h;
      if (!point->preconditioned) continue;
      STORE_QUAD(tangent->unit.data, single, at, u);
      tile[c] = u;
      tile[TILE * quads + c] = a * a * inverse * u;
    }
    squared += row_squared;
    over_p += inverse * row_squared;
  }
  sums[GRADIENT_SQUARED] += SUM_QUAD(squared);
  sums[GRADIENT_OVER_P] += SUM_QUAD(over_p);
  for (int c = 0; c < quads; c++) ((Quad *)(sums + SCALAR_SUMS))[c] += s[c];
}

FOR_EACH_PROCESSOR static void GradientTile(const Point *point, Tangent *tangent, int64_t first, int count,
                                            double *sums) {
  WITH_QUADS(PointQuads(point), GradientRows, point, tangent, first, count, sums);
}

static void StoreScalars(const Point *point, Tangent *tangent) {
  const Model *model = point->model;
  for (int64_t i = 0; i < model->rows; i++) {
    const double row[ROW_SCALARS] = {point->multipliers[i] - model->own[i], model->weights[i], point->scales[i],
                                     point->inverse_metric[i]};
    if (tangent->single)
      for (int k = 0; k < ROW_SCALARS; k++) ((float *)tangent->scalars)[i * ROW_SCALARS + k] = (float)row[k];
    else
      memcpy((double *)tangent->scalars + i * ROW_SCALARS, row, sizeof row);
  }
}

/* A = trace(G) I - G for G = sum(a_i^2 U_i'U_i / p_i). Its first entry is summed so that it does not cancel. */
static void FactoriseCoupling(const Point *point, const double *gram, Tangent *tangent) {
  const int rank = point->rank, stride = point->factor.shape.stride;
  double sideways = 0;
  for (int k = 1; k < rank; k++) sideways += gram[k * stride + k];
  for (int j = 0; j < rank; j++) {
    for (int k = 0; k < rank; k++) {
      const double entry = j + k == 0 ? sideways : (j == k) * (sideways + gram[0]) - gram[j * stride + k];
      tangent->coupling[j * stride + k] = entry;
      tangent->factorised[j * stride + k] = (j == k) + fabs(point->knapsack) * entry;
    }
  }
  /* It is at least the identity; only rounding under a huge l can break that. */
  if (!Cholesky(rank, stride, tangent->factorised))
    for (int k = 0; k < rank * stride; k++) tangent->factorised[k] = k % (stride + 1) == 0;
  ApplySmall(rank, stride, tangent->coupling, point->w.at, tangent->normal_image.at);
  CholeskySolve(rank, stride, tangent->factorised, tangent->normal_image.at);
  CholeskySolve(rank, stride, tangent->factorised, tangent->normal.at);
}

int Linearise(const Point *point, bool single, Tangent *tangent) {
  IN_EVENT(Gradient);
  SCOPED_POOL(scratch);
  const Model *model = point->model;
  const int64_t stride = point->factor.shape.stride;
  const bool coupled = point->preconditioned && point->tight;
  if (tangent->h.shape.stride != stride || tangent->single != single) TRY(Allocate(point, single, tangent));
  const int64_t sum_count = SCALAR_SUMS + stride + (coupled ? stride * stride : 0);
  double *sums;
  TRY(ALLOCATE(&scratch, sum_count, sums));
  double *gram = sums + SCALAR_SUMS + stride;
  for (int64_t first = 0; first < model->rows; first += TILE) {
    const int count = TileRows(first, model->rows);
    GradientTile(point, tangent, first, count, sums);
    if (coupled) AddCrossProduct(count, (int)stride, tangent->tile, tangent->tile + TILE * stride, gram);
  }
  TRY(SumDoubles(model->team, sums, sum_count));
  tangent->gradient_norm = 2 * sqrt(sums[GRADIENT_SQUARED]);
  tangent->gradient_over_p = sums[GRADIENT_OVER_P];
  tangent->decrement = tangent->gradient_over_p;
  memcpy(tangent->gradient_sum.at, sums + SCALAR_SUMS, (size_t)stride * sizeof *sums);
  tangent->normal = point->w;
  if (!point->preconditioned) return 0;
  StoreScalars(point, tangent);
  if (coupled) FactoriseCoupling(point, gram, tangent);
  Row zeta;
  tangent->decrement = Precondition(point, tangent, tangent->gradient_sum.at, tangent->gradient_over_p, NULL, zeta.at);
  return 0;
}

/* The result's sum y = a'z and the multiplier mu of N solve  (I + |l| A) y + mu A w = s + A extra,  y . w = 0. */
double Precondition(const Point *point, const Tangent *tangent, const double *s, double h_over_p, const double *extra,
                    double *zeta) {
  const int rank = point->rank, stride = point->factor.shape.stride;
  memset(zeta, 0, (size_t)stride * sizeof *zeta);
  if (!point->tight) return h_over_p;
  double y[MAX_RANK], image[MAX_RANK];
  if (extra) ApplySmall(rank, stride, tangent->coupling, extra, image);
  for (int k = 0; k < rank; k++) y[k] = s[k] + (extra ? image[k] : 0);
  CholeskySolve(rank, stride, tangent->factorised, y);
  const double stiffness = Dot(rank, point->w.at, tangent->normal_image.at);
  const double l = fabs(point->knapsack);
  const double mu = stiffness > least_stiffness ? Dot(rank, point->w.at, y) / stiffness : 0;
  for (int k = 0; k < rank; k++) {
    y[k] -= mu * tangent->normal_image.at[k];
    zeta[k] = l * y[k] + mu * point->w.at[k] - (extra ? extra[k] : 0);
  }
  ApplySmall(rank, stride, tangent->coupling, zeta, image);
  return fmax(0, h_over_p - 2 * Dot(rank, s, zeta) + Dot(rank, zeta, image)) + l * Dot(rank, y, y);
}
