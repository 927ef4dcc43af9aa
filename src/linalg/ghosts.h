/* The other processes' rows that this process's rows of C refer to, and their exchange. */
#ifndef SQK_LINALG_GHOSTS_H
#define SQK_LINALG_GHOSTS_H

#include <petscsf.h>

#include "linalg/block.h"

/* One process's rows of a symmetric matrix without a diagonal. The arrays are borrowed. */
typedef struct {
  Team team;
  const int64_t *starts; /* each process's first row, then the order */
  const int64_t *offsets;
  const PetscInt *columns; /* global */
  const double *values;
} MatrixRows;

typedef struct {
  int64_t rows, count;
  PetscSFNode *sources;
  PetscSF forest;
  MPI_Datatype row_type; /* during an exchange */
} Ghosts;

/* Also numbers the columns locally: own rows first, then ghosts. `all` takes every other row. Collective. */
int GhostsCreate(MatrixRows matrix, bool all, Pool *pool, Ghosts *ghosts, int32_t *local_columns);
void GhostsDestroy(Ghosts *ghosts);
/* PETSc keeps buffers for every width that it has seen; this frees them. Collective. */
int GhostsFreeBuffers(Ghosts *ghosts);

/* Fill the room after the block's rows. Collective. */
int GhostsBegin(Ghosts *ghosts, const Block *block);
int GhostsEnd(Ghosts *ghosts, const Block *block);

#endif
