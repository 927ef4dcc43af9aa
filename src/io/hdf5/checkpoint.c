/* Writes and reads the checkpoints of the relaxation and its search. */
#include "io/hdf5/checkpoint.h"

static const StoreLabel label = {.kind = "checkpoint", .version = 1, .seldom_read = true};
enum { MOST_FIELDS = 64 };

/* One list for writing and reading. These names are the file format: a new one needs a new version, and a default for
 * older files. */
static int ListFields(const Model *model, Checkpoint *checkpoint, Field *fields) {
#define TYPE_OF(place) _Generic(checkpoint->place, double : STORE_DOUBLE, int64_t : STORE_INT64)
#define SCALAR(name, place) ScalarField(name, TYPE_OF(place), &checkpoint->place)
#define ROWS(name, type, place) VectorField(name, type, model->items, model->first, model->rows, checkpoint->place)
  Field factor = ROWS("/factor", STORE_DOUBLE, factor);
  factor.dimensions = 2;
  factor.columns = checkpoint->rank;
  factor.stride = checkpoint->stride;
  const Field list[] = {factor,
                        ROWS("/selection", STORE_BYTE, chosen),
                        ROWS("/certificate/item_multipliers", STORE_DOUBLE, certificate.items),
                        ROWS("/certificate/scaling", STORE_DOUBLE, certificate.scaling),
                        SCALAR("/certificate/total_scaling", certificate.total_scaling),
                        SCALAR("/certificate/knapsack_multiplier", certificate.knapsack),
                        SCALAR("/certificate/bound", certificate.bound),
                        SCALAR("/certificate/proof", proof),
                        SCALAR("/run/fingerprint", fingerprint),
                        SCALAR("/run/goal", goal),
                        SCALAR("/run/relaxed", relaxed),
                        SCALAR("/run/status", status),
                        SCALAR("/run/value", value),
                        SCALAR("/run/tight", tight),
                        SCALAR("/run/draws", draws),
                        SCALAR("/run/products", products),
                        SCALAR("/run/eigen_products", eigen_products),
                        SCALAR("/kkt/primal", residues.primal),
                        SCALAR("/kkt/dual", residues.dual),
                        SCALAR("/kkt/gap", residues.gap),
                        SCALAR("/search/round", search.round),
                        SCALAR("/search/confirmations", search.confirmations),
                        SCALAR("/search/finished", search.finished),
                        SCALAR("/relax/radius", policy.radius),
                        SCALAR("/relax/tolerance", policy.tolerance),
                        SCALAR("/relax/kkt_gradient", policy.kkt_gradient),
                        SCALAR("/relax/delta", policy.delta),
                        SCALAR("/relax/best_stationarity", policy.progress.stationarity),
                        SCALAR("/relax/best_value", policy.progress.value),
                        SCALAR("/relax/headway_products", policy.progress.products),
                        SCALAR("/relax/idle_steps", policy.progress.idle_steps),
                        SCALAR("/relax/iterations", work.iterations),
                        SCALAR("/relax/inner_iterations", work.inner_iterations),
                        SCALAR("/relax/inner_allreductions", work.inner_allreductions),
                        SCALAR("/relax/escapes", work.escapes),
                        SCALAR("/relax/rescues", policy.rescues),
                        SCALAR("/relax/rank_changes", policy.rank_changes),
                        SCALAR("/relax/fitted", policy.rank_fitted),
                        SCALAR("/relax/shrunk", policy.rank_shrunk),
                        SCALAR("/relax/failed_proofs", policy.failed_proofs),
                        SCALAR("/relax/releases", policy.row_releases),
                        SCALAR("/relax/single", policy.single),
                        SCALAR("/relax/tested_binary", policy.tested_binary)};
  _Static_assert(sizeof list / sizeof *list + HISTORY_COLUMNS <= MOST_FIELDS, "too many fields");
  memcpy(fields, list, sizeof list);
  return sizeof list / sizeof *list;
}

int WriteCheckpoint(const Model *model, const char *path, bool keep_previous, Checkpoint *checkpoint) {
  Field fields[MOST_FIELDS];
  const int count = ListFields(model, checkpoint, fields);
  HistoryFields(model->team, checkpoint->history, fields + count);
  return WriteWithFallback(model->team, path, keep_previous, label, fields, count + HISTORY_COLUMNS);
}

static int AllocateArrays(const Model *model, Pool *pool, Checkpoint *checkpoint) {
  PoolEmpty(pool);
  TRY(ALLOCATE(pool, model->rows * checkpoint->rank, checkpoint->factor));
  TRY(ALLOCATE(pool, model->rows, checkpoint->chosen));
  return MultipliersAllocate(model, pool, &checkpoint->certificate);
}

typedef struct {
  const Model *model;
  Pool *pool;
  Checkpoint *checkpoint;
} Reading;

static int ReadFields(Store *store, const char *path, void *context) {
  const Reading *reading = context;
  const Model *model = reading->model;
  Checkpoint *checkpoint = reading->checkpoint;
  Field fields[MOST_FIELDS] = {{.name = "/factor"}};
  TRY(StoreShape(store, fields));
  if (fields[0].columns < 1 || fields[0].columns > MAX_RANK) return BAD_INPUT("%s: the factor has no valid rank", path);
  checkpoint->rank = fields[0].columns;
  checkpoint->stride = checkpoint->rank;
  TRY(Agree(model->team.comm, AllocateArrays(model, reading->pool, checkpoint)));
  const int count = ListFields(model, checkpoint, fields);
  for (int k = 0; k < count; k++) TRY(StoreRead(store, fields[k]));
  return HistoryRead(store, checkpoint->history);
}

int ReadCheckpoint(const Model *model, const char *path, Pool *pool, Checkpoint *checkpoint, Found *found) {
  Reading reading = {model, pool, checkpoint};
  return ReadWithFallback(model->team, path, (CheckpointReader){label, checkpoint->fingerprint, ReadFields, &reading},
                          found);
}
