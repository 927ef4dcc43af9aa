/* The Cholesky factorisation of a triangle in strips, and a bound on its rounding error. */
#include "linalg/triangle.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "linalg/lanes.h"

FOR_EACH_PROCESSOR static void FillStrip(int64_t rows, double factor, const double *v, const double *across,
                                         double *restrict strip) {
  for (int64_t i = 0; i < rows; i++)
    for (int j = 0; j < STRIP; j++) strip[i * STRIP + j] = factor * v[i] * across[j];
}

int TriangleOfRankOne(int64_t order, double factor, const double *v, Pool *pool, Triangle *triangle) {
  const int64_t strips = (order + STRIP - 1) / STRIP;
  *triangle = (Triangle){.order = order, .strips = strips};
  TRY(ALLOCATE(pool, strips * (strips + 1) / 2 * STRIP * STRIP, triangle->data));
  for (int64_t strip = 0; strip < strips; strip++) {
    const int64_t first = strip * STRIP;
    const int64_t end = first + STRIP < order ? first + STRIP : order;
    double across[STRIP] = {0};
    for (int64_t j = first; j < end; j++) across[j - first] = v[j];
    FillStrip(end, factor, v, across, StripOf(*triangle, strip));
  }
  for (int64_t j = order; j < strips * STRIP; j++) *EntryOf(*triangle, j, j) = 1;
  return 0;
}

/* Finishes one square of a strip, once the rows above the square are subtracted. `diagonal` is the finished square on
 * the diagonal in the same rows, or the square itself. */
FOR_EACH_PROCESSOR static bool FinishSquare(const double *diagonal, double *square) {
  enum { CHUNKS = STRIP / LANES };
  Lanes *rows = (Lanes *)square;
  for (int i = 0; i < STRIP; i++) {
    Lanes row[CHUNKS];
    for (int c = 0; c < CHUNKS; c++) row[c] = rows[i * CHUNKS + c];
    for (int k = 0; k < i; k++)
      for (int c = 0; c < CHUNKS; c++) row[c] -= diagonal[k * STRIP + i] * rows[k * CHUNKS + c];
    for (int c = 0; c < CHUNKS; c++) rows[i * CHUNKS + c] = row[c];
    const double pivot = diagonal == square ? sqrt(square[i * STRIP + i]) : diagonal[i * STRIP + i];
    if (!(pivot > 0 && pivot < INFINITY)) return false;
    for (int c = 0; c < CHUNKS; c++) rows[i * CHUNKS + c] *= 1 / pivot;
    if (diagonal != square) continue;
    for (int j = 0; j < i; j++) square[i * STRIP + j] = 0;
    square[i * STRIP + i] = pivot;
  }
  return true;
}

static int64_t EndOfPanel(Triangle triangle, int64_t panel) {
  return (panel + 1) * PANEL_STRIPS < triangle.strips ? (panel + 1) * PANEL_STRIPS : triangle.strips;
}

/* Takes from square `row` of a strip that is being solved for what its squares from `first` to `end` contribute. */
static void SubtractSquares(const Kernels *kernels, Triangle factor, int64_t row, int64_t first, int64_t end,
                            double *strip) {
  if (first < end)
    kernels->subtract_cross((end - first) * STRIP, StripOf(factor, row) + first * SQUARE, strip + first * SQUARE,
                            strip + row * SQUARE);
}

/* Solves for the squares of one panel of rows in some strips. Strip k has its squares from starts[k] up to ends[k]. All
 * that lies above the panel is taken a panel at a time, so that both operands stay in the cache. */
static bool SolveBlock(const Kernels *kernels, Triangle factor, int64_t panel, int count, double *const *strips,
                       const int64_t *starts, const int64_t *ends) {
  const int64_t top = panel * PANEL_STRIPS, bottom = EndOfPanel(factor, panel);
  for (int64_t above = starts[0]; above < top; above += PANEL_STRIPS)
    for (int k = 0; k < count; k++)
      for (int64_t row = top; row < bottom && row < ends[k]; row++)
        SubtractSquares(kernels, factor, row, above > starts[k] ? above : starts[k], above + PANEL_STRIPS, strips[k]);
  for (int k = 0; k < count; k++) {
    const int64_t first = top > starts[k] ? top : starts[k];
    for (int64_t row = first; row < bottom && row < ends[k]; row++) {
      SubtractSquares(kernels, factor, row, first, row, strips[k]);
      if (!FinishSquare(StripOf(factor, row) + row * SQUARE, strips[k] + row * SQUARE)) return false;
    }
  }
  return true;
}

bool FactoriseBlock(const Kernels *kernels, Triangle triangle, int64_t row_panel, int64_t column_panel) {
  const int64_t first = column_panel * PANEL_STRIPS;
  const int count = (int)(EndOfPanel(triangle, column_panel) - first);
  double *strips[PANEL_STRIPS] = {0};
  int64_t starts[PANEL_STRIPS] = {0}, ends[PANEL_STRIPS] = {0};
  for (int k = 0; k < count; k++) {
    strips[k] = StripOf(triangle, first + k);
    ends[k] = first + k + 1;
  }
  return SolveBlock(kernels, triangle, row_panel, count, strips, starts, ends);
}

bool FactoriseTriangle(const Kernels *kernels, Triangle triangle) {
  ASSERT(triangle.order <= triangle.strips * STRIP);
  for (int64_t column = 0; column < PanelsOf(triangle); column++)
    for (int64_t row = 0; row <= column; row++)
      if (!FactoriseBlock(kernels, triangle, row, column)) return false;
  return true;
}

void InvertBlock(const Kernels *kernels, Triangle factor, int64_t row_panel, int64_t column_panel, double *inverse) {
  const int64_t first = column_panel * PANEL_STRIPS;
  const int count = (int)(EndOfPanel(factor, column_panel) - first);
  const int64_t top = row_panel * PANEL_STRIPS;
  double *strips[PANEL_STRIPS] = {0};
  int64_t starts[PANEL_STRIPS] = {0}, ends[PANEL_STRIPS] = {0};
  for (int k = 0; k < count; k++) {
    strips[k] = inverse + k * factor.strips * SQUARE;
    starts[k] = first + k;
    ends[k] = factor.strips;
    memset(strips[k] + top * SQUARE, 0, (size_t)(EndOfPanel(factor, row_panel) - top) * SQUARE * sizeof *inverse);
    for (int j = 0; j < STRIP && row_panel == column_panel; j++)
      strips[k][starts[k] * SQUARE + (int64_t)j * (STRIP + 1)] = 1;
  }
  SolveBlock(kernels, factor, row_panel, count, strips, starts, ends);
}

FOR_EACH_PROCESSOR static double AddRowSizes(int64_t rows, const double *strip, double *restrict sizes) {
  double squares = 0;
  for (int64_t i = 0; i < rows; i++) {
    double size = 0;
    double square = 0;
#pragma omp simd reduction(+ : size, square)
    for (int j = 0; j < STRIP; j++) {
      size += fabs(strip[i * STRIP + j]);
      square += strip[i * STRIP + j] * strip[i * STRIP + j];
    }
    sizes[i] += size;
    squares += square;
  }
  return squares;
}

FOR_EACH_PROCESSOR static double LargestColumnSum(int64_t rows, const double *strip, const double *sizes) {
  double sums[STRIP] = {0};
  double largest = 0;
  for (int64_t i = 0; i < rows; i++)
    for (int j = 0; j < STRIP; j++) sums[j] += fabs(strip[i * STRIP + j]) * sizes[i];
  for (int j = 0; j < STRIP; j++) largest = fmax(largest, sums[j]);
  return largest;
}

/* The computed U satisfies |A - U'U| <= g |U'||U| with g about order + 2 unit roundoffs, in any order of summation:
 * the classical backward error, and one more for multiplying by a reciprocal. This takes twice that g, and for the
 * norm of |U'||U| the lesser of its trace and its largest row sum. */
int FactorError(Triangle factor, double *error) {
  SCOPED_POOL(scratch);
  double *sizes;
  double trace = 0;
  double largest = 0;
  TRY(ALLOCATE(&scratch, factor.strips * STRIP, sizes));
  for (int64_t strip = 0; strip < factor.strips; strip++)
    trace += AddRowSizes((strip + 1) * STRIP, StripOf(factor, strip), sizes);
  for (int64_t strip = 0; strip < factor.strips; strip++)
    largest = fmax(largest, LargestColumnSum((strip + 1) * STRIP, StripOf(factor, strip), sizes));
  *error = (double)(factor.order + 4) * DBL_EPSILON * fmin(trace, largest);
  return 0;
}
