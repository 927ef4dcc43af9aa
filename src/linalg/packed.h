/* Unit rows in 16-bit fixed point, and a pass that turns each of them towards its gradient. A pass over a large sparse
 * matrix waits for memory, so its time goes with the bytes in a row. */
#ifndef SQK_LINALG_PACKED_H
#define SQK_LINALG_PACKED_H

#include "linalg/kernels.h"
#include "linalg/lanes.h"

/* A row is padded with zeros to whole cache lines. Word k has number 2k in its low half and 2k + 1 in its high half. */
enum { LINE_NUMBERS = 32, LINE_WORDS = LINE_NUMBERS / 2, LINE_BYTES = LINE_WORDS * sizeof(uint32_t) };

static inline int LinesOfRank(int rank) { return (rank + LINE_NUMBERS - 1) / LINE_NUMBERS; }

/* Between a packed row and `lines` times LINE_NUMBERS doubles from -1 to 1. */
void PackRow(int lines, const double *numbers, uint32_t *row);
void UnpackRow(int lines, const uint32_t *row, double *numbers);

typedef struct {
  float field;   /* along the first coordinate */
  float weight;  /* a */
  float inertia; /* holds the row back */
} TurnTerms;

/* With g = (CU)_i + field e1 - multiplier a (load - a U_i), row U_i turns to g - (overshoot |g| - inertia) U_i. */
typedef struct {
  SparseRows matrix; /* in single precision */
  const TurnTerms *terms;
  uint32_t *rows;
  int lines;
  float overshoot; /* from 0, for the best row given all others, to below 1/2 */
  float multiplier;
  const double *load; /* before the first row turns */
  float copies;       /* the load moves by this many times a row's weight times its move */
} RowTurn;

/* What passes have done. */
typedef struct {
  double energy;          /* |g| times the squared moves */
  double moved[MAX_RANK]; /* the weights times the moves */
} TurnSums;

/* Turns `count` <= TILE rows from `first` on, one after the other, and adds to the sums. */
typedef void (*TurnRows)(const RowTurn *turn, int64_t first, int count, TurnSums *sums);

/* The version for the instructions of a set of kernels. */
TurnRows TurnRowsFor(KernelSet kernels);

#endif
