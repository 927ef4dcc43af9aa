/* The best selection so far, and the cutoff that follows from it. Values are in whole profits. */
#ifndef SQK_EXACT_INCUMBENT_H
#define SQK_EXACT_INCUMBENT_H

#include "exact/instance.h"
#include "problem/replica.h"

typedef struct {
  const WholeInstance *instance;
  bool found;       /* by this process, which then has the next three */
  uint8_t *chosen;  /* for each of the user's items */
  double value;     /* rounded down */
  ExactSum earned;  /* the same without rounding, in the units of ExactProfit; only if the profits are not exact */
  double best;      /* the highest value that any process is known to have; minus infinity if none */
  double tolerance; /* the relative gap that is good enough */
  double cutoff;    /* only selections that earn this much are of interest. It never falls. */

  uint8_t *candidate; /* scratch for a selection to be offered */
  Replica replica;    /* these two value selections where the whole numbers are not exact */
  WholeWeights true_weights;
  Pool pool;
} Incumbent;

/* Starts without a selection. Must be destroyed even after an error. Collective. */
int IncumbentCreate(const WholeInstance *instance, Incumbent *incumbent);
void IncumbentDestroy(Incumbent *incumbent);

/* Keeps the candidate if it is better and allowed. Its whole weights fit, it has no conflict, it meets the demands on
 * single items, and its whole profits add up to `value`. */
int OfferCandidate(Incumbent *incumbent, double value);
/* Takes note of a value that another process has reached. */
void LearnValue(Incumbent *incumbent, double value);
void SetTolerance(Incumbent *incumbent, double tolerance);

/* Offers any selection, the same on all processes. `allowed` may be NULL. Collective. */
int OfferSelection(Incumbent *incumbent, const uint8_t *chosen, bool *allowed);
/* Gives every process the best selection of any. Collective. */
int ShareIncumbent(Incumbent *incumbent);

#endif
