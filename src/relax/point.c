/* Evaluates a factor: its value, its distance from a binary point, and its multipliers. */
#include "relax/point.h"

#include <math.h>

#include "core/profile.h"
#include "linalg/dense.h"

/* Below these, the normal N and the distance from a binary point are too small to tell l from rounding. */
static const double least_normal_squared = 1e-200, least_binary_distance = 1e-9;

int PointCreate(Model *model, bool preconditioned, Point *point) {
  *point = (Point){.model = model, .preconditioned = preconditioned};
  double **arrays[] = {&point->along, &point->alignment, &point->multipliers, &point->scales, &point->inverse_metric};
  for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) TRY(ALLOCATE(&point->pool, model->rows, *arrays[k]));
  for (int64_t i = 0; i < model->rows; i++) point->inverse_metric[i] = 1;
  return 0;
}

void PointDestroy(Point *point) {
  BlockDestroy(&point->factor);
  BlockDestroy(&point->previous);
  BlockDestroy(&point->cr);
  PoolEmpty(&point->pool);
}

static int ChangeStride(Point *point, int stride) {
  Model *model = point->model;
  const BlockShape shape = {model->rows, 0, stride, false};
  const size_t kept_bytes = (size_t)PetscMin(point->factor.shape.stride, stride) * sizeof(double);
  BlockDestroy(&point->cr);
  TRY(GhostsFreeBuffers(&model->profits.ghosts));
  TRY(BlockCreate(model->team, shape, &point->previous));
  for (int64_t i = 0; i < model->rows && kept_bytes > 0; i++)
    memcpy(BlockRow(&point->previous, i), BlockRow(&point->factor, i), kept_bytes);
  TRY(BlockCreate(model->team, (BlockShape){model->rows, model->profits.ghosts.count, stride, false}, &point->factor));
  TRY(VecCopy(point->previous.vec, point->factor.vec));
  BlockVacate(&point->previous);
  return BlockCreate(model->team, shape, &point->cr);
}

int PointSetRank(Point *point, int rank) {
  ASSERT(rank >= 1 && rank <= MAX_RANK);
  for (int64_t i = 0; i < point->model->rows; i++)
    for (int k = rank; k < point->rank; k++) BlockRow(&point->factor, i)[k] = 0;
  for (int k = rank; k < point->rank; k++) point->w.at[k] = 0;
  point->rank = rank;
  return StrideOfRank(rank) == point->factor.shape.stride ? 0 : ChangeStride(point, StrideOfRank(rank));
}

int PointMeasureLoad(Point *point) {
  const Model *model = point->model;
  long double load[MAX_RANK] = {0};
  for (int64_t i = 0; i < model->rows; i++)
    for (int k = 0; k < point->rank; k++) load[k] += model->weights[i] * BlockRow(&point->factor, i)[k];
  TRY(SumPrecisely(model->team, load, point->rank));
  for (int k = 0; k < MAX_RANK; k++) point->w.at[k] = (double)(2 * load[k] - (k == 0));
  point->excess = (Dot(point->rank, point->w.at, point->w.at) - 1) / 4;
  return 0;
}

void PointRemember(Point *point) {
  memcpy(point->previous.data, point->factor.data, (size_t)point->model->rows * BlockRowBytes(point->factor.shape));
}

void PointLeave(Point *point) {
  BlockVacate(&point->cr);
  PointRemember(point);
}

int PointRevert(Point *point) {
  TRY(VecCopy(point->previous.vec, point->factor.vec));
  BlockVacate(&point->previous);
  TRY(PointMeasureLoad(point));
  TRY(PointEvaluate(point));
  return PointAccept(point);
}

enum { VALUE, DISTANCE, TRACE, GRADIENT_ON_NORMAL, NORMAL_SQUARED, EVALUATION_SUMS };

typedef struct {
  Point *point;
  bool add_own; /* the rows hold the pairs' product alone */
  long double sums[EVALUATION_SUMS];
} Evaluation;

ALWAYS_INLINE void EvaluateRows(int quads, Evaluation *evaluation, int64_t first, int count) {
  const Point *point = evaluation->point;
  const Model *model = point->model;
  const Quad *w = point->w.quad;
  Quad value = {0}, gradient_on_normal = {0}, normal_squared = {0};
  double distance = 0, trace = 0;
  for (int64_t i = first; i < first + count; i++) {
    const Quad *r = (const Quad *)point->factor.data + i * quads;
    Quad *cr = (Quad *)point->cr.data + i * quads;
    /* Inner products among the row's g = CR, u, w and its normal n. */
    Quad gu = {0}, uw = {0}, gn = {0}, nn = {0};
    const double own = evaluation->add_own ? model->own[i] : 0;
    const double x = r[0][0];
    for (int c = 0; c < quads; c++) {
      const Quad u = 2 * r[c] - E1_QUAD(c);
      const Quad g = cr[c] + own * r[c];
      value += g * r[c];
      gu += g * u;
      uw += u * w[c];
      cr[c] = g;
    }
    const double along = 2 * SUM_QUAD(gu);
    const double alignment = SUM_QUAD(uw);
    for (int c = 0; c < quads; c++) {
      const Quad u = 2 * r[c] - E1_QUAD(c);
      const Quad normal = w[c] - alignment * u;
      gn += (2 * cr[c] - along * u) * normal;
      nn += normal * normal;
    }
    const double weight = model->weights[i] * point->inverse_metric[i];
    gradient_on_normal += weight * gn;
    normal_squared += weight * model->weights[i] * nn;
    distance += x < 0.5 ? x : 1 - x;
    trace += x;
    point->along[i] = along;
    point->alignment[i] = alignment;
  }
  evaluation->sums[VALUE] += SUM_QUAD(value);
  evaluation->sums[DISTANCE] += distance;
  evaluation->sums[TRACE] += trace;
  evaluation->sums[GRADIENT_ON_NORMAL] += SUM_QUAD(gradient_on_normal);
  evaluation->sums[NORMAL_SQUARED] += SUM_QUAD(normal_squared);
}

FOR_EACH_PROCESSOR static void EvaluateTile(void *context, int64_t first, int count) {
  Evaluation *evaluation = context;
  WITH_QUADS(PointQuads(evaluation->point), EvaluateRows, evaluation, first, count);
}

static int FinishEvaluation(Evaluation *evaluation) {
  Point *point = evaluation->point;
  long double *sums = evaluation->sums;
  TRY(SumPrecisely(point->model->team, sums, EVALUATION_SUMS));
  point->value = (double)sums[VALUE];
  point->binary_distance = sqrt(fmax(0, (double)sums[DISTANCE]));
  point->factor_norm = sqrt((double)sums[TRACE]);
  /* N vanishes at a non-regular point, where l is not determined. */
  const bool determined =
      point->tight && sums[NORMAL_SQUARED] > least_normal_squared && point->binary_distance > least_binary_distance;
  point->knapsack_estimate = determined ? (double)(sums[GRADIENT_ON_NORMAL] / sums[NORMAL_SQUARED]) : 0;
  return isfinite(point->value) ? 0 : FAILURE("the factor is not finite");
}

int PointEvaluate(Point *point) {
  IN_EVENT(Evaluate);
  Evaluation evaluation = {.point = point, .add_own = true};
  TRY(ProfitsMultiply(&point->model->profits, &point->factor, &point->cr, EvaluateTile, &evaluation));
  return FinishEvaluation(&evaluation);
}

static void ItemMultipliers(const Point *point, double knapsack, double *multipliers) {
  for (int64_t i = 0; i < point->model->rows; i++)
    multipliers[i] = point->along[i] - knapsack * point->model->weights[i] * point->alignment[i];
}

int PointAccept(Point *point) {
  point->knapsack = point->knapsack_estimate;
  ItemMultipliers(point, point->knapsack, point->multipliers);
  TRY(RowScales(point->model, point->multipliers, point->scales, &point->total_scale));
  for (int64_t i = 0; i < point->model->rows && point->preconditioned; i++)
    point->inverse_metric[i] = 1 / point->scales[i];
  return 0;
}

/* The estimate of l uses the last point's scales, so here it is made a second time, with this point's. */
int PointRefresh(Point *point) {
  BlockVacate(&point->previous);
  TRY(PointEvaluate(point));
  TRY(PointAccept(point));
  Evaluation evaluation = {.point = point};
  for (int64_t first = 0; first < point->model->rows; first += TILE)
    EvaluateTile(&evaluation, first, TileRows(first, point->model->rows));
  TRY(FinishEvaluation(&evaluation));
  return PointAccept(point);
}

int PointMultipliers(const Point *point, Multipliers *multipliers) {
  multipliers->knapsack = fmax(point->knapsack, 0);
  ItemMultipliers(point, multipliers->knapsack, multipliers->items);
  return CompleteMultipliers(point->model, point->factor.data, point->factor.shape.stride, multipliers);
}
