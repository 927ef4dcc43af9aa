/* The checker's own Cholesky factorisation A = LL', row by row, and forward substitution with it. */
#ifndef SQK_CHECK_CHOLESKY_H
#define SQK_CHECK_CHOLESKY_H

#include <stdbool.h>

#include "core/pool.h"

/* Rows are handled this many at a time, and a matrix is padded with the identity to a multiple of it. */
enum { PANEL = 32 };

typedef struct {
  int64_t order;
  double **rows; /* each reaches to the end of its panel */
} Lower;

/* All 0, but for the padding. */
int AllocateLower(int64_t size, Pool *pool, Lower *lower);
/* In place. False if a pivot is not positive. */
bool FactoriseLower(Lower lower);
/* Replaces each of `count` vectors b, which are 0 before `first`, by the solution of Lx = b. `count` is a multiple of
 * 4, and `first` of PANEL. */
void SubstituteForwards(Lower lower, double *const *vectors, int count, int64_t first);

#endif
