/* The checking mode. It knows all optimal selections, and the tree fails as soon as a step cuts off the last of them
 * before one has been found. */
#ifndef SQK_EXACT_TREE_AUDIT_H
#define SQK_EXACT_TREE_AUDIT_H

#include "exact/instance.h"
#include "exact/tree/place.h"

typedef struct {
  int64_t count;
  uint8_t *selections; /* one after the other */
  double rounding;     /* by which whole profits may overstate a selection */
  uint8_t *chosen;     /* scratch for each item */
  Pool pool;
} Audit;

/* The file has one selection a line, as a 0 or 1 for each item. Release with PoolEmpty(&audit->pool). */
int ReadAudit(const char *path, const WholeInstance *instance, Audit *audit);

/* A part of a node: its selections that keep to a map without merges, and to limits on the count. */
typedef struct {
  const int32_t *map; /* NULL for none */
  int64_t least, most;
} Part;

/* Whether that part of `sub` has an optimal selection that reaches the cutoff. */
bool HoldsOptimum(const Audit *audit, const Place *place, const Subproblem *sub, Part part, double cutoff);

#endif
