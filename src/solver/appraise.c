/* Recomputes all that is said of a selection. */
#include "solver/appraise.h"

static const char *BrokenConstraint(const Constraints *constraints, int64_t items, const uint8_t *chosen,
                                    int64_t count) {
  if (constraints->counted && (count < constraints->least || count > constraints->most))
    return "the selection has too many or too few items";
  for (int64_t i = 0; i < items; i++)
    if (DemandOn(constraints, i) & (chosen[i] ? DEMAND_EXCLUDE : DEMAND_INCLUDE))
      return chosen[i] ? "the selection has an excluded item" : "the selection lacks an included item";
  for (int64_t k = 0; k < constraints->conflict_count; k++)
    if (chosen[constraints->conflicts[k].item] && chosen[constraints->conflicts[k].partner])
      return "the selection has two items that are in conflict";
  return NULL;
}

static int Weigh(const SqkProblem *problem, const uint8_t *chosen, Appraisal *appraisal) {
  SCOPED_POOL(scratch);
  WholeWeights whole;
  ExactSum weight = {0};
  bool fits;
  TRY(CountWeights(problem, &scratch, &whole));
  TRY(FitsExactly(problem, &whole, chosen, &fits));
  for (int64_t row = 0; row < problem->rows; row++)
    if (chosen[problem->first + row]) ExactAdd(&weight, problem->weights[row]);
  TRY(ExactShare(problem->team, &weight));
  /* Decimals that add up to the capacity may exceed it in binary. */
  appraisal->weight = fits ? fmin((double)ExactValue(&weight), problem->capacity) : (double)ExactValue(&weight);
  if (!fits) appraisal->fault = "the selection is heavier than the capacity";
  return 0;
}

int AppraiseSelection(const SqkProblem *problem, const Constraints *constraints, Granularity granularity,
                      const uint8_t *chosen, Appraisal *appraisal) {
  *appraisal = (Appraisal){0};
  for (int64_t i = 0; i < problem->items; i++) appraisal->count += chosen[i];
  appraisal->fault = BrokenConstraint(constraints, problem->items, chosen, appraisal->count);
  TRY(Weigh(problem, chosen, appraisal));
  TRY(ExactProfit(problem, granularity, chosen, &appraisal->earned));
  appraisal->objective = RoundedProfit(granularity, &appraisal->earned) + constraints->constant;
  if (constraints->minimize) ExactNegate(&appraisal->earned);
  return 0;
}
