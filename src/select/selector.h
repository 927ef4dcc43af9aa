/* The best selection so far, among the items that fit alone. Profits are in the user's units. */
#ifndef SQK_SELECT_SELECTOR_H
#define SQK_SELECT_SELECTOR_H

#include "problem/model.h"
#include "problem/units.h"

typedef struct {
  double profit;
  int64_t load; /* in whole weights */
} Worth;

typedef struct {
  Model *model;
  const SqkProblem *problem; /* the model's kept items */
  WholeWeights weights;
  Granularity granularity; /* of the profits */
  bool sums_are_exact;     /* doubles add up any selection's profits without rounding */
  double tolerance;        /* a smaller gain is rounding */
  uint8_t *chosen;         /* for every item, on every process; always fits */
  Worth worth;
  Pool pool;
} Selector;

/* All collective. */

/* Starts with the empty selection. */
int SelectorCreate(Model *model, Selector *selector);
void SelectorDestroy(Selector *selector);
/* From scratch, with the profit rounded only once. `gains`, unless NULL, gets what each item here adds to the rest of
 * the selection. */
int Appraise(const Selector *selector, const uint8_t *chosen, double *gains, Worth *worth);
/* The weight in the user's units; never above the capacity for a selection that fits. */
int WeightOf(const Selector *selector, const uint8_t *chosen, double *weight);
/* Keeps `chosen` if it fits and earns more. `kept` may be NULL. */
int Propose(Selector *selector, const uint8_t *chosen, bool *kept);
/* The same for a selection of which each process has its own rows; any entry but 0 chooses its item. */
int ProposeRows(Selector *selector, const uint8_t *rows);

/* The least by which a better selection is better, a little understated. Not collective. */
double LeastGain(const Selector *selector);
/* Whether `bound` leaves no room for a better selection. Not collective. */
bool IsProvedOptimal(const Selector *selector, double bound);
/* A bound below this leaves no room for a selection that earns more than `profit`, which is not negative and is off by
 * one rounding at most. Not collective. */
double ProofThreshold(const Selector *selector, double profit);

/* Marks the items here with the highest keys, ties going to low indices, for as long as their weights (ones, if NULL)
 * add up to at most `budget`. Keys are not negative. */
int TakeHighest(Team team, int64_t rows, const double *keys, const int64_t *weights, int64_t budget, uint8_t *taken);
/* The paper's rounding: the longest prefix that fits, in descending order of x[0], x[stride], ... */
int RoundByPrefix(Selector *selector, const double *x, int64_t stride);

#endif
