/* Result files, in the user's units and order, to and from the model's. All collective. */
#ifndef SQK_IO_HDF5_RESULT_H
#define SQK_IO_HDF5_RESULT_H

#include "certify/multipliers.h"
#include "io/hdf5/history.h"

typedef struct {
  const Block *factor;
  int rank;
  const Multipliers *certificate;
  const uint8_t *selection; /* of all the original items */
  const History *history;
  const char *summary, *options; /* JSON */
} ResultContents;

int WriteResult(const Model *model, const char *path, ResultContents contents);

/* The caller closes the store. */
int OpenResult(Team team, const char *path, Store **store);
/* How many items the result has. */
int ResultItems(Store *store, int64_t *items);
/* These take a result with the model's number of original items, and give the rows here. */
int ReadResultSelection(Store *store, const Model *model, Pool *pool, double **original_rows);
int ReadResultFactor(Store *store, const Model *model, Pool *pool, int *rank, double **rows);
/* The scaling is all zero if the file has none, and its total is not set. */
int ReadResultCertificate(Store *store, const Model *model, Multipliers *certificate);
/* Whether the result carries no fingerprint, or the problem's. */
int ResultMatches(Store *store, const SqkProblem *problem, bool *matches);

#endif
