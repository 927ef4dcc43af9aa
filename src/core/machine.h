/* What the operating system says of time and memory. */
#ifndef SQK_CORE_MACHINE_H
#define SQK_CORE_MACHINE_H

#include <stdint.h>

#include "core/team.h"

/* Seconds on a clock that never steps back. */
double Now(void);
int64_t PeakMemoryBytes(void);
/* What the process's own limits, `ulimit -v` and `ulimit -d`, still let it map; infinite without them. */
double FreeAddressSpace(void);
/* The address space that a new thread's stack takes. */
double ThreadStackBytes(void);
/* How many processes the launcher says that it put on this node, for use before MPI has started; else 1. */
int LaunchedOnNode(void);
/* What this process could still allocate if it were alone: the least of the node's, the cgroup's and its own limit. */
double FreeMemoryBytes(void);
/* This process's part of that, when the processes on its node share it evenly. Collective. */
int FreeMemoryShare(Team team, double *bytes);

#endif
