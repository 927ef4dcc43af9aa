/* The problem as the method sees it: without items that are heavier than the capacity, with weights divided by the
 * capacity, and with profits scaled by a power of two so that the largest entry of C is about 1. */
#ifndef SQK_PROBLEM_MODEL_H
#define SQK_PROBLEM_MODEL_H

#include "linalg/profits.h"
#include "problem/problem.h"

typedef struct {
  const SqkProblem *original;
  const SqkProblem *kept; /* the items that fit alone, in the user's units; each is on the process that had it */
  SqkProblem *restricted; /* `kept`, if it is not the original */
  Team team;
  int64_t items, first, rows; /* of `kept` */

  double scale; /* profits here are the user's times this */
  double *weights, *own;
  double *row_sums;  /* of C, with the diagonal */
  double *row_sizes; /* sums of |C|, without the diagonal */
  double *row_norms; /* Euclidean, without the diagonal */
  double total_weight, total_profit;
  double total_size; /* sum of |C| */
  double pair_norm;  /* Frobenius, without the diagonal */
  double norm;       /* with it */
  double least_gain; /* the smallest positive entry of C, or infinity */
  bool has_positive, has_negative;
  int64_t bandwidth;

  Profits profits;
  Pool pool;
} Model;

/* `model` must stay where it is, and be destroyed even after an error. Collective. */
int ModelCreate(const SqkProblem *problem, Model *model);
void ModelDestroy(Model *model);

static inline bool IsKept(const SqkProblem *problem, int64_t row) { return problem->weights[row] <= problem->capacity; }

/* Between this process's rows of the original and of the model, for rows of `bytes` bytes. Dropped rows become zero.
 * Compacting works in place too. */
void ExpandRows(const Model *model, const void *kept, size_t bytes, void *all);
void CompactRows(const Model *model, const void *all, size_t bytes, void *kept);

/* Up to where a value may be zero but for rounding. It tells the iteration when to stop, and proves nothing. */
double ZeroLevel(const Model *model);
bool BothVanish(const Model *model, double bound, double value);
/* A bound of the model's in the user's units, rounded up. */
double UnscaledBound(const Model *model, double bound);

/* y = (C without its diagonal) x. Collective. */
int MultiplyByPairs(Model *model, const double *x, double *y);

#endif
