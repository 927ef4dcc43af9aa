/* Writes and reads result files, converting between the model's units and the user's. */
#include "io/hdf5/result.h"

#include "io/hdf5/item_names.h"

static const StoreLabel label = {.kind = "result", .version = 1};
static const char selection_name[] = "/selection", factor_name[] = "/factor",
                  fingerprint_name[] = "/provenance/fingerprint";
static const char bound_name[] = "/certificate/bound", items_name[] = "/certificate/item_multipliers";
static const char knapsack_name[] = "/certificate/knapsack_multiplier", scaling_name[] = "/certificate/scaling";
static const char unit_knapsack_name[] = "/certificate/unit_knapsack_multiplier";

static int FingerprintText(const SqkProblem *problem, char text[FINGERPRINT_BYTES]) {
  uint64_t fingerprint;
  TRY(ProblemFingerprint(problem, &fingerprint));
  snprintf(text, FINGERPRINT_BYTES, "%016" PRIx64, fingerprint);
  return 0;
}

int ProvenanceFields(const SqkProblem *problem, Provenance *provenance, Field fields[PROVENANCE_FIELDS]) {
  fields[0] = ScalarField("/summary", STORE_TEXT, provenance->summary);
  fields[1] = ScalarField("/provenance/version", STORE_TEXT, SQK_VERSION);
  fields[2] = ScalarField("/provenance/options", STORE_TEXT, provenance->options);
  fields[3] = ScalarField(fingerprint_name, STORE_TEXT, provenance->fingerprint);
  return FingerprintText(problem, provenance->fingerprint);
}

static Field ItemField(const Model *model, const char *name, StoreType type, const void *rows) {
  return VectorField(name, type, model->original->items, model->original->first, model->original->rows, rows);
}

static Field FactorField(const Model *model, int64_t rank, int64_t stride, const double *rows) {
  Field field = ItemField(model, factor_name, STORE_DOUBLE, rows);
  field.dimensions = 2;
  field.columns = rank;
  field.stride = stride;
  return field;
}

static int ToUser(const Model *model, Pool *pool, const double *rows, double **converted) {
  TRY(ALLOCATE(pool, model->original->rows, *converted));
  ExpandRows(model, rows, sizeof *rows, *converted);
  for (int64_t i = 0; i < model->original->rows; i++) (*converted)[i] /= model->scale;
  return 0;
}

static double PerSquaredCapacity(double unit_knapsack, double capacity) {
  return unit_knapsack > 0 ? unit_knapsack / capacity / capacity : 0;
}

int WriteResult(const Model *model, const char *path, ResultContents contents) {
  SCOPED_POOL(scratch);
  const SqkProblem *problem = model->original;
  const Multipliers *certificate = contents.certificate;
  const int64_t stride = contents.factor->shape.stride;
  double *factor = contents.factor->data, *items, *scaling;
  Provenance provenance = {.summary = contents.summary, .options = contents.options};
  if (model->restricted) {
    TRY(Agree(model->team.comm, ALLOCATE(&scratch, problem->rows * stride, factor)));
    ExpandRows(model, contents.factor->data, BlockRowBytes(contents.factor->shape), factor);
  }
  TRY(ToUser(model, &scratch, certificate->items, &items));
  TRY(ToUser(model, &scratch, certificate->scaling, &scaling));
  const double bound = UnscaledBound(model, certificate->bound);
  const double unit_knapsack = certificate->knapsack / model->scale;
  const double knapsack = PerSquaredCapacity(unit_knapsack, problem->capacity);
  Field fields[] = {[HISTORY_COLUMNS + PROVENANCE_FIELDS] =
                        ItemField(model, selection_name, STORE_BYTE, contents.selection + problem->first),
                    FactorField(model, contents.rank, stride, factor),
                    ScalarField(bound_name, STORE_DOUBLE, &bound),
                    ScalarField(knapsack_name, STORE_DOUBLE, &knapsack),
                    ScalarField(unit_knapsack_name, STORE_DOUBLE, &unit_knapsack),
                    ItemField(model, items_name, STORE_DOUBLE, items),
                    ItemField(model, scaling_name, STORE_DOUBLE, scaling),
                    {0} /* for the names */};
  int count = sizeof fields / sizeof *fields - 1;
  TRY(AppendNamesField(problem, &scratch, fields, &count));
  TRY(ProvenanceFields(problem, &provenance, fields + HISTORY_COLUMNS));
  HistoryFields(model->team, contents.history, fields);
  return StoreWrite(model->team, path, NULL, label, fields, count);
}

int OpenResultOrProof(Team team, const char *path, Store **store, bool *is_proof) {
  StoreFault fault = STORE_DAMAGED;
  const int code = StoreOpen(team, path, proof_label, false, store, &fault);
  *is_proof = code == 0;
  return code && fault == STORE_FOREIGN ? StoreOpen(team, path, exact_result_label, false, store, NULL) : code;
}

bool IsResultOfSolve(Store *store) { return !StoreHas(store, "/history/nodes"); }

int ResultItems(Store *store, int64_t *items) {
  Field shape = {.name = selection_name};
  TRY(StoreShape(store, &shape));
  *items = shape.rows;
  return 0;
}

int CheckResultItems(Store *store, const SqkProblem *problem, const char *path) {
  int64_t items;
  TRY(ResultItems(store, &items));
  if (items == problem->items) return 0;
  return BAD_INPUT("%s: this result has %" PRId64 " items, and the instance %" PRId64, path, items, problem->items);
}

static int ReadWholeSelection(Store *store, const SqkProblem *problem, const char *path, uint8_t *chosen) {
  const int64_t items = problem->items;
  if (!StoreHas(store, selection_name)) return BAD_INPUT("%s: this result has no selection", path);
  TRY(CheckResultItems(store, problem, path));
  TRY(StoreRead(store, VectorField(selection_name, STORE_BYTE, items, 0, items, chosen)));
  for (int64_t i = 0; i < items; i++) chosen[i] = chosen[i] != 0;
  return 0;
}

int ReadStoredSelection(const SqkProblem *problem, const char *path, uint8_t *chosen) {
  Store *store;
  bool is_proof;
  TRY(OpenResultOrProof(problem->team, path, &store, &is_proof));
  const int code = ReadWholeSelection(store, problem, path, chosen);
  StoreClose(store);
  return code;
}

int ReadResultSelection(Store *store, const Model *model, Pool *pool, double **original_rows) {
  TRY(ALLOCATE(pool, model->original->rows, *original_rows));
  return StoreRead(store, ItemField(model, selection_name, STORE_DOUBLE, *original_rows));
}

int ReadResultFactor(Store *store, const Model *model, Pool *pool, int *rank, double **rows) {
  Field shape = {.name = factor_name};
  TRY(StoreShape(store, &shape));
  *rank = (int)PetscMax(1, PetscMin(shape.columns, MAX_RANK));
  TRY(Agree(model->team.comm, ALLOCATE(pool, model->original->rows * *rank, *rows)));
  TRY(StoreRead(store, FactorField(model, *rank, 0, *rows)));
  CompactRows(model, *rows, (size_t)*rank * sizeof **rows, *rows);
  return 0;
}

static int FromUser(Store *store, const Model *model, const char *name, double *rows) {
  SCOPED_POOL(scratch);
  double *original;
  TRY(ALLOCATE(&scratch, model->original->rows, original));
  TRY(StoreRead(store, ItemField(model, name, STORE_DOUBLE, original)));
  CompactRows(model, original, sizeof *original, rows);
  for (int64_t i = 0; i < model->rows; i++) rows[i] *= model->scale;
  return 0;
}

/* At an extreme capacity the multiplier in the user's units overflows or vanishes. The one for a capacity of 1 serves
 * wherever the file has it and the two agree. */
static int ReadKnapsackMultiplier(Store *store, double capacity, double *unit_knapsack) {
  double knapsack = 0;
  TRY(StoreRead(store, ScalarField(knapsack_name, STORE_DOUBLE, &knapsack)));
  if (StoreHas(store, unit_knapsack_name)) {
    TRY(StoreRead(store, ScalarField(unit_knapsack_name, STORE_DOUBLE, unit_knapsack)));
    if (PerSquaredCapacity(*unit_knapsack, capacity) == knapsack) return 0;
  }
  *unit_knapsack = knapsack * capacity * capacity;
  return 0;
}

int ReadResultCertificate(Store *store, const Model *model, Multipliers *certificate) {
  TRY(StoreRead(store, ScalarField(bound_name, STORE_DOUBLE, &certificate->bound)));
  TRY(ReadKnapsackMultiplier(store, model->original->capacity, &certificate->knapsack));
  certificate->bound *= model->scale;
  certificate->knapsack *= model->scale;
  TRY(FromUser(store, model, items_name, certificate->items));
  return StoreHas(store, scaling_name) ? FromUser(store, model, scaling_name, certificate->scaling) : 0;
}

int ResultMatches(Store *store, const SqkProblem *problem, bool *matches) {
  SCOPED_POOL(scratch);
  char expected[FINGERPRINT_BYTES];
  const char *found = expected;
  TRY(FingerprintText(problem, expected));
  if (StoreHas(store, fingerprint_name)) TRY(StoreReadText(store, fingerprint_name, &scratch, &found));
  *matches = strcmp(found, expected) == 0;
  return 0;
}
