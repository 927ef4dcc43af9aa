#include "relax/rank.h"

#include "certify/eigen.h"
#include "core/profile.h"
#include "core/random.h"
#include "linalg/dense.h"
#include "relax/retract.h"
#include "relax/start.h"

/* A column has vanished when its squared norm is this share of the largest. */
static const double vanished_share = 1e-5;
/* On random sparse graphs the optimal rank is about twice the cube root of sum(min(x, 1 - x)); a little more is faster.
 */
static const double rank_per_doubt = 2.2;
/* Up to here a factor grows along eigenvectors. */
enum { NARROW_RANK = 16 };
static const double rank_growth = 1.5;
/* New columns: their noise beside an eigenvector, the first step along them, and the share of the missing repair's
 * cost that this step may lose. Bold steps are regained sooner than timid ones grow. */
static const double noise_size = 0.3, first_length = 0.3, tolerated_share = 0.01;
/* Spare columns that shrinking leaves. */
enum { SPARE_COLUMNS = 2 };
enum { PAPER_RANK = 20, LEAST_PRODUCTS = 30, LENGTH_TRIALS = 10 };

int SufficientRank(int64_t items) { return (int)fmin(MAX_RANK, ceil(sqrt(2.0 * (double)(items + 1))) + 2); }

/* The paper's rules: 3 for diagonal C, 2 + k for bandwidth k, and at most 20. The default starts from one vector
 * register, which costs no more than rank 2. */
int FirstRank(const Model *model, const RelaxSettings *settings) {
  if (settings->fixed_rank) return PetscMin(settings->fixed_rank, settings->rank_limit);
  const int structural = (int)PetscMin(SufficientRank(model->items), PetscMax(3, 2 + model->bandwidth));
  const bool as_published = settings->method == METHOD_BB || settings->stop == STOP_KKT;
  const int usual = as_published ? PAPER_RANK : LANES;
  return PetscMin(PetscMin(structural, usual), settings->rank_limit);
}

/* Rotates the columns after the first onto their principal axes, largest first, and counts those that matter. */
static int SortColumns(Point *point, int *significant) {
  SCOPED_POOL(scratch);
  const Model *model = point->model;
  const int stride = point->factor.shape.stride, size = point->rank - 1;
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
    *significant += values[k] > vanished_share * values[size - 1] && values[k] > 1e-12;
    for (int j = 0; j < size; j++) rotation[(j + 1) * stride + size - k] = axes[k * stride + j];
  }
  PointRemember(point);
  MultiplyDense((DenseProduct){model->rows, stride, stride, point->previous.data, stride, rotation, stride,
                               point->factor.data, stride, .add = false});
  return 0;
}

static int ReturnToVariety(Relaxation *run, const Block *step, double length) {
  TRY(MoveRows(&run->point, step, length));
  return run->point.tight ? HoldRow(run) : 0;
}

int ShrinkRank(Relaxation *run, int spread, bool *shrunk) {
  Point *point = &run->point;
  *shrunk = !run->settings.fixed_rank && !run->state.shrunk &&
            StrideOfRank(spread + SPARE_COLUMNS) < point->factor.shape.stride;
  if (!*shrunk) return 0;
  IN_EVENT(ChangeRank);
  int significant;
  run->state.shrunk = true;
  TRY(SortColumns(point, &significant));
  TangentDestroy(&run->tangent);
  TRY(PointSetRank(point, PetscMin(point->rank, StrideOfRank(PetscMax(significant, spread + SPARE_COLUMNS)))));
  PointRemember(point);
  TRY(ReturnToVariety(run, NULL, 0));
  return Resettle(run);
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
  TRY(RepairAndRescale(model, &run->multipliers, deficit.shift / 4, &scratch, &repaired));
  TRY(SlackCreate(model, &repaired, SLACK_BALANCED, run->halt, &slack));
  TRY(SlackRandomVector(&slack, FreshKey(&run->prover), &start));
  TRY(LowestEigenpairs(&slack, (EigenRequest){wanted, deficit.shift, LEAST_PRODUCTS + 2 * deficit.steps, start},
                       &pairs));
  for (*count = 0; *count < pairs.count && pairs.values[*count] < 0; ++*count) {
    double *column = columns + *count * model->rows, corner, largest = 1e-300;
    TRY(SlackUnscale(&slack, pairs.vectors[*count], column, &corner));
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
    const double x = BlockRow(&point->factor, i)[0], size = noise * (1e-3 + sqrt(fmax(0, x * (1 - x))));
    for (int k = 0; first_column + k < point->rank; k++)
      BlockRow(step, i)[first_column + k] = k < count ? columns[k * run->model->rows + i] : size * RandomBell(&random);
  }
}

/* Takes the longest of some steps that loses no more than `tolerated`. The new columns start at zero in `base`. */
static int StepIntoColumns(Relaxation *run, const Block *base, const Block *step, double tolerated) {
  Point *point = &run->point;
  const double start = point->value;
  double length = first_length;
  for (int trial = 0; trial < LENGTH_TRIALS; trial++, length *= 0.4) {
    TRY(VecCopy(base->vec, point->previous.vec));
    TRY(ReturnToVariety(run, step, length));
    TRY(PointEvaluate(point));
    if (point->value >= start - tolerated) break;
  }
  return Resettle(run);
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
  int count = PetscMin(rank - significant, MAX_EIGENPAIRS / 2);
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
  return Respread(run);
}

int FitRank(Relaxation *run, bool *changed) {
  const RelaxSettings *settings = &run->settings;
  const double doubt = pow(run->point.binary_distance, 2);
  const int rank = PetscMin(StrideOfRank((int)(rank_per_doubt * cbrt(doubt))), RankLimit(run));
  const bool free = !settings->fixed_rank && settings->stop == STOP_GAP && run->model->bandwidth + 2 > rank;
  *changed = free && rank > NARROW_RANK && rank > run->point.rank;
  return *changed ? RestartAtRank(run, rank) : 0;
}

int GrowRank(Relaxation *run, double shift, int64_t steps, bool *grown) {
  IN_EVENT(ChangeRank);
  int significant;
  TRY(SortColumns(&run->point, &significant));
  const int rank = NextRank(run, significant);
  *grown = significant < rank;
  if (!*grown) return PointRevert(&run->point);
  run->state.rank_changes++;
  if (run->point.rank > NARROW_RANK && 4 * rank > 5 * run->point.rank) return RestartAtRank(run, rank);
  TangentDestroy(&run->tangent); /* its memory serves the two blocks here */
  Block base = {0}, step = {0};
  const int code = AddColumns(run, (Deficit){shift, steps}, significant, rank, &base, &step);
  BlockDestroy(&base);
  BlockDestroy(&step);
  return code;
}
