/* The checkpoints of the exact solver: all that its tree needs to go on, on any number of processes. Collective. */
#ifndef SQK_IO_HDF5_TREE_CHECKPOINT_H
#define SQK_IO_HDF5_TREE_CHECKPOINT_H

#include "io/hdf5/fallback.h"
#include "io/hdf5/proof.h"

/* What the root has made of an item. */
enum { FATE_OUT, FATE_IN, FATE_FREE };

/* When written, the open nodes and the proof are this process's; when read, they are everyone's. */
typedef struct {
  int64_t fingerprint;
  int64_t planted;    /* the tree exists; before that only the selection counts */
  int64_t has_proof;  /* its threshold is the cutoff in any case */
  int64_t randomised; /* the root's bound rests on a randomised test */
  int64_t finished_nodes;
  int64_t found;
  uint8_t *selection, *fates; /* of all items */
  uint8_t *open_nodes;
  int64_t open_bytes;
  Proof proof;
  History *history;
} TreeCheckpoint;

int WriteTreeCheckpoint(const SqkProblem *problem, const char *path, bool keep_previous, TreeCheckpoint *checkpoint);
/* Takes `fingerprint` and `history` from the caller; the arrays come from the pool. */
int ReadTreeCheckpoint(const SqkProblem *problem, const char *path, Pool *pool, TreeCheckpoint *checkpoint,
                       Found *found);

#endif
