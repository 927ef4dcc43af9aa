/* Solves the relaxation  max <C, RR'>  over the variety, and keeps a bound on it. All collective.
 *
 * The calls come in this order: RelaxationCreate, one from start.h for R0, Relax, ConcludeRelaxation. */
#ifndef SQK_RELAX_RELAX_H
#define SQK_RELAX_RELAX_H

#include "relax/run.h"

/* Called before each iteration, when the run is in a state from which it can be resumed. */
typedef int (*RelaxMonitor)(void *context);

/* `run` must stay where it is, and be destroyed even after an error. */
int RelaxationCreate(Model *model, RelaxSettings settings, const Halt *halt, Relaxation *run);
void RelaxationDestroy(Relaxation *run);

/* Algorithm 1: iterates until there is a reason to stop. `monitor` may be NULL. */
int Relax(Relaxation *run, RelaxMonitor monitor, void *context);
/* Makes the point feasible, the bound as good as the halt leaves time for, and the residues current. */
int ConcludeRelaxation(Relaxation *run);

#endif
