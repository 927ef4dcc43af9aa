/* Chooses the active rows, and lays out the couplings that the sweeps read. */
#include "exact/node/couplings.h"

#include <string.h>

/* A row that is more fractional than this is active. */
static const double least_fractionality = 0.02;
/* Resting pays only for this many items, and if no more than this share of them is active. */
enum { FEWEST_ITEMS = 200 };
static const double most_active_share = 0.7;
/* Work for an entry, and for an item or a product. */
static const double entry_work = 1.2, item_work = 10;

static int64_t Padded(int64_t count) { return (count + PADDING - 1) / PADDING * PADDING; }

static int Reserve(Ascent *ascent, Couplings *couplings, int64_t entries) {
  int64_t room = couplings->room;
  TRY(RESERVE(&ascent->pool, entries, room, couplings->partners));
  return RESERVE(&ascent->pool, entries, couplings->room, couplings->values);
}

static void Clear(Couplings couplings, int64_t first, int64_t end) {
  for (int64_t k = first; k < end; k++) {
    couplings.partners[k] = 0;
    couplings.values[k] = 0;
  }
}

/* Writes item i's pairs from `place` on, with all partners or only those that are marked. Returns their padded end. */
static int64_t CopyPairs(const Ascent *ascent, int32_t i, const bool *marked, Couplings to, int64_t place) {
  const Subproblem *sub = ascent->sub;
  const int32_t *restrict partners = sub->partners + sub->offsets[i];
  const double *restrict profits = sub->profits + sub->offsets[i];
  const int64_t count = sub->offsets[i + 1] - sub->offsets[i];
  const int32_t width = ascent->lagrangian.width;
  for (int64_t k = 0; k < count && !marked; k++) {
    to.partners[place + k] = partners[k] * width;
    to.values[place + k] = (float)FiniteProfit(profits[k]) / 4;
  }
  if (!marked) place += count;
  for (int64_t k = 0; k < count && marked; k++) {
    to.partners[place] = partners[k] * width;
    to.values[place] = (float)FiniteProfit(profits[k]) / 4;
    place += marked[partners[k]];
  }
  Clear(to, place, Padded(place));
  return Padded(place);
}

static int ListAllPairs(Ascent *ascent) {
  const Subproblem *sub = ascent->sub;
  Couplings *all = &ascent->lagrangian.all;
  if (ascent->listed_width == ascent->lagrangian.width) return 0;
  ascent->listed_width = ascent->lagrangian.width;
  TRY(Reserve(ascent, all, EntriesOf(sub) + (int64_t)PADDING * sub->size));
  for (int32_t i = 0; i < sub->size; i++) all->offsets[i + 1] = CopyPairs(ascent, i, NULL, *all, all->offsets[i]);
  return 0;
}

static void CountProducts(Ascent *ascent) {
  const Iterate *iterate = ascent->iterate;
  memset(ascent->degrees, 0, (size_t)ascent->sub->size * sizeof *ascent->degrees);
  for (int64_t k = 0; k < iterate->product_count; k++) {
    ascent->degrees[ItemOf(iterate->products[k].first)]++;
    ascent->degrees[ItemOf(iterate->products[k].second)]++;
  }
}

/* Returns how many entries the active rows have in the sub-problem. */
static int64_t ChooseActiveRows(Ascent *ascent) {
  const Subproblem *sub = ascent->sub;
  Lagrangian *lagrangian = &ascent->lagrangian;
  int32_t count = 0;
  int64_t entries = 0;
  for (int32_t i = 0; i < sub->size; i++) {
    ascent->active[i] = ascent->degrees[i] > 0 || Fractionality(ascent->iterate, i) > least_fractionality;
    count += ascent->active[i];
  }
  if (!ascent->iterate->has_settled || count > most_active_share * sub->size || sub->size < FEWEST_ITEMS) {
    memset(ascent->active, true, (size_t)sub->size);
    count = sub->size;
  }
  lagrangian->active_count = 0;
  for (int32_t i = 0; i < sub->size; i++) {
    lagrangian->order[ascent->active[i] ? lagrangian->active_count++ : count++] = i;
    entries += ascent->active[i] ? sub->offsets[i + 1] - sub->offsets[i] : 0;
  }
  return entries;
}

static bool IsConflict(const Subproblem *sub, Product product) {
  if (IsNegated(product.first) || IsNegated(product.second)) return false;
  return PairProfitOf(sub, ItemOf(product.first), ItemOf(product.second)) == CONFLICT;
}

/* `next` has, by item, where its products begin. */
static void PlaceProducts(Ascent *ascent, int64_t *next) {
  Lagrangian *lagrangian = &ascent->lagrangian;
  for (int64_t k = 0; k < lagrangian->product_count; k++) {
    const Product product = lagrangian->products[k];
    const int32_t items[2] = {ItemOf(product.first), ItemOf(product.second)};
    ProductTerms *terms = &lagrangian->product_terms[k];
    *terms = (ProductTerms){.lowest = ascent->has_conflicts && IsConflict(ascent->sub, product) ? -INFINITY : 0};
    for (int end = 0; end < 2; end++) {
      terms->places[end] = (int32_t)next[items[end]]++;
      lagrangian->near.partners[terms->places[end]] = items[1 - end] * lagrangian->width;
    }
  }
}

static int ListNearPairs(Ascent *ascent, int64_t entries) {
  SCOPED_POOL(scratch);
  Lagrangian *lagrangian = &ascent->lagrangian;
  Couplings *near = &lagrangian->near;
  const bool *marked = lagrangian->active_count < lagrangian->size ? ascent->active : NULL;
  int64_t *next;
  TRY(ALLOCATE(&scratch, lagrangian->size, next));
  TRY(Reserve(ascent, near,
              entries + 2 * (lagrangian->product_count + (int64_t)PADDING * lagrangian->active_count) + 1));
  for (int32_t place = 0; place < lagrangian->active_count; place++) {
    const int32_t i = lagrangian->order[place];
    next[i] = CopyPairs(ascent, i, marked, *near, near->offsets[place]);
    lagrangian->middles[place] = next[i];
    near->offsets[place + 1] = next[i] + Padded(ascent->degrees[i]);
    Clear(*near, next[i] + ascent->degrees[i], near->offsets[place + 1]);
  }
  PlaceProducts(ascent, next);
  return 0;
}

int LayOutCouplings(Ascent *ascent, Effort *effort) {
  Iterate *iterate = ascent->iterate;
  Lagrangian *lagrangian = &ascent->lagrangian;
  lagrangian->width = iterate->width;
  lagrangian->rows = iterate->rows;
  lagrangian->products = iterate->products;
  lagrangian->product_count = iterate->product_count;
  TRY(RESERVE(&ascent->pool, iterate->product_count, ascent->product_room, lagrangian->product_terms));
  for (int32_t i = 0; i < lagrangian->size; i++) lagrangian->terms[i].linear = lagrangian->plain_linear[i];
  CountProducts(ascent);
  const int64_t entries = ChooseActiveRows(ascent);
  TRY(ListNearPairs(ascent, entries));
  ascent->kernels->update_products(lagrangian);
  Spend(effort, entry_work * (double)entries + item_work * (double)(lagrangian->product_count + lagrangian->size));
  if (lagrangian->active_count == lagrangian->size) return 0;
  TRY(ListAllPairs(ascent));
  TRY(RESERVE(&ascent->pool, (int64_t)lagrangian->active_count * lagrangian->width, ascent->field_room,
              lagrangian->fields));
  ascent->kernels->renew_fields(lagrangian, false);
  return 0;
}
