/* What an instance's numbers mean exactly.
 *
 * If every weight is the double nearest to a decimal, and these end within 15 digits of the largest one's first, the
 * weights are those decimals: 0.1 and 0.2 fit into 0.3. Otherwise each is the double that it is. The same holds for
 * the profits. Weights that add up to 2^60 units or more are never taken for decimals. */
#ifndef SQK_PROBLEM_UNITS_H
#define SQK_PROBLEM_UNITS_H

#include "core/exact_sum.h"
#include "problem/problem.h"

/* The greatest common divisor of some numbers. */
typedef struct {
  long double unit; /* 0 if there is none that counts the largest number in 60 bits */
  bool decimal;     /* the numbers stand for decimals, and `unit` is off by a rounding */
  int exponent;     /* of the power of ten that a decimal unit is a whole multiple of */
} Granularity;

/* A selection fits if its counts add up to at most `capacity`; if `exact`, only then. */
typedef struct {
  int64_t *counts; /* of this process's items; above the capacity for an item that does not fit alone */
  int64_t capacity;
  bool exact; /* else the counts are rounded up, by less than 1 */
} WholeWeights;

/* How many units make up `number`, which is one of those that gave the granularity. */
int64_t CountUnits(Granularity granularity, double number);

/* The rest are collective. `chosen` has a 0 or 1 for every item. */

int FindProfitGranularity(const SqkProblem *problem, Granularity *granularity);
int CountWeights(const SqkProblem *problem, Pool *pool, WholeWeights *whole);

/* Without rounding; in units of the granularity if that is decimal. */
int ExactProfit(const SqkProblem *problem, Granularity granularity, const uint8_t *chosen, ExactSum *profit);
/* The double nearest to such a profit. Not collective. */
double RoundedProfit(Granularity granularity, const ExactSum *profit);
/* Decides also where rounded counts cannot. */
int FitsExactly(const SqkProblem *problem, const WholeWeights *whole, const uint8_t *chosen, bool *fits);

#endif
