/* The checker's sub-problem, in integers, and what its rules share. */
#ifndef SQK_CHECK_PIECE_H
#define SQK_CHECK_PIECE_H

#include "core/bytes.h"
#include "problem/proof.h"
#include "problem/units.h"

/* The profit of what may not be chosen. */
#define FORBIDDEN INT64_MIN
/* In a map. */
enum { LEFT_OUT = -1, TAKEN = -2 };

typedef struct {
  int32_t high, low;
  int64_t profit; /* never 0 */
} Edge;

typedef struct {
  int32_t size;
  int64_t constant, capacity, least, most;
  int64_t *own, *weights, *counts;
  Edge *edges; /* each pair once, by ascending `high` and then `low` */
  int64_t edge_count;
  int32_t *fates; /* the map from the user's items; NULL if all numbers are exact */
  Pool pool;
} Piece;

/* What holds for the whole proof, and the first fault found in it. */
typedef struct {
  const SqkProblem *problem; /* whole */
  const Constraints *constraints;
  Granularity granularity;
  WholeWeights weights;
  int64_t threshold;
  int64_t lowest; /* no selection earns less */
  bool exact;     /* nothing was rounded */
  const ExactSum *rival;
  const char *fault;
  Pool pool;
} Trial;

static inline void Require(Trial *trial, bool condition, const char *fault) {
  if (!condition && !trial->fault) trial->fault = fault;
}

static inline int64_t AddProfits(int64_t one, int64_t other) {
  return one == FORBIDDEN || other == FORBIDDEN ? FORBIDDEN : one + other;
}

/* A bound may give a forbidden term any profit, as no selection has it. */
static inline int64_t OrZero(int64_t profit) { return profit == FORBIDDEN ? 0 : profit; }

int AllocatePiece(int32_t size, int64_t edges, Piece *piece);
int64_t SumOf(const int64_t *values, int32_t count);
/* Sorts the edges, adds up those of one pair, and drops those that come to 0. */
void TidyEdges(Piece *piece);
/* NULL if the two have none. */
const Edge *FindEdge(const Piece *piece, int32_t high, int32_t low);

/* Reads a map for the piece's items. The cursor fails if it is none, or merges where that is not allowed. */
int ReadMap(Cursor *cursor, int32_t size, bool may_merge, Pool *pool, int32_t **map);
/* Makes `to`, which is empty, what the map leaves of `from`. */
int ApplyMap(const Trial *trial, const Piece *from, const int32_t *map, Piece *to);

/* root.c: counts the instance in the proof's steps, and fills in the rest of the trial. */
int MakeRoot(Trial *trial, const Proof *proof, Piece *root);

/* rules.c */
bool IsEmpty(const Piece *piece);
bool EarnsTooLittle(const Trial *trial, const Piece *piece);
int ForbidLosingPairs(Piece *piece);
int CheckPlainFixings(Trial *trial, const Piece *piece, const int32_t *map);
void ApplyCountLimit(Piece *piece, int32_t pivot);
/* `map` leaves out the item and those that are said to be its twins. */
int CheckTwins(Trial *trial, const Piece *piece, int32_t item, const int32_t *map);

/* split.c and convex.c: each reads a bound and its map. `map` is NULL if the bound closes the piece. */
int CheckSplit(Trial *trial, const Piece *piece, Cursor *cursor, Pool *pool, int32_t **map);
int CheckConvex(Trial *trial, const Piece *piece, Cursor *cursor, Pool *pool, int32_t **map);

/* leaves.c and components.c: each requires that no selection of the piece reaches the threshold. */
int CheckByEnumeration(Trial *trial, const Piece *piece);
int CheckByComponents(Trial *trial, const Piece *piece, double price);

#endif
