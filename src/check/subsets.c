/* Lists subsets, by adding each item in turn to all those before it. */
#include "check/subsets.h"

int JoinCluster(Cluster *cluster, const Piece *piece, int32_t item) {
  const int place = cluster->size++;
  cluster->own[place] = piece->own[item];
  cluster->weights[place] = piece->weights[item];
  cluster->counts[place] = piece->counts[item];
  for (int earlier = 0; earlier < place; earlier++) cluster->pairs[place][earlier] = 0;
  return place;
}

int32_t ListSubsets(const Cluster *cluster, int64_t capacity, Subset *subsets) {
  int32_t count = 1;
  subsets[0] = (Subset){0};
  for (int place = 0; place < cluster->size; place++) {
    const int32_t before = count;
    for (int32_t k = 0; k < before; k++) {
      const Subset old = subsets[k];
      if (old.weight + cluster->weights[place] > capacity) continue;
      int64_t profit = AddProfits(old.profit, cluster->own[place]);
      for (uint32_t rest = old.members; rest; rest &= rest - 1)
        profit = AddProfits(profit, cluster->pairs[place][__builtin_ctz(rest)]);
      if (profit == FORBIDDEN) continue;
      subsets[count++] = (Subset){old.members | 1U << place, profit, old.weight + cluster->weights[place],
                                  old.count + cluster->counts[place]};
    }
  }
  return count;
}
