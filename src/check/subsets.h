/* All ways to choose among a few items. */
#ifndef SQK_CHECK_SUBSETS_H
#define SQK_CHECK_SUBSETS_H

#include "check/piece.h"

typedef struct {
  int size;
  int64_t own[MOST_ENUMERATED], weights[MOST_ENUMERATED], counts[MOST_ENUMERATED];
  int64_t pairs[MOST_ENUMERATED][MOST_ENUMERATED]; /* by the later item, and then the earlier */
} Cluster;

typedef struct {
  uint32_t members;
  int64_t profit, weight, count;
} Subset;

/* Appends the piece's item, and returns its place. */
int JoinCluster(Cluster *cluster, const Piece *piece, int32_t item);
/* Lists those that fit and have nothing forbidden, the empty one first, and returns how many. */
int32_t ListSubsets(const Cluster *cluster, int64_t capacity, Subset *subsets);

#endif
