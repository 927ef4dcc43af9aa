/* Where a node's items lie among the user's. Three maps lead there: from the user's items to the base, which every
 * process holds; on to an anchor; and on to the node.
 *
 * A waiting node does not keep its pairs, and picking them out of a large base would cost more than its bound. So a
 * node that has become much smaller is made the anchor of all below it, and the anchors last used are kept. */
#ifndef SQK_EXACT_TREE_PLACE_H
#define SQK_EXACT_TREE_PLACE_H

#include "exact/subproblem.h"

enum { KEPT_ANCHORS = 8 };

typedef struct {
  Bytes name;       /* its map from the base, packed; empty in an unused slot */
  int32_t *map;     /* the same, unpacked */
  Subproblem pairs; /* without own profits or limits; unused if the anchor is the base */
  int32_t size;
  int64_t last_use;
} Anchor;

typedef struct {
  int64_t items;
  int32_t *to_base;
  Subproblem base;
  Anchor anchors[KEPT_ANCHORS];
  Anchor *anchor; /* of the node in hand */
  int32_t *map;   /* from it to the node */
  int64_t uses;
  Pool pool;
} Place;

/* For a place whose first three members are set. */
int PreparePlace(Place *place);
void PlaceDestroy(Place *place);

/* Makes the base the node in hand. */
int GoToBase(Place *place);
/* Reads what PutPlace wrote, and gives `sub` that node's items and pairs. */
int TakePlace(Cursor *cursor, Place *place, Subproblem *sub);
/* For the node in hand, which is `sub`. */
int PutPlace(Bytes *bytes, const Place *place, const Subproblem *sub);

static inline void FollowMap(Place *place, const int32_t *map) { ComposeMaps(place->anchor->size, place->map, map); }

/* What has become of an item of the base in the node in hand, and of one of the user's. */
static inline int32_t LocateFromBase(const Place *place, int32_t item) {
  const int32_t index = place->anchor->map[item];
  return index >= 0 ? place->map[index] : index;
}

static inline int32_t Locate(const Place *place, int64_t item) {
  const int32_t index = place->to_base[item];
  return index >= 0 ? LocateFromBase(place, index) : index;
}

#endif
