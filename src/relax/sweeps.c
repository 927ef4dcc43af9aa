/* Sweeps the packed rows of U, slice by slice.
 *
 * Given all other rows, the best row of U is its normalised gradient. A sweep turns each row to that and beyond, which
 * acts as momentum. The knapsack row enters through an augmented Lagrangian.
 *
 * The processes sweep one slice each at the same time, and exchange it before the next. So only the few pairs that lie
 * within one slice on two processes see an old row, and the rows' inertia makes up for those. */
#include "relax/sweeps.h"

#include "core/profile.h"
#include "linalg/dense.h"
#include "linalg/packed.h"
#include "linalg/slices.h"

/* With 16 slices, two processes need a third more sweeps than with 64. */
enum { MOST_SLICES = 64, ROWS_PER_SLICE = 256 };
/* The penalty on |w| - 1, as a multiple of the rows' own resistance to a change of |w|. */
static const double penalty_factor = 3;
/* In one sweep, the multiplier takes over this share of the penalty's force. */
static const double multiplier_rate = 0.5;
/* With less friction than this, rounding would heat the rows up. */
static const double least_friction = 0.008;
/* The inertia damps the rows too. A process alone has none, and gets this in its place. */
static const double lone_friction = 0.008;

typedef struct {
  Point *point;
  const Halt *halt;
  const Slices *slices;
  RowTurn turn;
  TurnRows turn_rows;
  int width;         /* of a packed row */
  Row w;             /* as of the last exchange */
  double multiplier; /* l */
  double stiffness;  /* of the penalty */
  double energy;     /* of the current sweep; see TurnSums */
  bool halted;
} Sweeper;

static uint32_t *PackedRow(const Sweeper *sweeper, int64_t i) {
  return sweeper->turn.rows + i * sweeper->turn.lines * LINE_WORDS;
}

static int AllocateRows(Sweeper *sweeper, Pool *pool) {
  const Model *model = sweeper->point->model;
  const int64_t rows = model->rows + model->profits.ghosts.count;
  TurnTerms *terms;
  float *unseen;
  TRY(ALLOCATE(pool, model->rows, terms));
  TRY(ALLOCATE(pool, model->rows, unseen));
  TRY(ALLOCATE(pool, rows * sweeper->turn.lines * LINE_WORDS, sweeper->turn.rows));
  TRY(SizesWithinSlices(sweeper->slices, unseen));
  for (int64_t i = 0; i < model->rows; i++)
    terms[i] =
        (TurnTerms){.field = (float)model->row_sums[i], .weight = (float)model->weights[i], .inertia = unseen[i] / 2};
  sweeper->turn.terms = terms;
  return 0;
}

static int PackFactor(Sweeper *sweeper) {
  const Point *point = sweeper->point;
  double u[MAX_RANK] = {0};
  for (int64_t i = 0; i < point->model->rows; i++) {
    const double *row = BlockRow(&point->factor, i);
    for (int k = 0; k < point->rank; k++) u[k] = 2 * row[k];
    u[0] -= 1;
    PackRow(sweeper->turn.lines, u, PackedRow(sweeper, i));
  }
  for (int slice = 0; slice < sweeper->slices->count; slice++)
    TRY(ExchangeSlice(sweeper->slices, slice, sweeper->turn.rows));
  return 0;
}

static void UnpackFactor(const Sweeper *sweeper) {
  const Point *point = sweeper->point;
  double u[MAX_RANK];
  for (int64_t i = 0; i < point->model->rows; i++) {
    double *row = BlockRow(&point->previous, i);
    UnpackRow(sweeper->turn.lines, PackedRow(sweeper, i), u);
    u[0] += 1;
    for (int k = 0; k < point->previous.shape.stride; k++) row[k] = u[k] / 2;
  }
}

/* A unit force along w moves |w| by the sum of |N_i|^2 / p_i. */
static int ChooseStiffness(Sweeper *sweeper) {
  const Point *point = sweeper->point;
  const Model *model = point->model;
  double compliance = 0;
  for (int64_t i = 0; i < model->rows; i++)
    compliance += pow(model->weights[i], 2) * (1 - pow(point->alignment[i], 2)) / point->scales[i];
  TRY(SumDoubles(model->team, &compliance, 1));
  sweeper->stiffness = point->tight && compliance > 0 ? penalty_factor / compliance : 0;
  return 0;
}

/* The multiplier with the penalty's force added. */
static double Force(const Sweeper *sweeper, const Row *w) {
  const double norm = sqrt(Dot(sweeper->width, w->at, w->at));
  return fmax(0, sweeper->multiplier + sweeper->stiffness * (norm - 1));
}

/* Each process takes the others to move w as it does, or all of them would correct the same error in full. */
static void TurnSlice(const Sweeper *sweeper, int slice, TurnSums *sums) {
  const int64_t end = SliceStart(sweeper->slices, slice + 1);
  Row load;
  RowTurn turn = sweeper->turn;
  turn.load = load.at;
  for (int64_t first = SliceStart(sweeper->slices, slice); first < end; first += TILE) {
    for (int k = 0; k < sweeper->width; k++) load.at[k] = sweeper->w.at[k] + turn.copies * sums->moved[k];
    turn.multiplier = (float)Force(sweeper, &load);
    sweeper->turn_rows(&turn, first, TileRows(first, end), sums);
  }
}

static int SweepSlice(Sweeper *sweeper, int slice) {
  enum { ENERGY, WANTS_HALT, MOVED };
  TurnSums sums = {0};
  TurnSlice(sweeper, slice, &sums);
  TRY(ExchangeSlice(sweeper->slices, slice, sweeper->turn.rows));

  double all[MOVED + MAX_RANK] = {[ENERGY] = sums.energy, [WANTS_HALT] = HaltWanted(sweeper->halt)};
  memcpy(all + MOVED, sums.moved, (size_t)sweeper->width * sizeof *all);
  TRY(SumDoubles(sweeper->point->model->team, all, MOVED + sweeper->width));
  for (int k = 0; k < sweeper->width; k++) sweeper->w.at[k] += all[MOVED + k];
  sweeper->energy += all[ENERGY];
  sweeper->halted = all[WANTS_HALT] > 0;

  const double rate = multiplier_rate / sweeper->slices->count;
  sweeper->multiplier += rate * (Force(sweeper, &sweeper->w) - sweeper->multiplier);
  return 0;
}

/* A row goes omega times as far as its best place. A friction of 1 stops it there. */
static int Sweep(Sweeper *sweeper, double friction, double *decrement) {
  IN_EVENT(Sweep);
  const double omega = 2 / (1 + friction);
  sweeper->turn.overshoot = (float)(1 - 1 / omega);
  sweeper->energy = 0;
  for (int slice = 0; slice < sweeper->slices->count && !sweeper->halted; slice++) TRY(SweepSlice(sweeper, slice));
  sweeper->point->model->profits.block_products++;
  *decrement = sweeper->halted ? INFINITY : sweeper->energy / (4 * omega * omega);
  return 0;
}

/* The friction falls as 1/k, as in Nesterov's method: each error is damped while the friction suits it. */
static int FollowPlan(Sweeper *sweeper, SweepPlan plan, double *decrement) {
  const double extra = sweeper->point->model->team.size == 1 ? lone_friction : 0;
  double friction = 1;
  for (int k = 1; k <= plan.count && !sweeper->halted; k++) {
    friction = fmin(1, extra + fmax(least_friction, 1.0 / (plan.earlier + k)));
    TRY(Sweep(sweeper, friction, decrement));
  }
  for (int k = 1; k <= CALMING_SWEEPS && !sweeper->halted; k++)
    TRY(Sweep(sweeper, pow(friction, 1 - (double)k / CALMING_SWEEPS), decrement));
  return 0;
}

static Sweeper SweeperFor(Point *point, const Halt *halt, const Slices *slices) {
  const Profits *profits = &point->model->profits;
  const int lines = LinesOfRank(point->rank);
  return (Sweeper){.point = point,
                   .halt = halt,
                   .slices = slices,
                   .turn = {.matrix = SingleRows(profits), .lines = lines, .copies = (float)point->model->team.size},
                   .turn_rows = TurnRowsFor(profits->kernels),
                   .width = lines * LINE_NUMBERS,
                   .w = point->w,
                   .multiplier = point->knapsack};
}

int SweepRows(Point *point, SweepPlan plan, double *decrement) {
  SCOPED_POOL(scratch);
  SCOPED_SLICES(slices);
  const Model *model = point->model;
  ASSERT(!model->profits.dense);
  const int count = (int)PetscClipInterval(model->items / model->team.size / ROWS_PER_SLICE, 1, MOST_SLICES);
  Sweeper sweeper = SweeperFor(point, plan.halt, &slices);
  BlockVacate(&point->cr);
  TRY(SlicesCreate(&model->profits, count, (size_t)sweeper.turn.lines * LINE_BYTES, &slices));
  TRY(Agree(model->team.comm, AllocateRows(&sweeper, &scratch)));
  TRY(PackFactor(&sweeper));
  TRY(ChooseStiffness(&sweeper));
  TRY(FollowPlan(&sweeper, plan, decrement));
  BlockVacate(&point->factor);
  UnpackFactor(&sweeper);
  return 0;
}
