/* A map says what becomes of each item of a sub-problem: it is out, it is in, or it has an index in a smaller one.
 * Items with the same index are merged. New indices appear in ascending order. */
#ifndef SQK_EXACT_MAP_H
#define SQK_EXACT_MAP_H

#include "core/bytes.h"

enum { ITEM_OUT = -1, ITEM_IN = -2 };

void IdentityMap(int32_t size, int32_t *map);
/* Gives the items that are not fixed the indices 0, 1, ... and returns how many there are. */
int32_t NumberFreeItems(int32_t size, int32_t *map);
/* The number of items that a map leaves. */
int32_t MappedSize(int32_t size, const int32_t *map);
/* Follows `first` by `second`, in place. */
void ComposeMaps(int32_t size, int32_t *first, const int32_t *second);

/* In the form that proofs have. */
void PutMap(Bytes *bytes, int32_t size, const int32_t *map);
/* Leaves a valid map even if the cursor fails. */
void TakeMap(Cursor *cursor, int32_t size, int32_t *map);

#endif
