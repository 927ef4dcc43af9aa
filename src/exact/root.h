/* The root of an instance that is too large for one process to take whole. */
#ifndef SQK_EXACT_ROOT_H
#define SQK_EXACT_ROOT_H

#include "exact/tree/tree.h"

/* Levels the pairs where their rows are, finds a selection among the most doubtful items, and fixes what that allows.
 * `map` gets the result, and `bound` is lowered. Collective. */
int ReduceLargeRoot(TreeSettings settings, int32_t *map, double *bound);
/* The most that any process needs for a tree on what the map leaves. Collective. */
int BytesForTree(const WholeInstance *instance, const int32_t *map, double *bytes);

#endif
