/* Calls BLAS and LAPACK for row-major matrices, and does the smallest jobs in plain loops. */
#include "linalg/dense.h"

#include <math.h>
#include <petscsys.h>
/* After petscsys.h, whose types it uses. */
#include <petscblaslapack.h>

#include "core/pool.h"

/* PETSc declares only its own precision, and not the inverse of a triangle. */
/* NOLINTBEGIN(readability-identifier-naming) */
extern void sgemm_(const char *, const char *, const PetscBLASInt *, const PetscBLASInt *, const PetscBLASInt *,
                   const float *, const float *, const PetscBLASInt *, const float *, const PetscBLASInt *,
                   const float *, float *, const PetscBLASInt *);
extern void dtrtri_(const char *, const char *, const PetscBLASInt *, double *, const PetscBLASInt *, PetscBLASInt *);
/* NOLINTEND(readability-identifier-naming) */

/* LAPACK's eigensolver is fastest with (block size + 2) numbers of workspace for each row; its usual block is 32. */
enum { EIGEN_WORK_PER_ROW = 34 };

/* BLAS is column-major, so it is asked for the transposed product. */
void MultiplyDense(DenseProduct product) {
  const PetscBLASInt m = (PetscBLASInt)product.columns;
  const PetscBLASInt n = (PetscBLASInt)product.rows;
  const PetscBLASInt k = (PetscBLASInt)product.depth;
  const PetscBLASInt left = (PetscBLASInt)product.left_stride;
  const PetscBLASInt right = (PetscBLASInt)product.right_stride;
  const PetscBLASInt result = (PetscBLASInt)product.result_stride;
  const char *form = product.transpose_left ? "T" : "N";
  const double one = 1;
  const double keep = product.add;
  const float single_one = 1;
  const float single_keep = product.add;
  if (n == 0 || (k == 0 && product.add)) return;
  if (product.single)
    sgemm_("N", form, &m, &n, &k, &single_one, product.right, &right, product.left, &left, &single_keep, product.result,
           &result);
  else if (m == 1 && !product.transpose_left)
    BLASgemv_("T", &k, &n, &one, product.left, &left, product.right, &right, &keep, product.result, &result);
  else
    BLASgemm_("N", form, &m, &n, &k, &one, product.right, &right, product.left, &left, &keep, product.result, &result);
}

double Dot(int count, const double *x, const double *y) {
  double sum = 0;
  for (int k = 0; k < count; k++) sum += x[k] * y[k];
  return sum;
}

void ApplySmall(int size, int stride, const double *matrix, const double *x, double *y) {
  for (int64_t k = 0; k < size; k++) y[k] = Dot(size, matrix + k * stride, x);
}

bool Cholesky(int size, int stride, double *matrix) {
  ASSERT(size <= stride);
  PetscBLASInt n = size;
  PetscBLASInt leading = stride;
  PetscBLASInt info;
  LAPACKpotrf_("L", &n, matrix, &leading, &info);
  if (info != 0) return false;
  /* Some implementations let a NaN pass; it would reach the diagonal. */
  for (int64_t k = 0; k < size; k++) {
    const double pivot = matrix[k * stride + k];
    if (!(pivot > 0 && isfinite(pivot))) return false;
  }
  return true;
}

void CholeskySolve(int size, int stride, const double *factor, double *x) {
  for (int64_t k = 0; k < size; k++) {
    x[k] /= factor[k * stride + k];
    for (int64_t j = k + 1; j < size; j++) x[j] -= factor[k * stride + j] * x[k];
  }
  for (int64_t k = size - 1; k >= 0; k--) {
    const double *row = factor + k * stride + k;
    x[k] = (x[k] - Dot((int)(size - k - 1), row + 1, x + k + 1)) / row[0];
  }
}

bool InvertFactor(int size, double *factor) {
  PetscBLASInt n = size;
  PetscBLASInt info;
  dtrtri_("L", "N", &n, factor, &n, &info);
  return info == 0;
}

int SymmetricEigen(int size, int stride, double *matrix, double *values) {
  ASSERT(size <= stride);
  SCOPED_POOL(scratch);
  PetscBLASInt n = size;
  PetscBLASInt leading = stride;
  PetscBLASInt room = EIGEN_WORK_PER_ROW * n + 1;
  PetscBLASInt info;
  double *work;
  TRY(ALLOCATE(&scratch, room, work));
  LAPACKsyev_("V", "L", &n, matrix, &leading, values, work, &room, &info);
  return info == 0 ? 0 : FAILURE("LAPACK found no eigenvalues of a matrix of order %d", size);
}
