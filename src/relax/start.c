#include "relax/start.h"

#include "relax/rank.h"
#include "relax/retract.h"

/* Earlier examinations saw columns that were still vanishing, and cost more than they told. */
static const double first_tolerance = 1e-6;
/* Enough to leave a saddle or a binary point, too little to spoil a good start. */
static const double gentle_shake = 1e-4, firm_shake = 0.1;

double FirstTolerance(const Relaxation *run) { return fmax(first_tolerance, run->settings.gap * run->settings.gap); }

int SetBinary(Point *point, const double *v) {
  BlockZero(&point->factor);
  for (int64_t i = 0; i < point->model->rows && v; i++) BlockRow(&point->factor, i)[0] = v[i];
  return PointMeasureLoad(point);
}

/* The empty selection is on the row, so there is always a way out. */
int HoldRow(Relaxation *run) {
  Point *point = &run->point;
  bool entered;
  point->tight = true;
  TRY(EnterVariety(point, &entered));
  for (int attempt = 0; attempt < 4 && !entered; attempt++) {
    TRY(Shake(point, FreshKey(&run->prover), 1, firm_shake * pow(4, attempt)));
    TRY(EnterVariety(point, &entered));
  }
  return entered ? 0 : SetBinary(point, NULL);
}

int Restart(Relaxation *run, bool tight) {
  Point *point = &run->point;
  BlockZero(&point->factor);
  for (int64_t i = 0; i < run->model->rows; i++) BlockRow(&point->factor, i)[0] = 0.5;
  TRY(Shake(point, FreshKey(&run->prover), 0, 1));
  point->tight = false;
  if (tight) TRY(HoldRow(run));
  run->state.tolerance = FirstTolerance(run);
  return Resettle(run);
}

/* If no profit is negative and the items that have any fit together, they are the optimum. */
static int TakeAllIfTheyFit(Relaxation *run, bool *taken) {
  SCOPED_POOL(scratch);
  const Model *model = run->model;
  double *v;
  long double weight = 0;
  TRY(ALLOCATE(&scratch, model->rows, v));
  for (int64_t i = 0; i < model->rows; i++) weight += model->weights[i] * (v[i] = model->row_sums[i] > 0);
  TRY(SumPrecisely(model->team, &weight, 1));
  *taken = !model->has_negative && weight <= 1 + 1e-14;
  if (!*taken) return 0;
  TRY(SetBinary(&run->point, v));
  return Resettle(run);
}

int StartAtRandom(Relaxation *run) {
  bool taken;
  TRY(PointSetRank(&run->point, FirstRank(run->model, &run->settings)));
  TRY(TakeAllIfTheyFit(run, &taken));
  return taken ? 0 : Restart(run, !run->model->has_negative);
}

static int CopyFactor(Point *point, int rank, const double *rows) {
  const size_t bytes = (size_t)PetscMin(rank, point->rank) * sizeof *rows;
  for (int64_t i = 0; i < point->model->rows; i++) memcpy(BlockRow(&point->factor, i), rows + i * rank, bytes);
  return PointMeasureLoad(point);
}

int StartAtFactor(Relaxation *run, int rank, const double *rows) {
  Point *point = &run->point;
  const RelaxSettings *settings = &run->settings;
  const int first_rank = FirstRank(run->model, settings);
  bool taken = false;
  TRY(PointSetRank(point,
                   settings->fixed_rank ? first_rank : PetscMin(PetscMax(rank, first_rank), settings->rank_limit)));
  TRY(CopyFactor(point, rank, rows));
  const bool tight = run->model->total_weight > 1 && (!run->model->has_negative || point->excess > -1e-9);
  /* A selection on the row is a non-regular point, and stays as it is for its test. */
  const bool non_regular = rank == 1 && tight && fabs(point->excess) <= 1e-13;
  if (!non_regular) TRY(TakeAllIfTheyFit(run, &taken));
  if (taken) return 0;
  if (!non_regular) TRY(Shake(point, FreshKey(&run->prover), 1, rank > 1 ? gentle_shake : firm_shake));
  if (tight) TRY(HoldRow(run));
  run->state.fitted = rank > 1;
  return Resettle(run);
}

int ResumeAtFactor(Relaxation *run, int rank, const double *rows, bool tight) {
  Point *point = &run->point;
  const int wanted =
      run->settings.fixed_rank ? FirstRank(run->model, &run->settings) : PetscMin(rank, run->settings.rank_limit);
  TRY(PointSetRank(point, wanted));
  TRY(CopyFactor(point, rank, rows));
  point->tight = tight;
  if (wanted >= rank) return PointRefresh(point);
  TRY(Shake(point, FreshKey(&run->prover), 1, gentle_shake));
  if (tight) TRY(HoldRow(run));
  return Resettle(run);
}
