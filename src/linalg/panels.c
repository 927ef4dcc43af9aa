/* Sorts a matrix into panels by counting, and multiplies by them. */
#include "linalg/panels.h"

#include <petscsys.h>
#include <stdlib.h>
#include <string.h>

#include "core/error.h"

/* A panel's part of y takes 256 kB and its part of x 64 kB. Tall panels read x the fewest times. */
enum { PANEL_ROWS = 1 << 15, PANEL_COLUMNS = 1 << 13 };
/* A shorter vector stays in the shared cache, and entries this near the diagonal are in the core's own. */
enum { LEAST_COLUMNS = 1 << 18, NEAR_DIAGONAL = 1 << 15 };
enum { DOUBLES_IN_LINE = 8 };
/* PanelsPay looks at one entry in every so many rows. */
enum { SAMPLING_STEP = 64 };

static int64_t BandsOf(int64_t rows) { return (rows + PANEL_ROWS - 1) / PANEL_ROWS; }

static bool IsScattered(const SparseRows *matrix, int64_t rows) {
  int64_t far_over_near = 0;
  for (int64_t i = 0; i < rows; i += SAMPLING_STEP) {
    const int64_t length = matrix->offsets[i + 1] - matrix->offsets[i];
    if (length == 0) continue;
    const int64_t column = matrix->columns[matrix->offsets[i] + i / SAMPLING_STEP % length];
    far_over_near += llabs(column - i) > NEAR_DIAGONAL ? length : -length;
  }
  return far_over_near > 0;
}

bool PanelsPay(const SparseRows *matrix, int64_t rows, int64_t columns) {
  const int64_t entries = matrix->offsets[rows];
  const bool shares_lines = entries > BandsOf(rows) * columns / DOUBLES_IN_LINE;
  return columns >= LEAST_COLUMNS && entries <= LONG_ROW * rows && shares_lines && IsScattered(matrix, rows);
}

static int64_t PanelOf(int64_t across, int64_t row, int32_t column) {
  return row / PANEL_ROWS * across + column / PANEL_COLUMNS;
}

int PanelsCreate(const SparseRows *matrix, int64_t rows, int64_t columns, Pool *pool, Panels *panels) {
  Panels made = {.rows = rows, .columns = columns};
  const int64_t across = (columns + PANEL_COLUMNS - 1) / PANEL_COLUMNS;
  const int64_t count = BandsOf(rows) * across;
  const float *values = matrix->values;
  TRY(ALLOCATE(pool, count + 2, made.starts));
  TRY(ALLOCATE(pool, matrix->offsets[rows], made.entries));
  /* Counted one place up and summed, `ends` has each panel's start; filing moves that on to its end. */
  int64_t *ends = made.starts + 1;
  for (int64_t i = 0; i < rows; i++)
    for (int64_t k = matrix->offsets[i]; k < matrix->offsets[i + 1]; k++)
      ends[PanelOf(across, i, matrix->columns[k]) + 1]++;
  for (int64_t panel = 0; panel < count; panel++) ends[panel + 1] += ends[panel];
  for (int64_t i = 0; i < rows; i++) {
    for (int64_t k = matrix->offsets[i]; k < matrix->offsets[i + 1]; k++) {
      const int32_t column = matrix->columns[k];
      int64_t *end = &ends[PanelOf(across, i, column)];
      made.entries[*end] = (PanelEntry){(uint16_t)(i % PANEL_ROWS), (uint16_t)(column % PANEL_COLUMNS), values[k]};
      (*end)++;
    }
  }
  *panels = made;
  return 0;
}

/* The first entries each fetch a line of the `ahead` numbers that follow this panel's part of x. */
static void MultiplyPanel(const PanelEntry *entries, int64_t count, const double *restrict x, int64_t ahead,
                          double *restrict y) {
  const int64_t fetching = PetscMin(count, ahead / DOUBLES_IN_LINE);
  int64_t k = 0;
  for (; k < fetching; k++) {
    __builtin_prefetch(x + PANEL_COLUMNS + k * DOUBLES_IN_LINE);
    y[entries[k].row] += entries[k].value * x[entries[k].column];
  }
  for (; k < count; k++) y[entries[k].row] += entries[k].value * x[entries[k].column];
}

void MultiplyPanels(const Panels *panels, const double *x, double *y) {
  const int64_t *start = panels->starts;
  for (int64_t row = 0; row < panels->rows; row += PANEL_ROWS) {
    memset(y + row, 0, (size_t)PetscMin(PANEL_ROWS, panels->rows - row) * sizeof *y);
    for (int64_t column = 0; column < panels->columns; column += PANEL_COLUMNS) {
      const int64_t ahead = PetscMin(PANEL_COLUMNS, panels->columns - column - PANEL_COLUMNS);
      MultiplyPanel(panels->entries + start[0], start[1] - start[0], x + column, ahead, y + row);
      start++;
    }
  }
}
