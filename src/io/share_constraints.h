/* Process 0 reads the constraints, and every process needs them all. */
#ifndef SQK_IO_SHARE_CONSTRAINTS_H
#define SQK_IO_SHARE_CONSTRAINTS_H

#include "core/team.h"
#include "problem/constraints.h"

/* Copies process 0's `found` to every process, with arrays from the pool. Collective. */
int ShareConstraints(Team team, int64_t items, const Constraints *found, Pool *pool, Constraints *shared);

#endif
