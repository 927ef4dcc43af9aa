/* Values a selection on the user's own numbers, and holds it against the constraints. */
#ifndef SQK_SOLVER_APPRAISE_H
#define SQK_SOLVER_APPRAISE_H

#include "problem/units.h"

typedef struct {
  const char *fault; /* the first constraint that it breaks, or NULL */
  ExactSum earned;   /* in the units of ExactProfit, without the constant, and negated if profits are costs */
  double objective, weight;
  int64_t count;
} Appraisal;

/* `chosen` has a 0 or 1 for every item. Collective. */
int AppraiseSelection(const SqkProblem *problem, const Constraints *constraints, Granularity granularity,
                      const uint8_t *chosen, Appraisal *appraisal);

#endif
