/* Checks a linear bound. Every number is computed in extended precision and then raised by its rounding error, so that
 * the bound holds for the raised numbers exactly. */
#include <float.h>
#include <math.h>

#include "check/piece.h"

typedef struct {
  long double sum, size; /* of the terms and of their sizes */
  int64_t terms;
} Tally;

/* A term may be off by two roundings of its own. */
static void Add(Tally *tally, long double term) {
  tally->sum += term;
  tally->size += fabsl(term);
  tally->terms++;
}

static long double Ceiling(Tally tally) {
  return tally.sum + (long double)(tally.terms + 2) * LDBL_EPSILON * tally.size;
}

typedef struct {
  const Piece *piece;
  double price, count_price;
  double *caps;           /* all 0 without caps */
  double *shares;         /* by edge: the higher item's */
  long double *surpluses; /* by item */
  long double margin;
  Pool pool;
} Split;

static double TakeShare(Cursor *cursor, double profit) {
  const int64_t kind = TakeWhole(cursor, SHARE_GIVEN);
  if (kind == SHARE_GIVEN) return TakeDouble(cursor);
  return kind == SHARE_NONE ? 0 : kind == SHARE_ALL ? profit : profit / 2;
}

static bool IsPrice(double number) { return number >= 0 && isfinite(number); }

static int ReadSplit(Trial *trial, Cursor *cursor, Split *split) {
  const Piece *piece = split->piece;
  split->price = TakeDouble(cursor);
  split->count_price = TakeDouble(cursor);
  const bool capped = TakeWhole(cursor, 1);
  bool valid = IsPrice(split->price) && isfinite(split->count_price);
  TRY(ALLOCATE(&split->pool, piece->size, split->caps));
  TRY(ALLOCATE(&split->pool, piece->edge_count, split->shares));
  for (int32_t i = 0; i < piece->size && capped; i++) {
    split->caps[i] = TakeDouble(cursor);
    valid = valid && IsPrice(split->caps[i]);
  }
  for (int64_t k = 0; k < piece->edge_count; k++) {
    const double profit = (double)piece->edges[k].profit;
    if (profit < 0) continue;
    split->shares[k] = TakeShare(cursor, profit);
    valid = valid && split->shares[k] >= 0 && split->shares[k] <= profit;
  }
  Require(trial, valid, "a linear bound has a price or a share that is out of range");
  return 0;
}

/* What the higher or the lower item holds of an edge with a positive profit. */
static long double Held(const Split *split, int64_t k, bool by_high) {
  const Edge edge = split->piece->edges[k];
  const int32_t holder = by_high ? edge.high : edge.low, partner = by_high ? edge.low : edge.high;
  Tally held = {0};
  Add(&held, by_high ? split->shares[k] : (long double)edge.profit - split->shares[k]);
  Add(&held, -(long double)split->caps[holder] * split->piece->weights[partner]);
  const long double ceiling = Ceiling(held);
  return ceiling > 0 ? ceiling : 0;
}

static int SumSurpluses(Split *split) {
  const Piece *piece = split->piece;
  Tally *tallies;
  TRY(ALLOCATE(&split->pool, piece->size, tallies));
  TRY(ALLOCATE(&split->pool, piece->size, split->surpluses));
  for (int64_t k = 0; k < piece->edge_count; k++) {
    if (piece->edges[k].profit < 0) continue;
    Add(&tallies[piece->edges[k].high], Held(split, k, true));
    Add(&tallies[piece->edges[k].low], Held(split, k, false));
  }
  for (int32_t i = 0; i < piece->size; i++) {
    Add(&tallies[i], OrZero(piece->own[i]));
    Add(&tallies[i], (long double)split->caps[i] * (piece->capacity - piece->weights[i]));
    Add(&tallies[i], -(long double)split->price * piece->weights[i]);
    Add(&tallies[i], -(long double)split->count_price * piece->counts[i]);
    split->surpluses[i] = Ceiling(tallies[i]);
  }
  return 0;
}

static long double MarginOf(const Split *split, int64_t threshold) {
  const Piece *piece = split->piece;
  Tally margin = {0};
  Add(&margin, piece->constant - threshold);
  Add(&margin, (long double)split->price * piece->capacity);
  Add(&margin, (long double)split->count_price * (split->count_price > 0 ? piece->most : piece->least));
  for (int32_t i = 0; i < piece->size; i++)
    if (split->surpluses[i] > 0) Add(&margin, split->surpluses[i]);
  return Ceiling(margin);
}

/* ---- Implications: an item that holds more than the margin of a pair is chosen only with its partner ---- */

typedef struct {
  int32_t target;
  int64_t next; /* one more than its place, or 0 */
} Arc;

typedef struct {
  int64_t *first; /* by item, like `next` */
  Arc *arcs;
  int64_t count, room;
} Digraph;

static int AddArc(Pool *pool, Digraph *graph, int32_t from, int32_t to) {
  TRY(RESERVE(pool, graph->count + 1, graph->room, graph->arcs));
  graph->arcs[graph->count++] = (Arc){to, graph->first[from]};
  graph->first[from] = graph->count;
  return 0;
}

static int ListImplications(Split *split, bool reversed, Digraph *graph) {
  const Piece *piece = split->piece;
  *graph = (Digraph){.room = 1};
  TRY(ALLOCATE(&split->pool, graph->room, graph->arcs));
  TRY(ALLOCATE(&split->pool, piece->size, graph->first));
  for (int64_t k = 0; k < piece->edge_count; k++) {
    const Edge edge = piece->edges[k];
    if (edge.profit < 0 || 2 * (long double)edge.profit < split->margin) continue;
    if (Held(split, k, !reversed) > split->margin) TRY(AddArc(&split->pool, graph, edge.high, edge.low));
    if (Held(split, k, reversed) > split->margin) TRY(AddArc(&split->pool, graph, edge.low, edge.high));
  }
  return 0;
}

/* Marks all that the arcs lead to from the marked items; with `groups`, only along arcs within one group. */
static int Spread(Split *split, Digraph graph, const int32_t *groups, bool *marked) {
  int32_t *waiting;
  int32_t count = 0;
  TRY(ALLOCATE(&split->pool, split->piece->size, waiting));
  for (int32_t i = 0; i < split->piece->size; i++)
    if (marked[i]) waiting[count++] = i;
  while (count > 0) {
    const int32_t item = waiting[--count];
    for (int64_t place = graph.first[item]; place > 0; place = graph.arcs[place - 1].next) {
      const int32_t target = graph.arcs[place - 1].target;
      if (marked[target] || (groups && groups[target] != groups[item])) continue;
      marked[target] = true;
      waiting[count++] = target;
    }
  }
  return 0;
}

/* Forwards, the implications justify the items that are taken, and backwards those left out. In both directions they
 * must lead from the first item of a merged group to all its others. */
static int CheckDirection(Trial *trial, Split *split, const int32_t *map, bool reversed) {
  const int32_t size = split->piece->size;
  Digraph graph;
  bool *forced, *joined;
  int32_t indices = 0;
  TRY(ListImplications(split, reversed, &graph));
  TRY(ALLOCATE(&split->pool, size, forced));
  TRY(ALLOCATE(&split->pool, size, joined));
  for (int32_t i = 0; i < size; i++) {
    forced[i] = (reversed ? -split->surpluses[i] : split->surpluses[i]) > split->margin;
    joined[i] = map[i] == indices;
    indices += joined[i];
  }
  TRY(Spread(split, graph, NULL, forced));
  TRY(Spread(split, graph, map, joined));
  for (int32_t i = 0; i < size; i++) {
    if (map[i] == (reversed ? LEFT_OUT : TAKEN)) Require(trial, forced[i], "a linear bound does not justify a fixing");
    if (map[i] >= 0) Require(trial, joined[i], "a linear bound does not justify a merge");
  }
  return 0;
}

static int Judge(Trial *trial, Split *split, Cursor *cursor, Pool *pool, int32_t **map) {
  TRY(ReadSplit(trial, cursor, split));
  TRY(ReadMap(cursor, split->piece->size, true, pool, map));
  if (cursor->failed || trial->fault) return 0;
  TRY(SumSurpluses(split));
  split->margin = MarginOf(split, trial->threshold);
  if (split->margin < 0) {
    *map = NULL;
    return 0;
  }
  TRY(CheckDirection(trial, split, *map, false));
  return CheckDirection(trial, split, *map, true);
}

int CheckSplit(Trial *trial, const Piece *piece, Cursor *cursor, Pool *pool, int32_t **map) {
  Split split = {.piece = piece};
  const int code = Judge(trial, &split, cursor, pool, map);
  PoolEmpty(&split.pool);
  return code;
}
