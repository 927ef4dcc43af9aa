/* The upper triangle of a symmetric matrix, laid out for its Cholesky factorisation: in strips of columns, each
 * row-major and as tall as the diagonal. That takes half the memory of a square, and the kernels need no packing. */
#ifndef SQK_LINALG_TRIANGLE_H
#define SQK_LINALG_TRIANGLE_H

#include "core/pool.h"
#include "linalg/kernels.h"

typedef struct {
  int64_t order, strips; /* the last strip is padded with the identity */
  double *data;
} Triangle;

static inline double *StripOf(Triangle triangle, int64_t strip) {
  return triangle.data + strip * (strip + 1) / 2 * STRIP * STRIP;
}
/* For row <= column. */
static inline double *EntryOf(Triangle triangle, int64_t row, int64_t column) {
  return StripOf(triangle, column / STRIP) + row * STRIP + column % STRIP;
}

/* The matrix `factor` times vv'. */
int TriangleOfRankOne(int64_t order, double factor, const double *v, Pool *pool, Triangle *triangle);
/* Replaces A by U with A = U'U. False unless A is positive definite as far as the arithmetic can tell. */
bool FactoriseTriangle(const Kernels *kernels, Triangle triangle);
/* The same for one strip, once those before it are done. */
bool FactoriseStrip(const Kernels *kernels, Triangle triangle, int64_t column);
/* For such a factor, solves U'W = I by substitution for one strip of columns. W is 0 above that strip's first row, and
 * `inverse` gets its rows from there on. */
void InvertStrip(const Kernels *kernels, Triangle factor, int64_t column, double *inverse);
/* For such a factor: no eigenvalue of A is below minus this. */
int FactorError(Triangle factor, double *error);

#endif
