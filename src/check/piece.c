/* Makes pieces of pieces. */
#include "check/piece.h"

#include <stdlib.h>

int AllocatePiece(int32_t size, int64_t edges, Piece *piece) {
  piece->size = size;
  TRY(ALLOCATE(&piece->pool, size, piece->own));
  TRY(ALLOCATE(&piece->pool, size, piece->weights));
  TRY(ALLOCATE(&piece->pool, size, piece->counts));
  return ALLOCATE(&piece->pool, edges, piece->edges);
}

int64_t SumOf(const int64_t *values, int32_t count) {
  int64_t sum = 0;
  for (int32_t i = 0; i < count; i++) sum += values[i];
  return sum;
}

static int CompareEdges(const void *left, const void *right) {
  const Edge *a = left, *b = right;
  return a->high != b->high ? a->high - b->high : a->low - b->low;
}

void TidyEdges(Piece *piece) {
  Edge *edges = piece->edges;
  int64_t kept = 0;
  qsort(edges, (size_t)piece->edge_count, sizeof *edges, CompareEdges);
  for (int64_t k = 0; k < piece->edge_count;) {
    Edge sum = edges[k++];
    while (k < piece->edge_count && CompareEdges(&edges[k], &sum) == 0)
      sum.profit = AddProfits(sum.profit, edges[k++].profit);
    if (sum.profit != 0) edges[kept++] = sum;
  }
  piece->edge_count = kept;
}

const Edge *FindEdge(const Piece *piece, int32_t high, int32_t low) {
  const Edge key = {high, low, 0};
  return bsearch(&key, piece->edges, (size_t)piece->edge_count, sizeof key, CompareEdges);
}

int ReadMap(Cursor *cursor, int32_t size, bool may_merge, Pool *pool, int32_t **map) {
  int32_t filled = 0;
  int32_t indices = 0;
  TRY(ALLOCATE(pool, size, *map));
  while (filled < size && !cursor->failed) {
    const int64_t run = TakeWhole(cursor, INT64_MAX);
    const int64_t number = run / RUN_KINDS;
    if (run % RUN_KINDS == RUN_MERGED) {
      if (!may_merge || number >= indices) cursor->failed = true;
      (*map)[filled++] = (int32_t)number;
      continue;
    }
    if (number < 1 || number > size - filled) cursor->failed = true;
    for (int64_t k = 0; k < number && !cursor->failed; k++) {
      const bool is_free = run % RUN_KINDS == RUN_FREE;
      (*map)[filled++] = is_free ? indices++ : run % RUN_KINDS == RUN_IN ? TAKEN : LEFT_OUT;
    }
  }
  return 0;
}

/* Returns whether any are merged. */
static bool MapItems(const Piece *from, const int32_t *map, Piece *to) {
  int32_t free_items = 0;
  for (int32_t i = 0; i < from->size; i++) {
    if (map[i] == TAKEN) {
      to->constant = AddProfits(to->constant, from->own[i]);
      to->capacity -= from->weights[i];
      to->least -= from->counts[i];
      to->most -= from->counts[i];
    } else if (map[i] != LEFT_OUT) {
      to->own[map[i]] = AddProfits(to->own[map[i]], from->own[i]);
      to->weights[map[i]] += from->weights[i];
      to->counts[map[i]] += from->counts[i];
      free_items++;
    }
  }
  return free_items > to->size;
}

static void MapEdge(Edge edge, const int32_t *map, Piece *to) {
  const int32_t high = map[edge.high] > map[edge.low] ? map[edge.high] : map[edge.low];
  const int32_t low = map[edge.high] > map[edge.low] ? map[edge.low] : map[edge.high];
  if (high == LEFT_OUT || low == LEFT_OUT) return;
  if (high == TAKEN)
    to->constant = AddProfits(to->constant, edge.profit);
  else if (low == TAKEN || low == high)
    to->own[high] = AddProfits(to->own[high], edge.profit);
  else
    to->edges[to->edge_count++] = (Edge){high, low, edge.profit};
}

int ApplyMap(const Trial *trial, const Piece *from, const int32_t *map, Piece *to) {
  int32_t size = 0;
  int64_t edges = 0;
  for (int32_t i = 0; i < from->size; i++) size += map[i] == size;
  for (int64_t k = 0; k < from->edge_count; k++) edges += map[from->edges[k].high] >= 0 && map[from->edges[k].low] >= 0;
  *to = (Piece){.constant = from->constant, .capacity = from->capacity, .least = from->least, .most = from->most};
  TRY(AllocatePiece(size, edges, to));
  const bool merges = MapItems(from, map, to);
  for (int64_t k = 0; k < from->edge_count; k++) MapEdge(from->edges[k], map, to);
  if (merges) TidyEdges(to);
  if (!from->fates) return 0;
  TRY(ALLOCATE(&to->pool, trial->problem->items, to->fates));
  for (int64_t i = 0; i < trial->problem->items; i++)
    to->fates[i] = from->fates[i] < 0 ? from->fates[i] : map[from->fates[i]];
  return 0;
}
