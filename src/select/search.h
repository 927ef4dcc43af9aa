/* Improves the selection in hand by rounds of search on the items that the relaxation leaves fractional. The work
 * follows from the instance and the effort, not from the clock, unless a halt cuts it short. */
#ifndef SQK_SELECT_SEARCH_H
#define SQK_SELECT_SEARCH_H

#include "certify/multipliers.h"
#include "core/halt.h"
#include "select/selector.h"

/* With the selection in hand, all that a search needs to go on. */
typedef struct {
  int64_t round;
  int64_t confirmations; /* rounds in a row that found nothing better */
  int64_t finished;
} SearchState;

typedef struct {
  const double *x; /* the factor's first column */
  int64_t stride;
  const Certificate *certificate;
  double effort;
  uint64_t seed;
  const Halt *halt;
  int (*monitor)(void *context); /* called before each round; collective */
  void *context;
} SearchGuide;

/* Collective. */
int Search(Selector *selector, SearchGuide guide, SearchState *state);

#endif
