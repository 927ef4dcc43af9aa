/* The steps that need no bound. Each turns any selection that it removes into one that stays and earns no less. */
#include "check/piece.h"

bool IsEmpty(const Piece *piece) {
  if (piece->constant == FORBIDDEN || piece->capacity < 0) return true;
  return piece->most < 0 || piece->least > piece->most || piece->least > SumOf(piece->counts, piece->size);
}

bool EarnsTooLittle(const Trial *trial, const Piece *piece) {
  int64_t most = piece->constant;
  for (int32_t i = 0; i < piece->size; i++) most += PetscMax(piece->own[i], 0);
  for (int64_t k = 0; k < piece->edge_count; k++) most += PetscMax(piece->edges[k].profit, 0);
  return most < trial->threshold;
}

/* The most that each item can add to a selection, or the least. */
static int SumGains(const Piece *piece, bool most, Pool *pool, int64_t **gains) {
  TRY(ALLOCATE(pool, piece->size, *gains));
  for (int32_t i = 0; i < piece->size; i++) (*gains)[i] = piece->own[i];
  for (int64_t k = 0; k < piece->edge_count; k++) {
    const Edge edge = piece->edges[k];
    if ((edge.profit > 0) != most) continue;
    (*gains)[edge.high] = AddProfits((*gains)[edge.high], edge.profit);
    (*gains)[edge.low] = AddProfits((*gains)[edge.low], edge.profit);
  }
  return 0;
}

int ForbidLosingPairs(Piece *piece) {
  SCOPED_POOL(scratch);
  int64_t *best;
  if (piece->least > 0) return 0;
  TRY(SumGains(piece, true, &scratch, &best));
  for (int64_t k = 0; k < piece->edge_count; k++) {
    Edge *edge = &piece->edges[k];
    if (edge->profit < 0 && AddProfits(edge->profit, PetscMin(best[edge->high], best[edge->low])) <= 0)
      edge->profit = FORBIDDEN;
  }
  return 0;
}

int CheckPlainFixings(Trial *trial, const Piece *piece, const int32_t *map) {
  SCOPED_POOL(scratch);
  const int64_t total_count = SumOf(piece->counts, piece->size);
  const bool all_fit = SumOf(piece->weights, piece->size) <= piece->capacity;
  int64_t *best, *worst;
  TRY(SumGains(piece, true, &scratch, &best));
  TRY(SumGains(piece, false, &scratch, &worst));
  for (int32_t i = 0; i < piece->size; i++) {
    const bool impossible =
        piece->weights[i] > piece->capacity || piece->counts[i] > piece->most || piece->own[i] == FORBIDDEN;
    const bool useless = piece->least <= 0 && best[i] <= 0;
    const bool needed = total_count - piece->counts[i] < piece->least;
    const bool costless =
        trial->exact && total_count <= piece->most && (all_fit || piece->weights[i] == 0) && worst[i] >= 0;
    if (map[i] == LEFT_OUT) Require(trial, impossible || useless, "presolve drops an item that may be needed");
    if (map[i] == TAKEN) Require(trial, needed || costless, "presolve takes an item that may be in the way");
  }
  return 0;
}

/* With r the pivot's count for its weight, the count is at most  r capacity + sum(max(count_i - r weight_i, 0)). */
void ApplyCountLimit(Piece *piece, int32_t pivot) {
  const __int128_t weight = piece->weights[pivot], count = piece->counts[pivot];
  __int128_t scaled = count * piece->capacity;
  if (weight == 0) return;
  for (int32_t i = 0; i < piece->size; i++) {
    const __int128_t excess = piece->counts[i] * weight - count * piece->weights[i];
    if (excess > 0) scaled += excess;
  }
  if (scaled / weight < piece->most) piece->most = (int64_t)(scaled / weight);
}

int CheckTwins(Trial *trial, const Piece *piece, int32_t item, const int32_t *map) {
  static const char fault[] = "a branching takes items for twins that differ";
  SCOPED_POOL(scratch);
  int64_t *with_item; /* the item's profit with each other */
  int64_t *degrees;   /* without the pair of a twin with the item */
  TRY(ALLOCATE(&scratch, piece->size, with_item));
  TRY(ALLOCATE(&scratch, piece->size, degrees));
  for (int64_t k = 0; k < piece->edge_count; k++) {
    const Edge edge = piece->edges[k];
    if (edge.high != item && edge.low != item) continue;
    with_item[edge.high + edge.low - item] = edge.profit;
    degrees[item]++;
  }
  for (int64_t k = 0; k < piece->edge_count; k++) {
    const Edge edge = piece->edges[k];
    if (edge.high == item || edge.low == item) continue;
    if (map[edge.high] == LEFT_OUT) Require(trial, with_item[edge.low] == edge.profit, fault);
    if (map[edge.low] == LEFT_OUT) Require(trial, with_item[edge.high] == edge.profit, fault);
    degrees[edge.high]++;
    degrees[edge.low]++;
  }
  for (int32_t i = 0; i < piece->size; i++) {
    if (map[i] != LEFT_OUT || i == item) continue;
    const bool alike = piece->own[i] == piece->own[item] && piece->weights[i] == piece->weights[item] &&
                       piece->counts[i] == piece->counts[item];
    Require(trial, trial->exact && alike && degrees[i] == degrees[item] - (with_item[i] != 0), fault);
  }
  return 0;
}
