/* The relative gaps, as results report them and as verify recomputes them. Numbers are in the user's units. */
#ifndef SQK_SOLVER_GAP_H
#define SQK_SOLVER_GAP_H

#include "select/selector.h"

static inline double RelativeGap(double bound, double value) {
  return bound > 0 ? fmax(0, (bound - value) / bound) : 0;
}

/* That of the exact solver, in either direction. NaN without both numbers. */
static inline double ExactGap(double bound, double objective) {
  return bound == objective ? 0 : fabs(bound - objective) / fmax(fabs(bound), fabs(objective));
}

/* Whether nothing is known to earn anything, and the bound is no more than its own margin for rounding. */
static inline bool BoundVanishes(const Selector *selector, double bound) {
  return selector->worth.profit == 0 && bound * selector->model->scale <= ZeroLevel(selector->model);
}

/* 0 only with a proof. */
static inline double SelectionGap(const Selector *selector, double bound) {
  if (BoundVanishes(selector, bound) && IsProvedOptimal(selector, bound)) return 0;
  return RelativeGap(bound, selector->worth.profit);
}

static inline double RelaxationGap(const Selector *selector, double bound, double value) {
  return BoundVanishes(selector, bound) ? 0 : RelativeGap(bound, value);
}

#endif
