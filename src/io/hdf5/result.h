/* Result files, in the user's units and order, to and from the model's. All collective. */
#ifndef SQK_IO_HDF5_RESULT_H
#define SQK_IO_HDF5_RESULT_H

#include "certify/multipliers.h"
#include "io/hdf5/history.h"

/* The exact solver's result has no factor and no certificate, which version 1 promises. */
static const StoreLabel exact_result_label = {.kind = "result", .version = 2};
static const StoreLabel proof_label = {.kind = "proof", .version = 1};

enum { FINGERPRINT_BYTES = 17, PROVENANCE_FIELDS = 4 };

/* What every result and proof says of itself. */
typedef struct {
  const char *summary, *options; /* JSON */
  char fingerprint[FINGERPRINT_BYTES];
} Provenance;

/* Fills in the fingerprint. The fields point into `provenance`. */
int ProvenanceFields(const SqkProblem *problem, Provenance *provenance, Field fields[PROVENANCE_FIELDS]);

typedef struct {
  const Block *factor;
  int rank;
  const Multipliers *certificate;
  const uint8_t *selection; /* of all the original items */
  const History *history;
  const char *summary, *options; /* JSON */
} ResultContents;

int WriteResult(const Model *model, const char *path, ResultContents contents);

/* Opens a result or a proof. The caller closes the store. */
int OpenResultOrProof(Team team, const char *path, Store **store, bool *is_proof);
/* Whether it has a factor and a certificate. */
bool IsResultOfSolve(Store *store);
/* The selection of either command's result, or of a proof, for every item and on every process. */
int ReadStoredSelection(const SqkProblem *problem, const char *path, uint8_t *chosen);
/* How many items the result has. */
int ResultItems(Store *store, int64_t *items);
/* Refuses a result with another number of items than the problem. */
int CheckResultItems(Store *store, const SqkProblem *problem, const char *path);
/* These take a result with the model's number of original items, and give the rows here. */
int ReadResultSelection(Store *store, const Model *model, Pool *pool, double **original_rows);
int ReadResultFactor(Store *store, const Model *model, Pool *pool, int *rank, double **rows);
/* The scaling is all zero if the file has none, and its total is not set. */
int ReadResultCertificate(Store *store, const Model *model, Multipliers *certificate);
/* Whether the result carries no fingerprint, or the problem's. */
int ResultMatches(Store *store, const SqkProblem *problem, bool *matches);

#endif
