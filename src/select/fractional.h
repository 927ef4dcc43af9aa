/* Which items the relaxation leaves fractional, and so belong in a core. All collective. */
#ifndef SQK_SELECT_FRACTIONAL_H
#define SQK_SELECT_FRACTIONAL_H

#include "certify/multipliers.h"
#include "select/core.h"

typedef struct {
  const Selector *selector;
  const double *x; /* the factor's first column */
  int64_t stride;
  const Certificate *certificate;
  double *flip_costs; /* NULL until StartFixing */
  Pool *pool;
} FractionalItems;

/* From now on, items whose flip takes the bound below the selection in hand stay out of the core. This needs the
 * certificate's Cholesky factor, so it does nothing above CHOLESKY_ITEMS. */
int StartFixing(FractionalItems *fractional);
/* Twice the fractional items, some that are cheap to flip, and a few hundred more for each step of `widening`. */
int ChooseCore(const FractionalItems *fractional, int widening, int64_t most_whole, Core *core);
/* The `count` items that are cheapest to flip, as a whole core. */
int ChooseCheapest(const FractionalItems *fractional, int64_t count, Core *core);

#endif
