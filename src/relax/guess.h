/* A first x for the trust region, which needs far fewer steps from near the greedy selection. */
#ifndef SQK_RELAX_GUESS_H
#define SQK_RELAX_GUESS_H

#include "problem/model.h"

/* A first x with a'x = 1, for C >= 0 and weights that do not all fit: the greedy selection by profit for weight,
 * blurred by how little an item's profit is known. Collective. */
int GuessFractions(const Model *model, double *x);

#endif
