/* Builds, composes and packs maps. */
#include "exact/map.h"

#include "problem/proof.h"

void IdentityMap(int32_t size, int32_t *map) {
  for (int32_t i = 0; i < size; i++) map[i] = i;
}

int32_t NumberFreeItems(int32_t size, int32_t *map) {
  int32_t count = 0;
  for (int32_t i = 0; i < size; i++)
    if (map[i] >= 0) map[i] = count++;
  return count;
}

int32_t MappedSize(int32_t size, const int32_t *map) {
  int32_t last = -1;
  for (int32_t i = 0; i < size; i++) last = map[i] > last ? map[i] : last;
  return last + 1;
}

void ComposeMaps(int32_t size, int32_t *first, const int32_t *second) {
  for (int32_t i = 0; i < size; i++)
    if (first[i] >= 0) first[i] = second[first[i]];
}

/* `next` is the index that the next new item gets. */
static int KindOfRun(int32_t target, int32_t next) {
  if (target < 0) return target == ITEM_OUT ? RUN_OUT : RUN_IN;
  return target == next ? RUN_FREE : RUN_MERGED;
}

void PutMap(Bytes *bytes, int32_t size, const int32_t *map) {
  int32_t next = 0;
  int32_t i = 0;
  while (i < size) {
    const int kind = KindOfRun(map[i], next);
    if (kind == RUN_MERGED) {
      PutWhole(bytes, (uint64_t)map[i] * RUN_KINDS + RUN_MERGED);
      i++;
      continue;
    }
    const int32_t start = i;
    for (; i < size && KindOfRun(map[i], next) == kind; i++) next += kind == RUN_FREE;
    PutWhole(bytes, (uint64_t)(i - start) * RUN_KINDS + (uint64_t)kind);
  }
}

void TakeMap(Cursor *cursor, int32_t size, int32_t *map) {
  int32_t next = 0;
  int32_t i = 0;
  while (i < size) {
    const int64_t run = TakeWhole(cursor, INT64_MAX);
    const int64_t kind = run % RUN_KINDS;
    const int64_t number = run / RUN_KINDS;
    if (kind == RUN_MERGED ? number >= next : number == 0 || number > size - i) break;
    if (kind == RUN_MERGED) map[i++] = (int32_t)number;
    for (int64_t k = 0; k < number && kind == RUN_FREE; k++) map[i++] = next++;
    for (int64_t k = 0; k < number && kind < RUN_FREE; k++) map[i++] = kind == RUN_OUT ? ITEM_OUT : ITEM_IN;
  }
  if (i < size) cursor->failed = true;
  for (; i < size; i++) map[i] = ITEM_OUT;
}
