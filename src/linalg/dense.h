/* BLAS and LAPACK on one process, for row-major matrices. */
#ifndef SQK_LINALG_DENSE_H
#define SQK_LINALG_DENSE_H

#include <stdbool.h>
#include <stdint.h>

/* result (rows x columns) = left (rows x depth, or its transpose) times right (depth x columns). */
typedef struct {
  int64_t rows, columns, depth;
  const void *left;
  int64_t left_stride;
  const void *right;
  int64_t right_stride;
  void *result;
  int64_t result_stride;
  bool transpose_left, add, single;
} DenseProduct;

void MultiplyDense(DenseProduct product);

double Dot(int count, const double *x, const double *y);
/* y = matrix x, for the leading size x size part. */
void ApplySmall(int size, int stride, const double *matrix, const double *x, double *y);

/* Factorises a symmetric matrix in place, from the entries on and right of its diagonal. False unless it is
 * positive definite as far as the arithmetic can tell. */
bool Cholesky(int size, int stride, double *matrix);
/* Solves with such a factor, in place. */
void CholeskySolve(int size, int stride, const double *factor, double *x);
/* Replaces such a factor L by its inverse, so that row i dotted with row j is entry (i, j) of the matrix's inverse;
 * row i starts at column i. */
bool InvertFactor(int size, double *factor);

/* Ascending eigenvalues of a symmetric matrix; its rows become the eigenvectors. */
int SymmetricEigen(int size, int stride, double *matrix, double *values);

#endif
