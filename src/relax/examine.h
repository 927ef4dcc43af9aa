/* What to do with a nearly stationary point: end the run, change the rank or the knapsack row, or ask for more. */
#ifndef SQK_RELAX_EXAMINE_H
#define SQK_RELAX_EXAMINE_H

#include "relax/run.h"

/* The paper's first tolg. */
#define FIRST_KKT_GRADIENT 1e-6

/* The point is linearised; afterwards it may not be. `stuck` says that more steps will not help. Collective. */
int Examine(Relaxation *run, bool stuck);
/* Sets run->residues, and run->multipliers unless the point is exact. Collective. */
int UpdateResidues(Relaxation *run, bool certified);
/* Whether the residues are within the paper's tolerance. */
bool ResiduesAreSmall(const Relaxation *run);

#endif
