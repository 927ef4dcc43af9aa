/* Algorithm 1's R0, and the later points that are drawn and not reached by steps. */
#include "relax/start.h"

#include "core/random.h"
#include "relax/guess.h"
#include "relax/rank_bounds.h"
#include "relax/retract.h"

/* Of x(1 - x): a row at a pole would be a saddle. */
static const double least_variance = 1e-8;
/* Enough to leave a saddle or a binary point, too little to spoil a good start. */
static const double gentle_noise = 1e-4, firm_noise = 0.1;
/* A factor that will not enter the variety is perturbed this often, by this factor more each time. */
enum { ENTRY_ATTEMPTS = 4, NOISE_GROWTH = 4 };
/* A given factor whose excess is above minus this was on the knapsack row. */
static const double tight_excess = 1e-9;

int SetBinary(Point *point, const double *v) {
  BlockZero(&point->factor);
  for (int64_t i = 0; i < point->model->rows && v; i++) BlockRow(&point->factor, i)[0] = v[i];
  return PointMeasureLoad(point);
}

/* The empty selection is on the row, so there is always a way out. */
int HoldKnapsackRow(Relaxation *run) {
  Point *point = &run->point;
  bool entered;
  point->tight = true;
  TRY(EnterVariety(point, &entered));
  for (int attempt = 0; attempt < ENTRY_ATTEMPTS && !entered; attempt++) {
    TRY(Perturb(point, FreshKey(&run->prover), 1, firm_noise * pow(NOISE_GROWTH, attempt)));
    TRY(EnterVariety(point, &entered));
  }
  return entered ? 0 : SetBinary(point, NULL);
}

/* Keeps each row's x and gives the rest of the row a random direction. */
static int Scatter(Relaxation *run) {
  Point *point = &run->point;
  const uint64_t key = FreshKey(&run->prover);
  for (int64_t i = 0; i < run->model->rows; i++) {
    Random random = RandomStream(key, (uint64_t)(run->model->first + i));
    double *row = BlockRow(&point->factor, i);
    double squares = TINY_DIVISOR;
    for (int k = 1; k < point->rank; k++) {
      row[k] = RandomBell(&random);
      squares += row[k] * row[k];
    }
    const double size = sqrt(fmax(row[0] * (1 - row[0]), least_variance) / squares);
    for (int k = 1; k < point->rank; k++) row[k] *= size;
  }
  PointLeave(point);
  return MoveRows(point, NULL, 0);
}

int RedrawColumns(Relaxation *run) {
  TRY(Scatter(run));
  if (run->point.tight) TRY(HoldKnapsackRow(run));
  run->policy.tolerance = FirstTolerance(run);
  return ResetAfterJump(run);
}

int Restart(Relaxation *run, bool tight) {
  SCOPED_POOL(scratch);
  const Model *model = run->model;
  const bool guess = tight && !model->has_negative && run->settings.method == METHOD_TRUST_REGION;
  double *x;
  TRY(ALLOCATE(&scratch, model->rows, x));
  if (guess) TRY(GuessFractions(model, x));
  for (int64_t i = 0; i < model->rows; i++) BlockRow(&run->point.factor, i)[0] = guess ? x[i] : 0.5;
  run->point.tight = tight;
  return RedrawColumns(run);
}

/* If no profit is negative and the items that have any fit together, they are the optimum. */
static int TakeAllIfTheyFit(Relaxation *run, bool *taken) {
  SCOPED_POOL(scratch);
  const Model *model = run->model;
  double *v;
  long double weight = 0;
  TRY(ALLOCATE(&scratch, model->rows, v));
  for (int64_t i = 0; i < model->rows; i++) {
    v[i] = model->row_sums[i] > 0;
    weight += model->weights[i] * v[i];
  }
  TRY(SumPrecisely(model->team, &weight, 1));
  *taken = !model->has_negative && weight <= 1 + WEIGHT_ROUNDING;
  if (!*taken) return 0;
  TRY(SetBinary(&run->point, v));
  return ResetAfterJump(run);
}

int StartAtRandom(Relaxation *run) {
  bool taken;
  TRY(PointSetRank(&run->point, FirstRank(run->model, &run->settings)));
  TRY(TakeAllIfTheyFit(run, &taken));
  return taken ? 0 : Restart(run, !run->model->has_negative);
}

static int CopyFactor(Point *point, int rank, double *rows) {
  const size_t bytes = (size_t)PetscMin(rank, point->rank) * sizeof *rows;
  for (int64_t i = 0; i < point->model->rows; i++) memcpy(BlockRow(&point->factor, i), rows + i * rank, bytes);
  VacateMemory(rows, (size_t)point->model->rows * rank * sizeof *rows);
  return PointMeasureLoad(point);
}

int StartAtFactor(Relaxation *run, int rank, double *rows) {
  Point *point = &run->point;
  const RelaxSettings *settings = &run->settings;
  const int first_rank = FirstRank(run->model, settings);
  bool taken = false;
  TRY(PointSetRank(point,
                   settings->fixed_rank ? first_rank : PetscMin(PetscMax(rank, first_rank), settings->rank_limit)));
  TRY(CopyFactor(point, rank, rows));
  const bool tight = run->model->total_weight > 1 && (!run->model->has_negative || point->excess > -tight_excess);
  /* A selection on the row is a non-regular point, and stays as it is for its test. */
  const bool non_regular = rank == 1 && tight && fabs(point->excess) <= EXCESS_ROUNDING;
  if (!non_regular) TRY(TakeAllIfTheyFit(run, &taken));
  if (taken) return 0;
  if (!non_regular) TRY(Perturb(point, FreshKey(&run->prover), 1, rank > 1 ? gentle_noise : firm_noise));
  if (tight) TRY(HoldKnapsackRow(run));
  run->policy.rank_fitted = rank > 1;
  return ResetAfterJump(run);
}

int ResumeAtFactor(Relaxation *run, int rank, double *rows, bool tight) {
  Point *point = &run->point;
  const int wanted =
      run->settings.fixed_rank ? FirstRank(run->model, &run->settings) : PetscMin(rank, run->settings.rank_limit);
  TRY(PointSetRank(point, wanted));
  TRY(CopyFactor(point, rank, rows));
  point->tight = tight;
  run->policy.single = run->settings.single && (run->policy.single || wanted > run->settings.double_rank_limit);
  if (wanted >= rank) return PointRefresh(point);
  TRY(Perturb(point, FreshKey(&run->prover), 1, gentle_noise));
  if (tight) TRY(HoldKnapsackRow(run));
  return ResetAfterJump(run);
}
