/* Adds columns where the slack has negative curvature, and drops those that have vanished. */
#include "relax/rank.h"

#include "certify/eigen.h"
#include "core/profile.h"
#include "core/random.h"
#include "linalg/dense.h"
#include "relax/rank_bounds.h"
#include "relax/retract.h"
#include "relax/start.h"
#include "relax/sweep_step.h"

/* A column has vanished when its squared norm is below this share of the largest, or below the second number. */
static const double vanished_share = 1e-5, vanished_size = 1e-12;
/* The rank grows by the first factor. From the second on, a wide factor does better to start its columns anew. */
static const double rank_growth = 1.5, redrawing_growth = 1.25;
/* Directions are sought after this share of the missing repair, so that only the worst of them stay negative. */
static const double repaired_share = 0.25;
/* New columns: their noise beside an eigenvector, the first step along them, and the share of the missing repair's
 * cost that this step may lose. Bold steps are regained sooner than timid ones grow. */
static const double noise_size = 0.3, first_length = 0.3, tolerated_share = 0.01;
/* Each further trial is this share as long. Rows at 0 or 1 get this much of the noise, lest they stay saddles. */
static const double shortening = 0.4, least_noise = 1e-3;
/* Spare columns that shrinking leaves. */
enum { SPARE_COLUMNS = 2 };
/* Products that the eigensolver gets beyond twice those that found the curvature; lengths tried along new columns. */
enum { LEAST_PRODUCTS = 30, LENGTH_TRIALS = 10 };
/* By this stationarity it is plain which items are fractional. */
static const double fitting_stationarity = 2e-2;

/* Double precision takes more memory for each column. */
static int RankLimit(const Relaxation *run) {
  return run->settings.single && !run->policy.single ? run->settings.double_rank_limit : run->settings.rank_limit;
}

/* Rotates the columns after the first onto their principal axes, largest first, and counts those that matter. */
static int SortColumns(Point *point, int *significant) {
  SCOPED_POOL(scratch);
  const Model *model = point->model;
  const int stride = point->factor.shape.stride;
  const int size = point->rank - 1;
  double *gram, *rotation, *tile, values[MAX_RANK];
  TRY(ALLOCATE(&scratch, stride * stride, gram));
  TRY(ALLOCATE(&scratch, stride * stride, rotation));
  TRY(ALLOCATE(&scratch, TILE * stride, tile));
  for (int64_t first = 0; first < model->rows; first += TILE)
    AddWeightedGram(TileRows(first, model->rows), stride, BlockRow(&point->factor, first), NULL, tile, gram);
  TRY(SumDoubles(model->team, gram, (int64_t)stride * stride));
  double *axes = gram + stride + 1;
  TRY(SymmetricEigen(size, stride, axes, values));
  /* An eigenvector's sign is arbitrary, so all processes take those of one. */
  TRY(MPI_Bcast(gram, stride * stride, MPI_DOUBLE, 0, model->team.comm));
  TRY(MPI_Bcast(values, size, MPI_DOUBLE, 0, model->team.comm));
  rotation[0] = 1;
  *significant = 1;
  for (int k = 0; k < size; k++) {
    *significant += values[k] > vanished_share * values[size - 1] && values[k] > vanished_size;
    for (int j = 0; j < size; j++) rotation[(j + 1) * stride + size - k] = axes[k * stride + j];
  }
  PointLeave(point);
  MultiplyDense((DenseProduct){model->rows, stride, stride, point->previous.data, stride, rotation, stride,
                               point->factor.data, stride, .add = false});
  return 0;
}

static int ReturnToVariety(Relaxation *run, const Block *step, double length) {
  TRY(MoveRows(&run->point, step, length));
  return run->point.tight ? HoldKnapsackRow(run) : 0;
}

int ShrinkRank(Relaxation *run, int spread, bool *shrunk) {
  Point *point = &run->point;
  *shrunk = !run->settings.fixed_rank && !run->policy.rank_shrunk && !IsSweeping(run) &&
            StrideOfRank(spread + SPARE_COLUMNS) < point->factor.shape.stride;
  if (!*shrunk) return 0;
  IN_EVENT(ChangeRank);
  int significant;
  run->policy.rank_shrunk = true;
  TRY(SortColumns(point, &significant));
  TangentDestroy(&run->tangent);
  TRY(PointSetRank(point, PetscMin(point->rank, StrideOfRank(PetscMax(significant, spread + SPARE_COLUMNS)))));
  PointLeave(point);
  TRY(ReturnToVariety(run, NULL, 0));
  return ResetAfterJump(run);
}

typedef struct {
  double shift;
  int64_t steps;
} Deficit;

/* An eigenvector (z, z0) in +-1 coordinates gives the column z - z0 U e1, of negative curvature. Each is scaled to a
 * largest entry of 1. */
static int FindDirections(Relaxation *run, Deficit deficit, int wanted, double *columns, int *count) {
  IN_STAGE(Certify);
  SCOPED_POOL(scratch);
  SCOPED_SLACK(slack);
  SCOPED_VEC(start);
  SCOPED_EIGENPAIRS(pairs);
  Model *model = run->model;
  Multipliers repaired;
  TRY(RepairAndRescale(model, &run->multipliers, repaired_share * deficit.shift, &scratch, &repaired));
  TRY(SlackCreate(model, &repaired, SLACK_BALANCED, run->halt, &slack));
  TRY(SlackRandomVector(&slack, FreshKey(&run->prover), &start));
  TRY(LowestEigenpairs(&slack, (EigenRequest){wanted, deficit.shift, LEAST_PRODUCTS + 2 * deficit.steps, start},
                       &pairs));
  *count = 0;
  while (*count < pairs.count && pairs.values[*count] < 0) ++*count;
  for (int k = 0; k < *count; k++) {
    double *column = columns + k * model->rows;
    double corner;
    double largest = TINY_DIVISOR;
    TRY(SlackUnscale(&slack, pairs.vectors[k], column, &corner));
    for (int64_t i = 0; i < model->rows; i++) {
      column[i] -= corner * (2 * BlockRow(&run->point.factor, i)[0] - 1);
      largest = fmax(largest, fabs(column[i]));
    }
    TRY(MaxDoubles(model->team, &largest, 1));
    for (int64_t i = 0; i < model->rows; i++) column[i] /= largest;
  }
  return 0;
}

/* Columns beyond the eigenvectors start as noise on the fractional items; the iteration finds their directions at the
 * price of block products, which is far less a column than the eigensolver's. */
static void FillStep(Relaxation *run, int first_column, const double *columns, int count, Block *step) {
  const Point *point = &run->point;
  const uint64_t key = FreshKey(&run->prover);
  const double noise = noise_size / sqrt(point->rank - first_column);
  for (int64_t i = 0; i < run->model->rows; i++) {
    Random random = RandomStream(key, (uint64_t)(run->model->first + i));
    const double x = BlockRow(&point->factor, i)[0];
    const double size = noise * (least_noise + sqrt(fmax(0, x * (1 - x))));
    for (int k = 0; first_column + k < point->rank; k++)
      BlockRow(step, i)[first_column + k] = k < count ? columns[k * run->model->rows + i] : size * RandomBell(&random);
  }
}

/* Takes the longest of some steps that loses no more than `tolerated`. The new columns start at zero in `base`. */
static int StepIntoColumns(Relaxation *run, const Block *base, const Block *step, double tolerated) {
  Point *point = &run->point;
  const double start = point->value;
  double length = first_length;
  for (int trial = 0; trial < LENGTH_TRIALS; trial++) {
    TRY(VecCopy(base->vec, point->previous.vec));
    TRY(ReturnToVariety(run, step, length));
    TRY(PointEvaluate(point));
    if (point->value >= start - tolerated) break;
    length *= shortening;
  }
  return ResetAfterJump(run);
}

static int NextRank(const Relaxation *run, int significant) {
  const int rank = run->point.rank;
  if (significant < rank || run->settings.fixed_rank) return rank;
  const int wanted = rank < LANES ? LANES : StrideOfRank((int)(rank * rank_growth));
  return PetscMax(rank, PetscMin(wanted, RankLimit(run)));
}

static int AddColumns(Relaxation *run, Deficit deficit, int significant, int rank, Block *base, Block *step) {
  SCOPED_POOL(scratch);
  Point *point = &run->point;
  int count = PetscMin(rank - significant, MAX_EIGENPAIRS);
  double *columns;
  TRY(ALLOCATE(&scratch, count * run->model->rows, columns));
  TRY(FindDirections(run, deficit, count, columns, &count));
  for (int64_t i = 0; i < run->model->rows; i++)
    for (int k = significant; k < point->rank; k++) BlockRow(&point->factor, i)[k] = 0;
  TRY(PointSetRank(point, rank));
  TRY(BlockCreate(run->model->team, point->previous.shape, base));
  TRY(BlockCreate(run->model->team, point->previous.shape, step));
  TRY(VecCopy(point->factor.vec, base->vec));
  FillStep(run, significant, columns, count, step);
  return StepIntoColumns(run, base, step, tolerated_share * ShiftCost(&run->multipliers, deficit.shift));
}

/* A wide factor sheds weight from columns far faster than it moves weight into new ones, so all columns but the
 * first start anew. */
static int RestartAtRank(Relaxation *run, int rank) {
  TangentDestroy(&run->tangent);
  TRY(PointSetRank(&run->point, rank));
  return RedrawColumns(run);
}

int FitRankOnce(Relaxation *run, bool *changed) {
  *changed = false;
  if (run->policy.rank_fitted || !(Stationarity(run) < fitting_stationarity)) return 0;
  run->policy.rank_fitted = true;
  const int fitted = FittedRank(run->model, &run->settings, pow(run->point.binary_distance, 2));
  const int rank = PetscMin(fitted, RankLimit(run));
  *changed = rank > NARROW_RANK && rank > run->point.rank;
  return *changed ? RestartAtRank(run, rank) : 0;
}

int GrowRank(Relaxation *run, double shift, int64_t steps, bool *grown) {
  IN_EVENT(ChangeRank);
  int significant;
  TRY(SortColumns(&run->point, &significant));
  const int rank = NextRank(run, significant);
  *grown = significant < rank;
  if (!*grown) {
    run->line_search.valid = false; /* the point before this one is lost */
    return PointRevert(&run->point);
  }
  run->policy.rank_changes++;
  const bool much_wider = rank > redrawing_growth * run->point.rank;
  const bool has_room = rank <= run->settings.inner_rank_limit;
  if (!has_room || (run->point.rank > NARROW_RANK && much_wider)) return RestartAtRank(run, rank);
  TangentDestroy(&run->tangent); /* its memory serves the two blocks here */
  Block base = {0}, step = {0};
  const int code = AddColumns(run, (Deficit){shift, steps}, significant, rank, &base, &step);
  BlockDestroy(&base);
  BlockDestroy(&step);
  return code;
}
