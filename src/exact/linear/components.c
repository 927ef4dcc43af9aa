/* Finds the components, and lists the subsets of each that a good selection could have. */
#include "exact/linear/components.h"

#include <float.h>
#include <stdlib.h>

#include "exact/linear/dynamic.h"

/* Roundings, in units of the sizes of all profits and prices, that a comparison with the cutoff allows for. */
enum { ROUNDINGS = 64 };
static const double subset_work = 3;

static int Reserve(Components *components, int32_t size) {
  if (components->items && size <= components->item_room) return 0;
  const int64_t subsets = (int64_t)1 << (size < LARGEST_COMPONENT ? size : LARGEST_COMPONENT);
  PoolEmpty(&components->pool);
  *components = (Components){.item_room = size};
  TRY(ALLOCATE(&components->pool, subsets, components->subset_profits));
  TRY(ALLOCATE(&components->pool, subsets, components->subset_gains));
  TRY(ALLOCATE(&components->pool, subsets, components->subset_weights));
  /* No items at all are enumerated as one component too. */
  TRY(ALLOCATE(&components->pool, size + 2, components->starts));
  TRY(ALLOCATE(&components->pool, size, components->places));
  return ALLOCATE(&components->pool, size, components->items);
}

static void GrowComponent(const Subproblem *sub, int32_t seed, Components *components) {
  const int32_t start = components->starts[components->count];
  int32_t *items = components->items + start;
  int32_t size = 0;
  components->places[seed] = size;
  items[size++] = seed;
  for (int32_t head = 0; head < size && start + size < sub->size; head++) {
    for (int64_t k = sub->offsets[items[head]]; k < sub->offsets[items[head] + 1]; k++) {
      if (components->places[sub->partners[k]] >= 0) continue;
      components->places[sub->partners[k]] = size;
      items[size++] = sub->partners[k];
    }
  }
  components->starts[++components->count] = start + size;
  if (size > components->largest) components->largest = size;
  if (size <= LARGEST_COMPONENT) components->subsets += 1 << size;
}

int FindComponents(const Subproblem *sub, Components *components) {
  TRY(Reserve(components, sub->size));
  components->count = 0;
  components->largest = 0;
  components->subsets = 0;
  for (int32_t i = 0; i < sub->size; i++) components->places[i] = -1;
  for (int32_t i = 0; i < sub->size; i++)
    if (components->places[i] < 0) GrowComponent(sub, i, components);
  return 0;
}

/* Each item doubles the table. Only sums are taken, as a conflict cannot be subtracted. Returns the table's length. */
static int32_t TabulateSubsets(const Subproblem *sub, Components *components, int32_t component) {
  const int32_t *items = components->items + components->starts[component];
  const int32_t size = components->starts[component + 1] - components->starts[component];
  double *restrict profits = components->subset_profits;
  double *restrict gains = components->subset_gains;
  int64_t *restrict weights = components->subset_weights;
  profits[0] = 0;
  weights[0] = 0;
  for (int32_t place = 0; place < size; place++) {
    const int32_t item = items[place];
    double pairs[LARGEST_COMPONENT] = {0};
    for (int64_t k = sub->offsets[item]; k < sub->offsets[item + 1]; k++)
      pairs[components->places[sub->partners[k]]] = sub->profits[k];
    gains[0] = sub->own[item];
    for (int32_t earlier = 0; earlier < place; earlier++)
      for (int32_t set = 0; set < 1 << earlier; set++) gains[(1 << earlier) + set] = gains[set] + pairs[earlier];
    for (int32_t set = 0; set < 1 << place; set++) {
      profits[(1 << place) + set] = profits[set] + gains[set];
      weights[(1 << place) + set] = weights[set] + sub->weights[item];
    }
  }
  return 1 << size;
}

int TabulateAllSubsets(const Subproblem *sub, Components *components, Effort *effort) {
  ASSERT(sub->size <= LARGEST_COMPONENT);
  TRY(Reserve(components, sub->size));
  IdentityMap(sub->size, components->items);
  IdentityMap(sub->size, components->places);
  components->starts[1] = sub->size;
  Spend(effort, subset_work * TabulateSubsets(sub, components, 0));
  return 0;
}

static Option SubsetAt(const Components *components, int32_t set) {
  return (Option){components->subset_weights[set], components->subset_profits[set], set};
}

static double NetProfit(Option option, double price) { return option.profit - price * (double)option.weight; }

/* Among those that fit, as the empty one does. */
static Option BestSubset(const Subproblem *sub, const Components *components, int32_t sets, double price) {
  int32_t best = 0;
  double highest = 0;
  for (int32_t set = 1; set < sets; set++) {
    const Option option = SubsetAt(components, set);
    if (NetProfit(option, price) <= highest || option.weight > sub->capacity) continue;
    best = set;
    highest = NetProfit(option, price);
  }
  return SubsetAt(components, best);
}

static int CompareOptions(const void *left, const void *right) {
  const Option *a = left, *b = right;
  if (a->weight != b->weight) return a->weight < b->weight ? -1 : 1;
  if (a->profit != b->profit) return a->profit > b->profit ? -1 : 1;
  return a->label - b->label;
}

/* Keeps the options that earn more than all lighter ones, and returns how many. */
static int32_t DropDominated(Option *options, int32_t count) {
  if (count > 1) qsort(options, (size_t)count, sizeof *options, CompareOptions);
  int32_t kept = 0;
  for (int32_t k = 0; k < count; k++)
    if (kept == 0 || options[k].profit > options[kept - 1].profit) options[kept++] = options[k];
  return kept;
}

typedef struct {
  Option *options;
  int64_t count, room;
  Pool *pool;
} OptionList;

/* Lists, as changes to the best subset, the others that fall at most `margin` behind it at this price. */
static int ListChanges(const Subproblem *sub, Components *components, Option best, double price, double margin,
                       OptionList *list, Group *group) {
  const int32_t sets = TabulateSubsets(sub, components, group->label);
  TRY(RESERVE(list->pool, list->count + sets, list->room, list->options));
  Option *changes = list->options + list->count;
  int32_t count = 0;
  for (int32_t set = 0; set < sets; set++) {
    const Option option = SubsetAt(components, set);
    const Option change = {option.weight - best.weight, option.profit - best.profit, set};
    const bool dominated = change.weight >= 0 && change.profit <= 0;
    if (!dominated && option.weight <= sub->capacity && -NetProfit(change, price) <= margin) changes[count++] = change;
  }
  group->first = list->count;
  group->count = DropDominated(changes, count);
  list->count += group->count;
  return 0;
}

/* Starts the knapsack from each component's best subset at the price, and returns the bound that this gives. */
static double ChooseBestSubsets(const Subproblem *sub, Components *components, double price, Option *best,
                                GroupKnapsack *knapsack) {
  knapsack->excess = -sub->capacity;
  knapsack->profit = sub->constant;
  for (int32_t c = 0; c < components->count; c++) {
    best[c] = BestSubset(sub, components, TabulateSubsets(sub, components, c), price);
    knapsack->excess += best[c].weight;
    knapsack->profit += best[c].profit;
  }
  return knapsack->profit - price * (double)knapsack->excess;
}

static void Unpack(const Components *components, const int32_t *sets, uint8_t *chosen) {
  for (int32_t c = 0; c < components->count; c++)
    for (int32_t k = components->starts[c]; k < components->starts[c + 1]; k++)
      chosen[components->items[k]] = sets[c] >> (k - components->starts[c]) & 1;
}

int SolveComponents(const Subproblem *sub, Components *components, ComponentRequest request, Effort *effort,
                    uint8_t *chosen, ComponentOutcome *outcome) {
  SCOPED_POOL(scratch);
  ASSERT(components->largest <= LARGEST_COMPONENT && sub->capacity >= 0);
  /* With one component, the best subset that fits is the answer, and it has no changes worth listing. */
  const double price = components->count > 1 ? request.price : 0;
  const double error = ROUNDINGS * DBL_EPSILON * (TotalSize(sub) + price * (double)sub->capacity);
  GroupKnapsack knapsack = {.price = price,
                            .cutoff = request.cutoff,
                            .error = error,
                            .work = request.work,
                            .most_states = request.most_states};
  OptionList list = {.pool = &scratch};
  Option *best;
  int32_t *sets;
  TRY(ALLOCATE(&scratch, components->count, best));
  TRY(ALLOCATE(&scratch, components->count, sets));
  TRY(ALLOCATE(&scratch, components->count, knapsack.groups));
  const double margin = ChooseBestSubsets(sub, components, price, best, &knapsack) + error - request.cutoff;
  for (int32_t c = 0; c < components->count; c++) {
    Group group = {.label = c};
    sets[c] = best[c].label;
    if (margin >= 0 && components->count > 1) TRY(ListChanges(sub, components, best[c], price, margin, &list, &group));
    if (group.count > 0) knapsack.groups[knapsack.count++] = group;
  }
  Spend(effort, subset_work * components->subsets);
  knapsack.options = list.options;
  TRY(SolveGroupKnapsack(knapsack, effort, sets, outcome));
  if (outcome->found) Unpack(components, sets, chosen);
  return 0;
}
