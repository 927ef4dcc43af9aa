/* The off-diagonal part of C as an operator on blocks and vectors. */
#ifndef SQK_LINALG_PROFITS_H
#define SQK_LINALG_PROFITS_H

#include <petscmat.h>

#include "linalg/ghosts.h"
#include "linalg/kernels.h"
#include "linalg/panels.h"

typedef enum { STORAGE_BEST, STORAGE_SPARSE, STORAGE_DENSE } Storage;

typedef struct {
  MatrixRows matrix;
  double scale; /* the operator is scale times the matrix; a power of two, so that scaling is exact */
  int64_t rows, entries;
  Ghosts ghosts;
  KernelSet kernels;

  int32_t *columns;   /* local */
  bool *needs_ghosts; /* by tile */
  float *singles;     /* the scaled values */
  bool singles_exact; /* then they serve double precision too, at less traffic */
  double *dense;      /* scaled, rows x (rows + ghosts), or NULL */
  float *dense_singles;
  bool wants_panels; /* for products with vectors, once there have been a few */
  Panels panels;

  Mat mat;      /* the operator on PETSc's vectors; it saves a copy when given `vector.vec` */
  Block vector; /* one column with room for ghosts */
  Vec result;   /* without an array: users place their own in it */
  int64_t block_products, vector_products;
  Pool pool;
} Profits;

/* `profits` must stay where it is. Collective. */
int ProfitsCreate(MatrixRows matrix, double scale, Storage storage, Profits *profits);
void ProfitsDestroy(Profits *profits);

/* This process's rows, scaled and in single precision. C must be stored sparsely. */
SparseRows SingleRows(const Profits *profits);

/* Work on `count` <= TILE finished rows of a product while they are in cache. */
typedef void (*TileHook)(void *context, int64_t first, int count);

/* y = C x, in the blocks' precision; x has room for ghosts, and `hook` may be NULL. Collective. */
int ProfitsMultiply(Profits *profits, const Block *x, Block *y, TileHook hook, void *context);

#endif
