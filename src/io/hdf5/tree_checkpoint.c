/* Writes and reads the checkpoints of the tree. */
#include "io/hdf5/tree_checkpoint.h"

static const StoreLabel label = {.kind = "tree-checkpoint", .version = 1, .seldom_read = true};
static const char open_name[] = "/tree/open_nodes";
enum { LISTED_FIELDS = 8 };

/* One list for writing and reading, with the `count` items from `first` on. These names are the file format. */
static void ListFields(int64_t items, int64_t first, int64_t count, TreeCheckpoint *checkpoint, Field *fields) {
  const Field list[LISTED_FIELDS] = {
      ScalarField("/run/fingerprint", STORE_INT64, &checkpoint->fingerprint),
      ScalarField("/run/found", STORE_INT64, &checkpoint->found),
      ScalarField("/tree/planted", STORE_INT64, &checkpoint->planted),
      ScalarField("/tree/has_proof", STORE_INT64, &checkpoint->has_proof),
      ScalarField("/tree/randomised", STORE_INT64, &checkpoint->randomised),
      ScalarField("/tree/finished_nodes", STORE_INT64, &checkpoint->finished_nodes),
      VectorField("/selection", STORE_BYTE, items, first, count, checkpoint->selection + first),
      VectorField("/tree/fates", STORE_BYTE, items, first, count, checkpoint->fates + first)};
  memcpy(fields, list, sizeof list);
}

int WriteTreeCheckpoint(const SqkProblem *problem, const char *path, bool keep_previous, TreeCheckpoint *checkpoint) {
  enum { OPEN = LISTED_FIELDS, PROOF, HISTORY = PROOF + PROOF_FIELDS, COUNT = HISTORY + HISTORY_COLUMNS };
  const Team team = problem->team;
  Field fields[COUNT];
  ListFields(problem->items, problem->first, problem->rows, checkpoint, fields);
  TRY(JoinedField(team, open_name, STORE_BYTE, checkpoint->open_bytes, checkpoint->open_nodes, &fields[OPEN]));
  TRY(ProofFields(team, &checkpoint->proof, fields + PROOF));
  HistoryFields(team, checkpoint->history, fields + HISTORY);
  return WriteWithFallback(team, path, keep_previous, label, fields, COUNT);
}

typedef struct {
  const SqkProblem *problem;
  Pool *pool;
  TreeCheckpoint *checkpoint;
} Reading;

static int AllocateArrays(const Reading *reading) {
  TreeCheckpoint *checkpoint = reading->checkpoint;
  PoolEmpty(reading->pool);
  TRY(ALLOCATE(reading->pool, reading->problem->items, checkpoint->selection));
  TRY(ALLOCATE(reading->pool, reading->problem->items, checkpoint->fates));
  return ALLOCATE(reading->pool, checkpoint->open_bytes, checkpoint->open_nodes);
}

static int ReadFields(Store *store, const char *path, void *context) {
  const Reading *reading = context;
  const SqkProblem *problem = reading->problem;
  TreeCheckpoint *checkpoint = reading->checkpoint;
  Field fields[LISTED_FIELDS];
  Field open = {.name = open_name};
  TRY(StoreShape(store, &open));
  checkpoint->open_bytes = open.rows;
  TRY(Agree(problem->team.comm, AllocateArrays(reading)));
  TRY(StoreRead(store, VectorField(open_name, STORE_BYTE, open.rows, 0, open.rows, checkpoint->open_nodes)));
  ListFields(problem->items, 0, problem->items, checkpoint, fields);
  for (int k = 0; k < LISTED_FIELDS; k++) TRY(StoreRead(store, fields[k]));
  TRY(ReadProofFields(problem->team, store, path, reading->pool, &checkpoint->proof));
  return HistoryRead(store, checkpoint->history);
}

int ReadTreeCheckpoint(const SqkProblem *problem, const char *path, Pool *pool, TreeCheckpoint *checkpoint,
                       Found *found) {
  Reading reading = {problem, pool, checkpoint};
  return ReadWithFallback(problem->team, path, (CheckpointReader){label, checkpoint->fingerprint, ReadFields, &reading},
                          found);
}
