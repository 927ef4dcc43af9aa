/* Solves the relaxation  max <C, RR'>  over the variety, and keeps a bound on it. All collective. */
#ifndef SQK_RELAX_RELAX_H
#define SQK_RELAX_RELAX_H

#include "relax/run.h"

/* `run` must stay where it is, and be destroyed even after an error. A call from start.h comes next. */
int RelaxationCreate(Model *model, RelaxSettings settings, const Halt *halt, Relaxation *run);
void RelaxationDestroy(Relaxation *run);

/* Iterates until the run has ended. `monitor` may be NULL. */
int Relax(Relaxation *run, RelaxMonitor monitor, void *context);
/* Makes the point feasible, the bound as good as the halt leaves time for, and the residues current. */
int ConcludeRelaxation(Relaxation *run);

#endif
