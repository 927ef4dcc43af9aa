/* What a solve may use: its settings, and the memory that they need. */
#include "relax/rank_bounds.h"
#include "solver/solve.h"

/* Above this many items the default gap is the looser one. */
enum { LARGE_ITEMS = 20000 };
static const double small_gap = 1e-6, large_gap = 1e-4;
/* Arrays with a double for each row: the point's, the multipliers', the slack's and SLEPc's basis. */
enum { ROW_ARRAYS = 48 };
/* Blocks of the factor's size: the point's, and those of each method. */
enum { POINT_BLOCKS = 3, GRADIENT_BLOCKS = 2, INNER_BLOCKS = 5 };
/* Single precision pays once the inner iteration's data outgrow a core's cache. */
static const double cache_bytes = 1e6;
/* A need for more memory than this is worth a line to the user. */
static const double notable_bytes = 2e8;
/* A model with fewer pairs takes less memory than the libraries do, and is built unchecked. */
enum { CHECKED_PAIRS = 1000000 };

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

/* Bytes for each of the factor's columns: the point's blocks of doubles and the method's own. The two that are
 * multiplied have ghosts, which are packed for sending too unless one neighbour takes all the rows. */
static double ColumnBytes(const Model *model, Method method, bool single) {
  const double inner = single ? 4 : 8;
  const double rows = (double)model->rows;
  const double ghosts = (double)model->profits.ghosts.count;
  const bool packed = model->team.size > 2 || model->profits.ghosts.count < model->items - model->rows;
  return rows * (8 * POINT_BLOCKS + (method == METHOD_BB ? GRADIENT_BLOCKS : INNER_BLOCKS) * inner) +
         ghosts * (8 + inner) * (packed ? 2 : 1);
}

/* The vectors, and the larger of the Cholesky factor and the search's core. */
static double FixedBytes(const Model *model) {
  const double order = (double)model->items + 1;
  const double search = 12 * (double)model->profits.entries + 40 * order;
  return 8.0 * ROW_ARRAYS * (double)model->rows + fmax(model->items <= CHOLESKY_ITEMS ? 8 * order * order : 0, search);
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

/* Lowers the rank's limits to what the memory and PETSc's indices allow. */
static int LimitRank(const Solve *solve, RelaxSettings *settings) {
  enum { AS_PLANNED, IN_DOUBLE, COUNT };
  const Model *model = &solve->model;
  const int least_rank = settings->fixed_rank ? settings->fixed_rank : LANES;
  const double fixed = FixedBytes(model);
  const double column = ColumnBytes(model, settings->method, settings->single);
  const double double_column = ColumnBytes(model, settings->method, false);
  double available;
  TRY(AvailableBytes(solve->session, &available));
  TRY(RefuseSize(solve, fixed + column * StrideOfRank(least_rank), available));
  /* Negated, so that the reduction finds the least. */
  double ranks[COUNT] = {(fixed - available) / fmax(column, 1), (fixed - available) / fmax(double_column, 1)};
  TRY(MaxDoubles(model->team, ranks, COUNT));
  const double indexable = LANES * floor((double)PETSC_MAX_INT / fmax((double)model->items, 1) / LANES);
  if (indexable < least_rank) return FAILURE("a factor of this size needs a PETSc with 64-bit indices");
  settings->rank_limit = (int)fmin(fmin(settings->rank_limit, indexable), LANES * floor(-ranks[AS_PLANNED] / LANES));
  settings->double_rank_limit = (int)fmin(settings->rank_limit, LANES * floor(-ranks[IN_DOUBLE] / LANES));
  return 0;
}

static int EstimateMemory(Solve *solve, const RelaxSettings *settings, bool rank_is_cut) {
  enum { AT_FIRST, PER_COLUMN, COUNT };
  const Model *model = &solve->model;
  const int first_rank = FirstRank(model, settings);
  const double column = ColumnBytes(model, settings->method, settings->single);
  double bytes[COUNT] = {FixedBytes(model) + column * StrideOfRank(first_rank), column};
  TRY(MaxDoubles(model->team, bytes, COUNT));
  solve->estimated_bytes = bytes[AT_FIRST];
  if (!solve->session->options->quiet && (bytes[AT_FIRST] > notable_bytes || rank_is_cut))
    Tell(solve->session,
         "a process needs about %.2g GB more at rank %d, and %.2g GB for each further column; the rank may reach %d",
         bytes[AT_FIRST] / 1e9, first_rank, bytes[PER_COLUMN] / 1e9, settings->rank_limit);
  return 0;
}

int PlanRelaxation(Solve *solve, RelaxSettings *settings) {
  const SqkOptions *options = solve->session->options;
  if (options->max_rank && options->rank > options->max_rank) return BAD_INPUT("--rank is above --max-rank");
  *settings = SettingsFromOptions(&solve->model, options);
  const int wanted = settings->rank_limit;
  TRY(LimitRank(solve, settings));
  return EstimateMemory(solve, settings, settings->rank_limit < wanted);
}
