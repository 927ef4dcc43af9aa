/* The loops of the inner iteration and of the Cholesky proof, in one version for each precision and instruction set. */
#ifndef SQK_LINALG_KERNELS_H
#define SQK_LINALG_KERNELS_H

#include <stdbool.h>
#include <stdint.h>

/* The product reads this many columns beyond the last entry, to fetch their rows ahead. */
enum { LOOKAHEAD = 64 };

/* Rows count as long above this mean length, where several full vectors make up for summing their lanes. */
enum { LONG_ROW = 32 };

typedef struct {
  const int64_t *offsets;
  const int32_t *columns;
  const void *values; /* in the kernel's precision */
  double scale;       /* multiplies the result */
  bool prefetch;      /* for a block that outgrows the cache */
} SparseRows;

/* Each row's scalars, in the kernel's precision, in this order. */
enum { ROW_CURVATURE, ROW_WEIGHT, ROW_METRIC, ROW_INVERSE_METRIC, ROW_SCALARS };

/* The blocks of conjugate gradients on the tangent spaces of unit rows U. With c, a, p the scalars above and
 * Pi the projection that removes U from each row:
 *   curve:    h = Pi(c d - h)
 *   advance:  step += alpha d;  z -= alpha (h - a Pi(zeta)) / p;  d = z + beta d */
typedef struct {
  int stride;
  const void *scalars, *unit;
  void *z, *d, *step, *h;
} InnerBlocks;

typedef struct {
  double alpha, beta;
  const double *zeta;
} InnerMove;

/* Where the sums of these passes stand in one array, which is reduced as a whole. Three r-vectors follow. */
enum { SUM_DH, SUM_HH_OVER_P, SUM_ZZ_TIMES_P, SUM_HALT, SUM_VECTORS };
enum { VECTOR_AH_OVER_P, VECTOR_AZ, VECTOR_AD, VECTOR_COUNT };

/* The width of the Cholesky factorisation's blocks: three of the widest registers. */
enum { STRIP = 24 };

/* The first three handle `count` <= TILE rows from `first` on, and add to `sums`. */
typedef struct {
  void (*multiply)(const SparseRows *matrix, int64_t first, int count, int stride, const void *x, void *y);
  void (*curve)(const InnerBlocks *blocks, int64_t first, int count, double *sums);
  void (*advance)(const InnerBlocks *blocks, const InnerMove *move, int64_t first, int count, double *sums);
  /* square -= left' right, for `depth` rows of STRIP numbers each. */
  void (*subtract_cross)(int64_t depth, const void *left, const void *right, void *square);
} Kernels;

typedef enum { FOR_PLAIN_C, FOR_AVX2, FOR_AVX512, MOST_KERNEL_SETS } Instructions;

typedef struct {
  Instructions instructions;
  const char *name;
  const Kernels *doubles, *singles;
} KernelSet;

/* The sets that this processor can run, best first; returns how many. */
int AvailableKernels(KernelSet sets[MOST_KERNEL_SETS]);
/* The best, or the one that the environment variable SQK_KERNELS names, if it is available. */
KernelSet ChooseKernels(void);

#endif
