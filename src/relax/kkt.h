/* The paper's stopping rule: the three KKT residues of the semidefinite programme. */
#ifndef SQK_RELAX_KKT_H
#define SQK_RELAX_KKT_H

#include "relax/run.h"

/* The paper's first tolg: the size of the gradient at which it first looks at the residues. */
#define FIRST_KKT_GRADIENT 1e-6

/* Sets run->residues, and run->multipliers unless the point is a binary optimum. `certified` says that a proof has
 * ruled out low eigenvalues of the slack, which spares the search for them. Collective. */
int UpdateResidues(Relaxation *run, bool certified);
/* Stops the run if the residues are within the tolerance. Collective. */
int StopIfResiduesAreSmall(Relaxation *run, bool certified);

#endif
