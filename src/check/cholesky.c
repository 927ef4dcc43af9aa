/* Every entry is its own value less a dot product, divided by a pivot. Only the order of the sums is arranged for
 * speed, and the error bounds hold for any order. */
#include "check/cholesky.h"

#include <math.h>

enum { RUN = 8, SIDE = 4 };

typedef double Run __attribute__((vector_size(RUN * sizeof(double)), aligned(sizeof(double)), may_alias));

#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define VECTORISED
#endif

int AllocateLower(int64_t size, Pool *pool, Lower *lower) {
  const int64_t panels = (size + PANEL - 1) / PANEL;
  double *next;
  lower->order = panels * PANEL;
  TRY(ALLOCATE(pool, lower->order, lower->rows));
  /* A run more for each row, so that a panel's rows do not all fall into one set of the cache. */
  TRY(ALLOCATE(pool, panels * (panels + 1) / 2 * PANEL * PANEL + lower->order * RUN, next));
  for (int64_t i = 0; i < lower->order; i++) {
    lower->rows[i] = next;
    next += (i / PANEL + 1) * PANEL + RUN;
    if (i >= size) lower->rows[i][i] = 1;
  }
  return 0;
}

/* For SIDE vectors and the SIDE rows from `column` on: subtracts their dot products over [first, end). */
VECTORISED static void SubtractDots(double *const *vectors, double *const *rows, int64_t first, int64_t end,
                                    int64_t column) {
  Run sums[SIDE][SIDE] = {{{0}}};
  for (int64_t k = first; k < end; k += RUN)
    for (int v = 0; v < SIDE; v++)
      for (int r = 0; r < SIDE; r++)
        sums[v][r] += *(const Run *)(vectors[v] + k) * *(const Run *)(rows[column + r] + k);
  for (int v = 0; v < SIDE; v++)
    for (int r = 0; r < SIDE; r++)
      for (int lane = 0; lane < RUN; lane++) vectors[v][column + r] -= sums[v][r][lane];
}

static void FinishEntry(double *vector, const double *row, int64_t first, int64_t column) {
  double rest = vector[column];
  for (int64_t k = first; k < column; k++) rest -= vector[k] * row[k];
  vector[column] = vector == row ? sqrt(rest) : rest / row[column];
}

static void SubtractEarlier(Lower lower, double *const *vectors, int count, int64_t first, int64_t end,
                            int64_t column) {
  for (int v = 0; v < count; v += SIDE)
    for (int r = 0; r < RUN; r += SIDE) SubtractDots(vectors + v, lower.rows, first, end, column + r);
}

static void Substitute(Lower lower, double *const *vectors, int count, int64_t first, int64_t end) {
  for (int64_t column = first; column < end; column += RUN) {
    SubtractEarlier(lower, vectors, count, first, column, column);
    for (int64_t j = column; j < column + RUN; j++)
      for (int v = 0; v < count; v++) FinishEntry(vectors[v], lower.rows[j], column, j);
  }
}

void SubstituteForwards(Lower lower, double *const *vectors, int count, int64_t first) {
  Substitute(lower, vectors, count, first, lower.order);
}

/* A panel's entries above the diagonal take part in the sums, and are never used. */
bool FactoriseLower(Lower lower) {
  for (int64_t first = 0; first < lower.order; first += PANEL) {
    double *const *panel = lower.rows + first;
    Substitute(lower, panel, PANEL, 0, first);
    for (int64_t column = first; column < first + PANEL; column += RUN)
      SubtractEarlier(lower, panel, PANEL, 0, first, column);
    for (int64_t j = first; j < first + PANEL; j++) {
      for (int64_t i = j; i < first + PANEL; i++) FinishEntry(lower.rows[i], lower.rows[j], first, j);
      if (!(lower.rows[j][j] > 0) || !isfinite(lower.rows[j][j])) return false;
    }
  }
  return true;
}
