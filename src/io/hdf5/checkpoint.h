/* Checkpoints: all that a run needs to go on, on any number of processes. Arrays cover the model's items, in its
 * units. All collective. */
#ifndef SQK_IO_HDF5_CHECKPOINT_H
#define SQK_IO_HDF5_CHECKPOINT_H

#include "io/hdf5/fallback.h"
#include "io/hdf5/history.h"
#include "relax/run.h"
#include "select/search.h"

typedef struct {
  int64_t fingerprint;
  int64_t goal;    /* a hash of the options that say when a run is finished */
  int64_t relaxed; /* the relaxation has ended, with this status, value and residues */
  int64_t status;  /* a SqkStatus */
  double value;
  Residues residues;
  Policy policy;
  RelaxWork work;
  SearchState search;
  int64_t tight, draws, products, eigen_products, proof;

  int64_t rank, stride;
  double *factor;
  Multipliers certificate;
  uint8_t *chosen; /* the rows here */
  History *history;
} Checkpoint;

int WriteCheckpoint(const Model *model, const char *path, bool keep_previous, Checkpoint *checkpoint);
/* Takes `fingerprint` and `history` from the caller; the arrays come from the pool. */
int ReadCheckpoint(const Model *model, const char *path, Pool *pool, Checkpoint *checkpoint, Found *found);

#endif
