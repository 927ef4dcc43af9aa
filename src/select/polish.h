/* Local search over all items, which ends every round of the search. */
#ifndef SQK_SELECT_POLISH_H
#define SQK_SELECT_POLISH_H

#include "core/halt.h"
#include "select/selector.h"

/* Improves the selection in hand until no addition, removal or swap over all items does, or a halt. Collective. */
int Polish(Selector *selector, const Halt *halt);

#endif
