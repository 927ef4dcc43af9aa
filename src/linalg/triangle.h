/* The upper triangle of a symmetric matrix, laid out for its Cholesky factorisation: in strips of columns, each
 * row-major and as tall as the diagonal. That takes half the memory of a square, and the kernels need no packing. */
#ifndef SQK_LINALG_TRIANGLE_H
#define SQK_LINALG_TRIANGLE_H

#include "core/pool.h"
#include "linalg/kernels.h"

/* A panel is so many strips that two square blocks of that size fit a core's own cache. */
enum { SQUARE = STRIP * STRIP, PANEL_STRIPS = 8 };

typedef struct {
  int64_t order, strips; /* the last strip is padded with the identity */
  double *data;
} Triangle;

static inline int64_t PanelsOf(Triangle triangle) { return (triangle.strips + PANEL_STRIPS - 1) / PANEL_STRIPS; }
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
/* One step of that, once the panels to its left and the blocks above it are done. */
bool FactoriseBlock(const Kernels *kernels, Triangle triangle, int64_t row_panel, int64_t column_panel);
/* For such a factor, one step in solving U'W = I by substitution for a panel of columns, from the diagonal down.
 * `inverse` has that panel's strips one after the other, each of full height; what is above the diagonal is not set. */
void InvertBlock(const Kernels *kernels, Triangle factor, int64_t row_panel, int64_t column_panel, double *inverse);
/* For such a factor: no eigenvalue of A is below minus this. */
int FactorError(Triangle factor, double *error);

#endif
