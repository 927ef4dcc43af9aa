/* Weights as integers, so that "fits" means the same whatever the order of a sum, and the grain of the profits. */
#ifndef SQK_PROBLEM_UNITS_H
#define SQK_PROBLEM_UNITS_H

#include "problem/problem.h"

/* A selection fits if and only if its counts add up to at most `capacity`. Whole weights with a total up to 2^53 are
 * counted exactly, and so are decimals (0.1 + 0.2 fits into 0.3). Others are rounded up, by under 2^-60 of the total.
 */
typedef struct {
  int64_t *counts; /* of this process's items; above the capacity for an item that does not fit alone */
  int64_t capacity;
} WholeWeights;

/* Both collective. */
int CountWeights(const SqkProblem *problem, Pool *pool, WholeWeights *whole);
/* A number of which every profit is a multiple, to rounding, or 0 if there is none. */
int FindProfitGrain(const SqkProblem *problem, double *grain);

#endif
