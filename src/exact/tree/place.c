/* Keeps the anchors, and rebuilds a node's pairs from its own. */
#include "exact/tree/place.h"

#include <string.h>

/* A node becomes an anchor when it has this many times fewer items than its own. */
enum { ANCHOR_SHRINKAGE = 3 };
/* An anchor with fewer entries is passed over so fast that it needs no smaller one. */
enum { SMALL_ANCHOR_ENTRIES = 100000 };

int PreparePlace(Place *place) {
  for (int k = 0; k < KEPT_ANCHORS; k++) TRY(ALLOCATE(&place->pool, place->base.size, place->anchors[k].map));
  return ALLOCATE(&place->pool, place->base.size, place->map);
}

void PlaceDestroy(Place *place) {
  for (int k = 0; k < KEPT_ANCHORS; k++) {
    PoolEmpty(&place->anchors[k].name.pool);
    SubproblemDestroy(&place->anchors[k].pairs);
  }
  SubproblemDestroy(&place->base);
  PoolEmpty(&place->pool);
}

static const Subproblem *PairsOfAnchor(const Place *place) {
  return place->anchor->size == place->base.size ? &place->base : &place->anchor->pairs;
}

static bool HasName(const Anchor *anchor, const uint8_t *name, int64_t length) {
  return anchor->last_use > 0 && anchor->name.count == length &&
         (length == 0 || memcmp(anchor->name.data, name, (size_t)length) == 0);
}

/* The slot with this name, or else the one that has been idle longest. */
static Anchor *FindSlot(Place *place, const uint8_t *name, int64_t length) {
  Anchor *oldest = &place->anchors[0];
  for (int k = 0; k < KEPT_ANCHORS; k++) {
    if (HasName(&place->anchors[k], name, length)) return &place->anchors[k];
    if (place->anchors[k].last_use < oldest->last_use) oldest = &place->anchors[k];
  }
  return oldest;
}

/* Moves the cursor past the name. */
static int GoToAnchor(Place *place, Cursor *cursor, int64_t length) {
  const uint8_t *name = cursor->next;
  Anchor *anchor = FindSlot(place, name, length);
  const bool is_kept = HasName(anchor, name, length);
  place->anchor = anchor;
  anchor->last_use = ++place->uses;
  cursor->next += length;
  if (is_kept) return 0;
  Cursor map = CursorOver(name, length);
  TakeMap(&map, place->base.size, anchor->map);
  if (map.failed) cursor->failed = true;
  anchor->size = MappedSize(place->base.size, anchor->map);
  anchor->name.count = 0;
  PutRaw(&anchor->name, name, length);
  TRY(BytesError(&anchor->name));
  return anchor->size < place->base.size ? ContractPairs(&place->base, anchor->map, &anchor->pairs) : 0;
}

int GoToBase(Place *place) {
  SCOPED_BYTES(name);
  IdentityMap(place->base.size, place->map);
  PutMap(&name, place->base.size, place->map);
  TRY(BytesError(&name));
  Cursor cursor = CursorOver(name.data, name.count);
  return GoToAnchor(place, &cursor, name.count);
}

int TakePlace(Cursor *cursor, Place *place, Subproblem *sub) {
  const int64_t length = TakeWhole(cursor, INT64_MAX);
  if (length > BytesLeft(cursor)) cursor->failed = true;
  TRY(GoToAnchor(place, cursor, cursor->failed ? 0 : length));
  TakeMap(cursor, place->anchor->size, place->map);
  return ContractPairs(PairsOfAnchor(place), place->map, sub);
}

static void PutName(Bytes *bytes, const Bytes *name) {
  PutWhole(bytes, (uint64_t)name->count);
  PutRaw(bytes, name->data, name->count);
}

static int PutAsAnchor(Bytes *bytes, const Place *place, int32_t size) {
  SCOPED_BYTES(name);
  int32_t *map;
  TRY(ALLOCATE(&name.pool, place->base.size, map));
  memcpy(map, place->anchor->map, (size_t)place->base.size * sizeof *map);
  ComposeMaps(place->base.size, map, place->map);
  PutMap(&name, place->base.size, map);
  PutName(bytes, &name);
  IdentityMap(size, map);
  PutMap(bytes, size, map);
  return BytesError(&name);
}

int PutPlace(Bytes *bytes, const Place *place, const Subproblem *sub) {
  const bool much_smaller = sub->size <= place->anchor->size / ANCHOR_SHRINKAGE;
  if (much_smaller && EntriesOf(PairsOfAnchor(place)) > SMALL_ANCHOR_ENTRIES)
    return PutAsAnchor(bytes, place, sub->size);
  PutName(bytes, &place->anchor->name);
  PutMap(bytes, place->anchor->size, place->map);
  return 0;
}
