/* What a solve may use: its settings, and the memory that they need. */
#include "core/machine.h"
#include "relax/rank.h"
#include "solver/session.h"

/* Above this many items the default gap is the looser one. */
enum { LARGE_ITEMS = 20000 };
static const double small_gap = 1e-6, large_gap = 1e-4;
/* Of the free memory; the rest is for the libraries and for error in the estimate. */
static const double usable_share = 0.9;
/* Arrays with a double for each row: the point's, the multipliers', the slack's and SLEPc's basis. */
enum { ROW_ARRAYS = 48 };
/* Single precision pays once the inner iteration's data outgrow a core's cache. */
static const double cache_bytes = 1e6;

static int AvailableBytes(const Session *session, double *bytes) {
  *bytes = 1e9 * session->options->memory;
  if (*bytes > 0) return 0;
  TRY(FreeMemoryShare(session->problem->team, bytes));
  *bytes *= usable_share;
  return 0;
}

static int RefuseSize(const Session *session, double needed, double available) {
  return Agree(
      session->problem->team.comm,
      needed <= available
          ? 0
          : FAILURE("not enough memory: a process needs %.3g GB more for this solve, and has %.3g GB; use more nodes%s",
                    needed / 1e9, available / 1e9, session->options->rank ? " or a lower --rank" : ""));
}

/* Local columns and values in single precision; or the dense matrix in both. */
int CheckRoomForModel(const Session *session) {
  const SqkProblem *problem = session->problem;
  const double entries = (double)problem->offsets[problem->rows],
               cells = (double)problem->rows * (double)problem->items;
  if (problem->pairs < 1000000) return 0;
  double available;
  TRY(AvailableBytes(session, &available));
  return RefuseSize(session, entries > cells / 2 ? 4 * entries + 12 * cells : 8 * entries, available);
}

/* Bytes for each of the factor's columns: three blocks of doubles and the iteration's own. The two that are multiplied
 * have ghosts, which are packed for sending too unless one neighbour takes all the rows. */
static double ColumnBytes(const Model *model, Method method, bool single) {
  const double inner = single ? 4 : 8, rows = (double)model->rows, ghosts = (double)model->profits.ghosts.count;
  const bool packed = model->team.size > 2 || model->profits.ghosts.count < model->items - model->rows;
  return rows * (24 + (method == METHOD_BB ? 2 : 5) * inner) + ghosts * (8 + inner) * (packed ? 2 : 1);
}

/* The vectors, and the larger of the Cholesky factor and the search's core. */
static double FixedBytes(const Model *model) {
  const double order = (double)model->items + 1, search = 12 * (double)model->profits.entries + 40 * order;
  return 8.0 * ROW_ARRAYS * (double)model->rows + fmax(model->items <= CHOLESKY_ITEMS ? 8 * order * order : 0, search);
}

static bool PrefersSingle(const Model *model, Method method) {
  const double bytes =
      (12.0 * 2 * (double)model->kept->pairs + 5 * 8.0 * LANES * (double)model->items) / model->team.size;
  return method == METHOD_TRUST_REGION && bytes > cache_bytes;
}

int PlanRelaxation(Session *session, RelaxSettings *settings) {
  const SqkOptions *options = session->options;
  const Model *model = &session->model;
  if (options->max_rank && options->rank > options->max_rank) return BAD_INPUT("--rank is above --max-rank");
  const double gap = options->gap > 0 ? options->gap : session->problem->items > LARGE_ITEMS ? large_gap : small_gap;
  const int wanted =
      options->rank ? (int)options->rank
                    : (int)PetscMin(SufficientRank(model->items), options->max_rank ? options->max_rank : MAX_RANK);
  *settings = (RelaxSettings){options->method,
                              options->stop,
                              gap,
                              options->kkt_tolerance,
                              (int)options->rank,
                              .single = PrefersSingle(model, options->method),
                              .seed = (uint64_t)options->seed};
  double available;
  TRY(AvailableBytes(session, &available));
  const double fixed = FixedBytes(model), column = ColumnBytes(model, options->method, settings->single);
  TRY(RefuseSize(session, fixed + column * StrideOfRank(options->rank ? wanted : 1), available));
  double negated_ranks[2] = {(fixed - available) / fmax(column, 1),
                             (fixed - available) / fmax(ColumnBytes(model, options->method, false), 1)};
  TRY(MaxDoubles(model->team, negated_ranks, 2));
  const double indexable = LANES * floor((double)PETSC_MAX_INT / fmax((double)model->items, 1) / LANES);
  if (indexable < (options->rank ? wanted : LANES))
    return FAILURE("a factor of this size needs a PETSc with 64-bit indices");
  settings->rank_limit = (int)fmin(fmin(wanted, indexable), LANES * floor(-negated_ranks[0] / LANES));
  settings->double_rank_limit = (int)fmin(settings->rank_limit, LANES * floor(-negated_ranks[1] / LANES));

  double bytes[2] = {fixed + column * StrideOfRank(FirstRank(model, settings)), column};
  TRY(MaxDoubles(model->team, bytes, 2));
  session->estimated_bytes = bytes[0];
  if (!options->quiet && (bytes[0] > 2e8 || settings->rank_limit < wanted))
    Tell(session,
         "a process needs about %.2g GB more at rank %d, and %.2g GB for each further column; the rank may reach %d",
         bytes[0] / 1e9, FirstRank(model, settings), bytes[1] / 1e9, settings->rank_limit);
  return 0;
}
