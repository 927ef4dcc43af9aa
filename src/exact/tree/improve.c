/* A round of search fixes all items but a core of doubtful ones, and solves or anneals that. Rounds go through cores of
 * doubling size, and then start again with longer runs, so that easy instances pay little and no size is missed. */
#include "exact/tree/improve.h"

#include <stdlib.h>

#include "exact/linear/reduce.h"
#include "exact/tree/core_search.h"

enum { SMALLEST_CORE = 18, LARGEST_CORE = 50000 };
/* The relaxation is seldom wrong where it is this sure, so its cores have at most so many times the other items, and
 * one in so many of all. */
static const double sure_lean = 0.96;
enum { CORE_PER_DOUBT = 3, ITEMS_PER_DOUBT = 10 };
/* Of a run in the first cycle of sizes, and more in each later one. */
enum { FIRST_SWEEPS = 80, MORE_SWEEPS = 50 };
/* Each side of the selection's end gets at least one in so many of a core's items. */
enum { SIDE_PARTS = 4 };
/* The search's work as a share of all other work: always; until it has done so many times what it took to find the last
 * gain, and some more; and as a further share of the work that is done far from the tree's end. */
static const double usual_share = 0.07, eager_share = 0.5, patience = 3, least_patience = 1e6, far_share = 1;
/* A search by best bound halves its margin in about the square root of its nodes. So a tree with this share of its
 * early margin left after a second's work is far from its end, and if it does end, the search has cost it little. */
static const double far_margin_share = 0.6, far_work = 1e9;
/* Work for an item that is sorted, and for an entry and an item when a core is cut out. */
static const double sorting_work = 100, entry_work = 0.7, item_work = 20;

typedef struct {
  double lean;
  int32_t item;
} Ranked;

/* Where the search takes place: the node, or the whole base with the node as its guide. */
typedef struct {
  const Subproblem *sub;
  bool is_base;
  Ranked *order; /* by descending lean */
  int32_t taken; /* so many of the first make a selection */
  int32_t largest_core;
  int32_t *narrowing; /* NULL, or the map from the node to `sub`, which is then the largest core */
} Site;

typedef struct {
  int32_t size;
  int64_t sweeps;
  bool by_margin, by_swaps;
  bool adds_item; /* to its start, since swaps keep the count, and the best selection often has one more */
} Round;

static int CompareLeans(const void *left, const void *right) {
  const Ranked *a = left, *b = right;
  return a->lean != b->lean ? (a->lean < b->lean) - (a->lean > b->lean) : a->item - b->item;
}

static double LeanAt(const Worker *worker, const Site *site, int32_t item) {
  const int32_t index = site->is_base ? LocateFromBase(&worker->place, item) : item;
  if (index >= 0) return worker->leans[index];
  return index == ITEM_IN ? INFINITY : -INFINITY;
}

static int32_t LargestCore(const Worker *worker, const Site *site) {
  const int32_t size = PetscMin(site->sub->size, LARGEST_CORE);
  int64_t doubtful = 0;
  if (site->is_base || worker->guide != BY_RELAXATION) return size;
  for (int32_t i = 0; i < site->sub->size; i++) doubtful += fabs(worker->leans[i]) < sure_lean;
  return (int32_t)PetscMin(size, CORE_PER_DOUBT * (doubtful + SMALLEST_CORE) + size / ITEMS_PER_DOUBT);
}

static int RankItems(Worker *worker, Pool *pool, Site *site) {
  const Subproblem *sub = site->sub;
  int64_t weight = 0;
  int64_t count = 0;
  TRY(ALLOCATE(pool, sub->size, site->order));
  for (int32_t i = 0; i < sub->size; i++) site->order[i] = (Ranked){LeanAt(worker, site, i), i};
  qsort(site->order, (size_t)sub->size, sizeof *site->order, CompareLeans);
  for (site->taken = 0; site->taken < sub->size; site->taken++) {
    const Ranked next = site->order[site->taken];
    const bool needed = count < sub->least;
    weight += sub->weights[next.item];
    count += sub->counts[next.item];
    if (!needed && (weight > sub->capacity || count > sub->most || next.lean < 0)) break;
  }
  site->largest_core = LargestCore(worker, site);
  Spend(&worker->effort, sorting_work * sub->size);
  return 0;
}

/* A window around the end of the selection grows towards the side that is less sure. */
static bool GrowsUpwards(const Site *site, int32_t first, int32_t end) {
  if (first == 0 || end == site->sub->size) return first > 0;
  if (SIDE_PARTS * (site->taken - first) < end - first) return true;
  if (SIDE_PARTS * (end - site->taken) < end - first) return false;
  return site->order[first - 1].lean < -site->order[end].lean;
}

/* Returns the first place in the order that it has. */
static int32_t ChooseWindow(const Site *site, int32_t size, int32_t *map) {
  int32_t first = site->taken;
  int32_t end = site->taken;
  while (end - first < size) {
    if (GrowsUpwards(site, first, end))
      first--;
    else
      end++;
  }
  for (int32_t k = 0; k < site->sub->size; k++) map[site->order[k].item] = k < first ? ITEM_IN : k < end ? 0 : ITEM_OUT;
  NumberFreeItems(site->sub->size, map);
  return first;
}

/* Cutting each core out of a large node would cost more than searching it. */
static int Narrow(Worker *worker, Pool *pool, Site *site) {
  if (site->is_base || worker->guide != BY_RELAXATION || 2 * site->largest_core > site->sub->size) return 0;
  TRY(ALLOCATE(pool, site->sub->size, site->narrowing));
  const int32_t first = ChooseWindow(site, site->largest_core, site->narrowing);
  TRY(Contract(site->sub, site->narrowing, &worker->window));
  Spend(&worker->effort, entry_work * (double)EntriesOf(site->sub));
  site->sub = &worker->window;
  site->order += first;
  site->taken -= first;
  for (int32_t k = 0; k < site->largest_core; k++) site->order[k].item = site->narrowing[site->order[k].item];
  return 0;
}

/* In place: a map's indices are no higher than its items'. */
static void ExpandSelection(int32_t size, const int32_t *map, uint8_t *chosen) {
  for (int32_t i = size - 1; i >= 0; i--) chosen[i] = map[i] >= 0 ? chosen[map[i]] : map[i] == ITEM_IN;
}

/* As if a selection were known that leaves only about `size` items in doubt. */
static int ChooseByMargin(Worker *worker, int32_t size) {
  const Subproblem *sub = &worker->sub;
  const Split *split = &worker->split;
  double margin;
  TRY(MarginThatLeaves(HoldingsOf(split, sub), split->linear.price, size, &margin));
  Spend(&worker->effort, 2 * ReducingWork(split, sub));
  return ReduceBySplit(split, sub, fmin(margin, split->linear.bound - Cutoff(worker)), worker->step);
}

/* Each size has two rounds, which differ in kind. */
static Round PlanRound(const Worker *worker, const Site *site) {
  const int32_t largest = site->largest_core;
  const bool is_second = worker->search.rounds % 2;
  const int64_t turn = worker->search.rounds / 2;
  int sizes = 1;
  while (largest >> sizes >= SMALLEST_CORE) sizes++;
  return (Round){.size = largest >> (sizes - 1 - turn % sizes),
                 .sweeps = FIRST_SWEEPS + MORE_SWEEPS * (turn / sizes),
                 .by_margin = !is_second && worker->guide == BY_LEVELS && !site->is_base,
                 .by_swaps = is_second,
                 .adds_item = is_second && turn / sizes % 2 == 0 && CountIsOpen(site->sub)};
}

/* Sets worker->chosen for the node's items, or the base's. The core is what worker->step leaves of them. */
static int SearchMappedCore(Worker *worker, const Site *site, Round round, double *value) {
  const int32_t *map = worker->step;
  const int32_t taken = PetscMin(site->taken + round.adds_item, site->sub->size);
  const bool has_price = worker->guide != BY_RELAXATION && worker->split.count_price == 0;
  const CoreRequest request = {.cutoff = worker->incumbent->best + 1,
                               .price = has_price ? worker->split.linear.price : NAN,
                               .sweeps = round.sweeps,
                               .prefers_swaps = round.by_swaps,
                               .counted = worker->incumbent->instance->constraints->counted,
                               .key = HashPair(RandomBits(&worker->random), (uint64_t)worker->search.rounds)};
  uint8_t *chosen = worker->chosen;
  memset(chosen, 0, (size_t)worker->spare.size);
  for (int32_t k = 0; k < taken; k++)
    if (map[site->order[k].item] >= 0) chosen[map[site->order[k].item]] = 1;
  TRY(SearchCore(&worker->spare, request, &worker->components, &worker->effort, chosen, value));
  ExpandSelection(site->sub->size, map, chosen);
  if (site->narrowing) ExpandSelection(worker->sub.size, site->narrowing, chosen);
  return 0;
}

static int SearchRound(Worker *worker, const Site *site) {
  const Round round = PlanRound(worker, site);
  double value;
  if (round.by_margin)
    TRY(ChooseByMargin(worker, round.size));
  else
    ChooseWindow(site, round.size, worker->step);
  TRY(Contract(site->sub, worker->step, &worker->spare));
  Spend(&worker->effort, entry_work * (double)EntriesOf(site->sub) + item_work * site->sub->size);
  if (worker->spare.capacity < 0 || worker->spare.constant == CONFLICT) return 0;
  TRY(SearchMappedCore(worker, site, round, &value));
  return site->is_base ? OfferChosenOfBase(worker, value) : OfferChosen(worker, value);
}

static bool IsFarFromEnd(const Worker *worker) {
  const Label *label = &worker->label;
  if (label->depth <= EARLY_DEPTH || worker->effort.work < far_work) return false;
  return label->bound - Cutoff(worker) > far_margin_share * (label->early_bound - Cutoff(worker));
}

static bool SearchIsDue(const Worker *worker, double ahead) {
  const SearchRecord *search = &worker->search;
  const bool is_eager = search->work < patience * search->work_at_gain + least_patience;
  const double other_work = worker->effort.work - search->work + ahead;
  const double allowance = (is_eager ? eager_share : usual_share) * other_work + far_share * search->far_work;
  if (worker->effort.halted || worker->search_effort == 0) return false;
  return search->work <= worker->search_effort * allowance;
}

/* In a tree that will not end, most nodes have lost the best selection to some branching, so the base is searched. */
int Improve(Worker *worker, double ahead) {
  SCOPED_POOL(scratch);
  SearchRecord *search = &worker->search;
  const bool is_far = IsFarFromEnd(worker);
  Site site = {.sub = is_far ? &worker->place.base : &worker->sub, .is_base = is_far};
  if (is_far && search->was_far) search->far_work += worker->effort.work - search->work_at_visit;
  while (SearchIsDue(worker, ahead)) {
    const double work = worker->effort.work;
    const double best = worker->incumbent->best;
    if (!site.order) {
      TRY(RankItems(worker, &scratch, &site));
      TRY(Narrow(worker, &scratch, &site));
    }
    TRY(SearchRound(worker, &site));
    search->rounds++;
    search->work += worker->effort.work - work;
    if (worker->incumbent->best > best) search->work_at_gain = search->work;
  }
  search->was_far = is_far;
  search->work_at_visit = worker->effort.work;
  return 0;
}
