/* The constraints of a run, from the instance and the options. */
#ifndef SQK_IO_RESOLVE_CONSTRAINTS_H
#define SQK_IO_RESOLVE_CONSTRAINTS_H

#include "core/options.h"
#include "problem/problem.h"

/* The problem's own constraints together with the options', in arrays from the pool. Counts intersect, and `most` is
 * at most the number of items. Constraints that contradict each other are no error. Collective. */
int ResolveConstraints(const SqkProblem *problem, const SqkOptions *options, Pool *pool, Constraints *constraints);
/* Completes "the instance has …" with one thing that the constraints ask, or is NULL. */
const char *ConstraintPhrase(const Constraints *constraints);

#endif
