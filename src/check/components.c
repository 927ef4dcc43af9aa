/* Turns a piece whose components are small into a knapsack problem with one group of options for each. */
#include <float.h>
#include <math.h>

#include "check/knapsack.h"
#include "check/subsets.h"

/* Roundings that a sum of profits and prices is allowed, in units of their sizes. */
enum { ROUNDINGS = 16, NONE = -1 };

/* The items and the edges of each component are chained from its lowest item on. */
typedef struct {
  const Piece *piece;
  int32_t *leaders, *next_items, *places;
  int64_t *first_edges, *next_edges;
  Cluster cluster;
  Subset *subsets;
} Partition;

static int32_t LeaderOf(int32_t *leaders, int32_t item) {
  while (leaders[item] != item) {
    leaders[item] = leaders[leaders[item]];
    item = leaders[item];
  }
  return item;
}

static int Divide(Partition *parts, Pool *pool) {
  const Piece *piece = parts->piece;
  TRY(ALLOCATE(pool, piece->size, parts->leaders));
  TRY(ALLOCATE(pool, piece->size, parts->next_items));
  TRY(ALLOCATE(pool, piece->size, parts->places));
  TRY(ALLOCATE(pool, piece->size, parts->first_edges));
  TRY(ALLOCATE(pool, piece->edge_count, parts->next_edges));
  for (int32_t i = 0; i < piece->size; i++) {
    parts->leaders[i] = i;
    parts->next_items[i] = NONE;
    parts->first_edges[i] = NONE;
  }
  for (int64_t k = 0; k < piece->edge_count; k++) {
    const int32_t one = LeaderOf(parts->leaders, piece->edges[k].high),
                  other = LeaderOf(parts->leaders, piece->edges[k].low);
    parts->leaders[PetscMax(one, other)] = PetscMin(one, other);
  }
  for (int32_t i = piece->size - 1; i >= 0; i--) {
    const int32_t leader = LeaderOf(parts->leaders, i);
    if (leader == i) continue;
    parts->next_items[i] = parts->next_items[leader];
    parts->next_items[leader] = i;
  }
  for (int64_t k = 0; k < piece->edge_count; k++) {
    const int32_t leader = LeaderOf(parts->leaders, piece->edges[k].low);
    parts->next_edges[k] = parts->first_edges[leader];
    parts->first_edges[leader] = k;
  }
  return ALLOCATE(pool, 1 << PetscMin(piece->size, MOST_ENUMERATED), parts->subsets);
}

/* Returns their number; 0 if the item leads no component, or one that is too large. */
static int32_t ListComponent(Trial *trial, Partition *parts, int32_t leader) {
  const Piece *piece = parts->piece;
  if (parts->leaders[leader] != leader) return 0;
  parts->cluster.size = 0;
  for (int32_t i = leader; i != NONE; i = parts->next_items[i]) {
    Require(trial, parts->cluster.size < MOST_ENUMERATED, "a component is too large to be enumerated");
    if (trial->fault) return 0;
    parts->places[i] = JoinCluster(&parts->cluster, piece, i);
  }
  for (int64_t k = parts->first_edges[leader]; k != NONE; k = parts->next_edges[k])
    parts->cluster.pairs[parts->places[piece->edges[k].high]][parts->places[piece->edges[k].low]] =
        piece->edges[k].profit;
  return ListSubsets(&parts->cluster, piece->capacity, parts->subsets);
}

static Load BestAtPrice(const Subset *subsets, int32_t count, long double price) {
  Load best = {0};
  for (int32_t k = 0; k < count; k++)
    if (subsets[k].profit - best.profit > price * (subsets[k].weight - best.weight))
      best = (Load){subsets[k].weight, subsets[k].profit};
  return best;
}

static long double SizeOfProfits(const Piece *piece) {
  int64_t size = llabs(piece->constant);
  for (int32_t i = 0; i < piece->size; i++) size += llabs(OrZero(piece->own[i]));
  for (int64_t k = 0; k < piece->edge_count; k++) size += llabs(OrZero(piece->edges[k].profit));
  return size;
}

/* A change that loses more than `margin` at the price is of no use. */
static int AddChanges(Knapsack *knapsack, const Subset *subsets, int32_t count, long double margin) {
  const Load best = BestAtPrice(subsets, count, knapsack->price);
  const int64_t first = knapsack->change_count;
  for (int32_t k = 0; k < count; k++) {
    const Load change = {subsets[k].weight - best.weight, subsets[k].profit - best.profit};
    if ((change.weight >= 0 && change.profit <= 0) || knapsack->price * change.weight - change.profit > margin)
      continue;
    TRY(RESERVE(knapsack->pool, knapsack->change_count + 1, knapsack->change_room, knapsack->changes));
    knapsack->changes[knapsack->change_count++] = change;
  }
  if (knapsack->change_count > first)
    knapsack->groups[knapsack->group_count++] = (Choice){.first = first, .end = knapsack->change_count};
  return 0;
}

int CheckByComponents(Trial *trial, const Piece *piece, double price) {
  SCOPED_POOL(scratch);
  Partition parts = {.piece = piece};
  Knapsack knapsack = {
      .start = {-piece->capacity, piece->constant}, .price = price, .threshold = trial->threshold, .pool = &scratch};
  bool reached = false;
  Require(trial, price >= 0 && isfinite(price), "a dynamic programme has a price that is out of range");
  TRY(Divide(&parts, &scratch));
  TRY(ALLOCATE(&scratch, piece->size, knapsack.groups));
  knapsack.error =
      ROUNDINGS * MOST_ENUMERATED * LDBL_EPSILON * (SizeOfProfits(piece) + knapsack.price * piece->capacity);
  for (int32_t i = 0; i < piece->size; i++) {
    const Load best = BestAtPrice(parts.subsets, ListComponent(trial, &parts, i), price);
    knapsack.start = (Load){knapsack.start.weight + best.weight, knapsack.start.profit + best.profit};
  }
  const long double margin =
      knapsack.start.profit - trial->threshold - knapsack.price * knapsack.start.weight + knapsack.error;
  for (int32_t i = 0; i < piece->size; i++)
    TRY(AddChanges(&knapsack, parts.subsets, ListComponent(trial, &parts, i), margin));
  if (!trial->fault) TRY(CanReach(&knapsack, &reached));
  Require(trial, !reached, "the dynamic programme finds a selection above the bound");
  return 0;
}
