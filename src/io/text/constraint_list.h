/* Collects constraints as files and options state them. */
#ifndef SQK_IO_TEXT_CONSTRAINT_LIST_H
#define SQK_IO_TEXT_CONSTRAINT_LIST_H

#include "core/options.h"
#include "problem/constraints.h"

/* Start from {.pool = pool, .items = items}. The conflicts are in no order until FinishConstraints. */
typedef struct {
  Pool *pool;
  int64_t items, conflict_room;
  Constraints constraints;
} ConstraintList;

/* Counts intersect. One that every selection meets leaves no trace. */
void AddCount(ConstraintList *list, int64_t least, int64_t most);
int AddDemand(ConstraintList *list, int64_t item, int demand);
/* The two items differ. */
int AddConflict(ConstraintList *list, int64_t item, int64_t partner);
/* Sorts the conflicts, and drops repeated ones. */
void FinishConstraints(ConstraintList *list);

#endif
