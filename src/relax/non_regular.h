/* Step 2 of Algorithm 1: rounds the iterate, and proves the binary point optimal or escapes from it. */
#ifndef SQK_RELAX_NON_REGULAR_H
#define SQK_RELAX_NON_REGULAR_H

#include "relax/run.h"

typedef enum {
  TEST_ANY_ROUNDING,
  TEST_IF_AS_GOOD /* only one that earns as much as the iterate, within the gap */
} RoundingRule;

typedef enum {
  BINARY_UNTOUCHED, /* Case 1, or a test that showed nothing: the iterate is as it was */
  BINARY_OPTIMAL,   /* Case 2: the iterate is now the binary point, and its certificate closes the gap */
  BINARY_ESCAPED,   /* Case 3: the iterate is now the paper's R+ */
  BINARY_RESTORED   /* Case 3, but R+ was no better: the iterate is back, and no longer linearised */
} BinaryOutcome;

/* Collective. */
int CertifyOrEscape(Relaxation *run, RoundingRule rule, BinaryOutcome *outcome);

#endif
