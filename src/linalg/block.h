/* This process's rows of an n x r matrix, row-major and padded with zeros to `stride`. */
#ifndef SQK_LINALG_BLOCK_H
#define SQK_LINALG_BLOCK_H

#include <petscvec.h>

#include "core/team.h"
#include "linalg/lanes.h"

typedef struct {
  int64_t rows;
  int64_t ghosts; /* room after the rows for other processes' rows; a block needs it to be multiplied by C */
  int stride;
  bool single; /* float, not double */
} BlockShape;

typedef struct {
  BlockShape shape;
  void *data;
  Vec vec; /* the same memory, with block size `stride`; NULL in single precision */
  Pool pool;
} Block;

/* Zero-filled. Replaces whatever `block` held. Collective. */
int BlockCreate(Team team, BlockShape shape, Block *block);
/* A zeroed Block may be destroyed too. Collective. */
void BlockDestroy(Block *block);
void BlockZero(Block *block);
/* As VacateMemory. */
void BlockVacate(Block *block);

static inline double *BlockRow(const Block *block, int64_t row) {
  return (double *)block->data + row * block->shape.stride;
}
static inline size_t BlockRowBytes(BlockShape shape) {
  return (size_t)shape.stride * (shape.single ? sizeof(float) : sizeof(double));
}

/* sum += x'y, for `count` rows of doubles and a stride x stride sum. */
void AddCrossProduct(int count, int stride, const double *x, const double *y, double *sum);
/* sum += x' diag(weights) x, for at most TILE rows; `scratch` holds as many rows. NULL weights are ones. */
void AddWeightedGram(int count, int stride, const double *x, const double *weights, double *scratch, double *sum);

#endif
