/* The iterate of a node's semidefinite relaxation, which also starts its children's.
 *
 * In the coordinates y = 2x - 1, each y_i becomes a unit row v_i and the constant 1 becomes e1. */
#ifndef SQK_EXACT_NODE_ITERATE_H
#define SQK_EXACT_NODE_ITERATE_H

#include "exact/subproblem.h"

/* A row is one or two of the widest vector registers. Four gain nothing on any instance that was tried. */
enum { CHUNK = 16, WIDEST_ROW = 2 * CHUNK };
enum { WEIGHT_BAND, COUNT_BAND, BANDS };

/* A literal is x_i or 1 - x_i. */
static inline int32_t Literal(int32_t item, bool negated) { return 2 * item + negated; }
static inline int32_t ItemOf(int32_t literal) { return literal >> 1; }
static inline bool IsNegated(int32_t literal) { return literal & 1; }

/* The product of two literals is never negative, so any multiple >= 0 of it may be added to the profit. That of a
 * conflict's two items is 0, and its multiplier has any sign. */
typedef struct {
  int32_t first, second; /* literals, of a higher and a lower item */
  float multiplier;
} Product;

/* Start from {0}. */
typedef struct {
  int32_t width; /* of a row; 0 if there is no iterate */
  float *rows;
  float bands[BANDS][WIDEST_ROW]; /* their multipliers, for a unit of weight and for one item */
  Product *products;
  int64_t product_count;
  float rise;       /* of the estimate, when the products' multipliers were last held still */
  bool has_settled; /* the rows tell which items are fractional */
  int64_t row_room, product_room;
  Pool pool;
} Iterate;

/* The share of item i that the iterate takes. */
static inline double FractionOf(const Iterate *iterate, int32_t i) {
  return (1 + (double)iterate->rows[(int64_t)i * iterate->width]) / 2;
}

/* 0 for an item that is in or out, and 1 for one that is half in. */
static inline double Fractionality(const Iterate *iterate, int32_t i) {
  const double x = FractionOf(iterate, i);
  return x > 0 && x < 1 ? 4 * x * (1 - x) : 0;
}

static inline double RowDot(int width, const float *x, const float *y) {
  double sum = 0;
  for (int c = 0; c < width; c++) sum += (double)x[c] * y[c];
  return sum;
}

/* About the number of fractional items. */
double TotalFractionality(const Iterate *iterate, int32_t size);
/* Makes room for the rows, and loses them if it has to grow. */
int IterateReserve(Iterate *iterate, int32_t size, int32_t width);
/* Pads the rows with zeros. */
int IterateWiden(Iterate *iterate, int32_t size, int32_t width);
/* Follows a sub-problem of `size` items through a map. */
void IterateContract(Iterate *iterate, int32_t size, const int32_t *map);

#endif
