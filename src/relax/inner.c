/* Truncated conjugate gradients, arranged so that an iteration makes one product and one allreduce. */
#include "relax/inner.h"

#include <math.h>

#include "core/profile.h"
#include "linalg/dense.h"

typedef struct {
  Point *point;
  Tangent *tangent;
  const Kernels *kernels;
  InnerBlocks blocks;
  /* A pass leaves its sums here; they are reduced together with those of the next product. */
  double sums[SUM_VECTORS + VECTOR_COUNT * MAX_RANK];
  double step_step, step_d, d_d; /* inner products under P, by recurrence */
} Inner;

static int64_t SumCount(const Inner *inner) { return SUM_VECTORS + VECTOR_COUNT * inner->blocks.stride; }
static double *SumVector(Inner *inner, int which) {
  return inner->sums + SUM_VECTORS + (int64_t)which * inner->blocks.stride;
}

static void CurveTile(void *context, int64_t first, int count) {
  Inner *inner = context;
  inner->kernels->curve(&inner->blocks, first, count, inner->sums);
}

static void Advance(Inner *inner, InnerMove move) {
  IN_EVENT(InnerUpdate);
  const int64_t rows = inner->point->model->rows;
  memset(inner->sums, 0, (size_t)SumCount(inner) * sizeof *inner->sums);
  for (int64_t first = 0; first < rows; first += TILE)
    inner->kernels->advance(&inner->blocks, &move, first, TileRows(first, rows), inner->sums);
}

/* z = d = P^-1 h is one advance from zero. */
static void Begin(Inner *inner) {
  Tangent *tangent = inner->tangent;
  Row zeta;
  inner->d_d = Precondition(inner->point, tangent, tangent->gradient_sum.at, tangent->gradient_over_p, NULL, zeta.at);
  BlockZero(&tangent->z);
  BlockZero(&tangent->d);
  BlockZero(&tangent->step);
  Advance(inner, (InnerMove){-1, 0, zeta.at});
}

static double DistanceToBoundary(const Inner *inner, double radius) {
  const double room = radius * radius - inner->step_step;
  return room / (inner->step_d + sqrt(inner->step_d * inner->step_d + inner->d_d * room));
}

/* Waiting for the new residual's norm would take a second pass and allreduce. It follows from conjugacy instead, and
 * as the next iteration measures it anew, the prediction's error does not build up. */
static int Iterate(Inner *inner, InnerLimits limits, InnerResult *result, bool *done) {
  Point *point = inner->point;
  const int rank = point->rank;
  TRY(ProfitsMultiply(&point->model->profits, &inner->tangent->d, &inner->tangent->h, CurveTile, inner));
  inner->sums[SUM_HALT] = HaltWanted(limits.halt);
  TRY(SumDoubles(point->model->team, inner->sums, SumCount(inner)));
  const double *az = SumVector(inner, VECTOR_AZ);
  const double *ad = SumVector(inner, VECTOR_AD);
  const double l = point->knapsack;
  const double residual = inner->sums[SUM_ZZ_TIMES_P] + fabs(l) * Dot(rank, az, az);
  const double curvature = inner->sums[SUM_DH] + l * Dot(rank, ad, ad);
  *done = !(residual > 0 && inner->d_d > 0 && isfinite(residual + curvature));
  if (*done) return 0;

  const double reach = DistanceToBoundary(inner, limits.radius);
  result->at_boundary = curvature * reach <= residual;
  const double alpha = result->at_boundary ? reach : residual / curvature;
  Row extra, zeta;
  for (int k = 0; k < rank; k++) extra.at[k] = l * ad[k];
  const double image = Precondition(point, inner->tangent, SumVector(inner, VECTOR_AH_OVER_P),
                                    inner->sums[SUM_HH_OVER_P], extra.at, zeta.at);
  const double next_residual = fmax(0, alpha * alpha * image - residual);
  const double beta = next_residual / residual;
  *done = result->at_boundary || next_residual <= limits.decrement || inner->sums[SUM_HALT] > 0;
  Advance(inner, (InnerMove){alpha, beta, zeta.at});

  result->slope += alpha * residual;
  result->curvature += alpha * alpha * curvature;
  inner->step_step += 2 * alpha * inner->step_d + alpha * alpha * inner->d_d;
  inner->step_d = beta * (inner->step_d + alpha * inner->d_d);
  inner->d_d = next_residual + beta * beta * inner->d_d;
  return 0;
}

int SolveInner(Point *point, Tangent *tangent, InnerLimits limits, InnerResult *result) {
  IN_EVENT(InnerSolve);
  const KernelSet kernels = point->model->profits.kernels;
  Inner inner = {.point = point,
                 .tangent = tangent,
                 .kernels = tangent->single ? kernels.singles : kernels.doubles,
                 .blocks = {tangent->h.shape.stride, tangent->scalars, tangent->unit.data, tangent->z.data,
                            tangent->d.data, tangent->step.data, tangent->h.data}};
  const int64_t earlier_allreductions = AllreductionCount();
  *result = (InnerResult){0};
  Begin(&inner);
  bool done = false;
  while (!done && result->iterations < limits.iterations) {
    TRY(Iterate(&inner, limits, result, &done));
    result->iterations++;
  }
  result->length = sqrt(inner.step_step);
  result->allreductions = AllreductionCount() - earlier_allreductions;
  return 0;
}
