/* A sparse matrix sorted into panels, whose parts of x and y both fit a core's cache. A product with a long vector then
 * reads memory in order, where one by rows would fetch a cache line for each entry. */
#ifndef SQK_LINALG_PANELS_H
#define SQK_LINALG_PANELS_H

#include "core/pool.h"
#include "linalg/kernels.h"

typedef struct {
  uint16_t row, column; /* within the panel */
  float value;
} PanelEntry;

typedef struct {
  int64_t rows, columns;
  int64_t *starts; /* of each panel's entries, a band of rows after the other */
  PanelEntry *entries;
} Panels;

/* Whether x outgrows the cache, and the entries are scattered over it but still share its cache lines in a band. */
bool PanelsPay(const SparseRows *matrix, int64_t rows, int64_t columns);
/* From a matrix in single precision. Not collective. */
int PanelsCreate(const SparseRows *matrix, int64_t rows, int64_t columns, Pool *pool, Panels *panels);
/* y = C x, with sums in double precision. */
void MultiplyPanels(const Panels *panels, const double *x, double *y);

#endif
