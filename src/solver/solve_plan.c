/* What a solve may use: its settings, and the memory that they need. */
#include "core/machine.h"
#include "relax/rank_bounds.h"
#include "relax/sweep_step.h"
#include "solver/solve.h"

/* Above this many items the default gap is the looser one. */
enum { LARGE_ITEMS = 20000 };
static const double small_gap = 1e-6, large_gap = 1e-4;
/* Arrays with a double for each row: the point's, the multipliers', the slack's and SLEPc's basis. */
enum { ROW_ARRAYS = 48 };
/* Blocks of the factor's size: the point's, and those of each method. */
enum { POINT_BLOCKS = 3, GRADIENT_BLOCKS = 2, INNER_BLOCKS = 5 };
/* While it sweeps, a run holds only two of the point's blocks at a time, or the factor and its packed rows. */
enum { SWEPT_BLOCKS = 2 };
/* Bytes that the instance and the model hold for an entry of C, for a row, and for a cell of a dense C. */
enum { ENTRY_BYTES = 20, MODEL_ROW_BYTES = 96, CELL_BYTES = 12 };
/* Single precision pays once the inner iteration's data outgrow a core's cache. */
static const double cache_bytes = 1e6;
/* Of the first point's sum(min(x, 1 - x)), about this share is left when the rank is fitted. */
static const double lasting_share = 0.45;
/* A need for more memory than this is worth a line to the user. */
static const double notable_bytes = 2e8;
/* A model with fewer pairs, or a solve of fewer bytes, takes less memory than the libraries do, and goes unchecked. */
enum { CHECKED_PAIRS = 1000000 };
static const double unchecked_bytes = 16e6;

static int RefuseSize(const Solve *solve, double needed, double available) {
  const Session *session = solve->session;
  int code = 0;
  if (!(needed <= available))
    code = FAILURE("not enough memory: a process needs %.3g GB more for this solve, and has %.3g GB; use more nodes%s",
                   needed / 1e9, available / 1e9, session->options->rank ? " or a lower --rank" : "");
  return Agree(session->problem->team.comm, code);
}

/* Local columns and values in single precision; or the dense matrix in both. */
int CheckRoomForModel(const Solve *solve) {
  const SqkProblem *problem = solve->session->problem;
  const double entries = (double)problem->offsets[problem->rows];
  const double cells = (double)problem->rows * (double)problem->items;
  if (problem->pairs < CHECKED_PAIRS) return 0;
  double available;
  TRY(AvailableBytes(solve->session, &available));
  return RefuseSize(solve, entries > cells / 2 ? 4 * entries + 12 * cells : 8 * entries, available);
}

/* Ghost rows are packed for sending too, unless one neighbour takes all the rows. */
static double GhostCopies(const Model *model) {
  const bool packed = model->team.size > 2 || model->profits.ghosts.count < model->items - model->rows;
  return (double)model->profits.ghosts.count * (packed ? 2 : 1);
}

/* Bytes for each of the factor's columns: the point's blocks of doubles and the method's own. The two that are
 * multiplied have ghosts. */
static double ColumnBytes(const Model *model, Method method, bool single) {
  const double inner = single ? 4 : 8;
  const int inner_blocks = method == METHOD_BB ? GRADIENT_BLOCKS : INNER_BLOCKS;
  return (double)model->rows * (8 * POINT_BLOCKS + inner_blocks * inner) + GhostCopies(model) * (8 + inner);
}

static double SweptColumnBytes(const Model *model) {
  return 8 * (SWEPT_BLOCKS * (double)model->rows + GhostCopies(model));
}

/* Blocks that take no memory are still mapped, and `ulimit -v` counts them. */
static double MappedColumnBytes(const Model *model) {
  return 8 * POINT_BLOCKS * (double)model->rows + 8 * GhostCopies(model) +
         2 * ((double)model->rows + GhostCopies(model));
}

/* The vectors, the panels, and the larger of the Cholesky factor and the search's core. */
static double FixedBytes(const Model *model) {
  const double order = (double)model->items + 1;
  const double search = 12 * (double)model->profits.entries + 40 * order;
  const double panels = model->profits.wants_panels ? sizeof(PanelEntry) * (double)model->profits.entries : 0;
  return 8.0 * ROW_ARRAYS * (double)model->rows + panels +
         fmax(model->items <= CHOLESKY_ITEMS ? 8 * order * order : 0, search);
}

static double ModelBytes(const Model *model) {
  const double cells = model->profits.dense ? (double)model->rows * (double)model->items : 0;
  return ENTRY_BYTES * (double)model->profits.entries + MODEL_ROW_BYTES * (double)model->rows + CELL_BYTES * cells;
}

/* Of the factor and all that goes with its columns. A narrow factor is never swept. */
static double FactorBytes(const Model *model, const RelaxSettings *settings, int rank) {
  const double column = ColumnBytes(model, settings->method, settings->single);
  if (rank <= NARROW_RANK || !SweepsSuffice(model, settings)) return column * StrideOfRank(rank);
  return fmax(column * LANES, SweptColumnBytes(model) * StrideOfRank(rank));
}

static bool PrefersSingle(const Model *model, Method method) {
  const double bytes =
      (12.0 * 2 * (double)model->kept->pairs + INNER_BLOCKS * 8.0 * LANES * (double)model->items) / model->team.size;
  return method == METHOD_TRUST_REGION && bytes > cache_bytes;
}

static RelaxSettings SettingsFromOptions(const Model *model, const SqkOptions *options) {
  const double usual_gap = model->original->items > LARGE_ITEMS ? large_gap : small_gap;
  const int64_t most = options->max_rank ? options->max_rank : MAX_RANK;
  return (RelaxSettings){
      .method = options->method,
      .stop = options->stop,
      .gap = options->gap > 0 ? options->gap : usual_gap,
      .kkt_tolerance = options->kkt_tolerance,
      .fixed_rank = (int)options->rank,
      .rank_limit = (int)(options->rank ? options->rank : PetscMin(SufficientRank(model->items), most)),
      .single = PrefersSingle(model, options->method),
      .seed = (uint64_t)options->seed};
}

/* Asking the system takes longer than a small solve's proof. */
static int RoomUpTo(const Solve *solve, double most_needed, double *bytes) {
  TRY(MaxDoubles(solve->model.team, &most_needed, 1));
  *bytes = INFINITY;
  return most_needed < unchecked_bytes && solve->session->options->memory <= 0 ? 0
                                                                               : AvailableBytes(solve->session, bytes);
}

static int WholeChunks(double columns) { return (int)fmin(MAX_RANK, LANES * floor(columns / LANES)); }

/* Lowers the rank's limits to what the memory and PETSc's indices allow. */
static int LimitRank(const Solve *solve, RelaxSettings *settings) {
  enum { AS_PLANNED, IN_DOUBLE, SWEPT, COUNT };
  const Model *model = &solve->model;
  const int least_rank = settings->fixed_rank ? settings->fixed_rank : LANES;
  const double fixed = FixedBytes(model);
  const double columns[COUNT] = {ColumnBytes(model, settings->method, settings->single),
                                 ColumnBytes(model, settings->method, false), SweptColumnBytes(model)};
  double available;
  TRY(RoomUpTo(solve, fixed + columns[IN_DOUBLE] * StrideOfRank(PetscMax(least_rank, settings->rank_limit)),
               &available));
  TRY(RefuseSize(solve, fixed + FactorBytes(model, settings, least_rank), available));
  double ranks[COUNT]; /* negated, so that the reduction finds the least */
  for (int k = 0; k < COUNT; k++) ranks[k] = (fixed - available) / fmax(columns[k], 1);
  ranks[SWEPT] = fmax(ranks[SWEPT], (fixed - FreeAddressSpace()) / fmax(MappedColumnBytes(model), 1));
  TRY(MaxDoubles(model->team, ranks, COUNT));
  const int indexable = WholeChunks((double)PETSC_MAX_INT / fmax((double)model->items, 1));
  if (indexable < least_rank) return FAILURE("a factor of this size needs a PETSc with 64-bit indices");

  const int wanted = PetscMin(settings->rank_limit, indexable);
  const int swept = PetscMin(wanted, WholeChunks(-ranks[SWEPT]));
  settings->inner_rank_limit = PetscMin(wanted, WholeChunks(-ranks[AS_PLANNED]));
  settings->double_rank_limit = PetscMin(settings->inner_rank_limit, WholeChunks(-ranks[IN_DOUBLE]));
  settings->rank_limit = SweepsSuffice(model, settings) && swept > NARROW_RANK ? swept : settings->inner_rank_limit;
  return 0;
}

int PlanRelaxation(Solve *solve, RelaxSettings *settings) {
  const SqkOptions *options = solve->session->options;
  if (options->max_rank && options->rank > options->max_rank) return BAD_INPUT("--rank is above --max-rank");
  *settings = SettingsFromOptions(&solve->model, options);
  const int wanted = settings->rank_limit;
  TRY(LimitRank(solve, settings));
  solve->rank_is_cut = settings->rank_limit < wanted;
  return 0;
}

static int LikelyRank(const Relaxation *run) {
  if (run->policy.rank_fitted) return run->point.rank;
  const double fractionality = lasting_share * pow(run->point.binary_distance, 2);
  return PetscMax(run->point.rank, FittedRank(run->model, &run->settings, fractionality));
}

int EstimateMemory(Solve *solve) {
  const Model *model = &solve->model;
  const RelaxSettings *settings = &solve->run.settings;
  const int rank = LikelyRank(&solve->run);
  solve->estimated_bytes = ModelBytes(model) + FixedBytes(model) + FactorBytes(model, settings, rank);
  TRY(MaxDoubles(model->team, &solve->estimated_bytes, 1));
  if (!solve->session->options->quiet && (solve->estimated_bytes > notable_bytes || solve->rank_is_cut))
    Tell(solve->session, "a process is likely to need %.2g GB, at rank %d; the rank may reach %d",
         solve->estimated_bytes / 1e9, rank, settings->rank_limit);
  return 0;
}
