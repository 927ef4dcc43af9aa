/* A round of search fixes all items but a core of doubtful ones, and solves or anneals that. Rounds go through cores of
 * doubling size, and then start again with longer runs, so that easy instances pay little and no size is missed. */
#include "exact/tree/improve.h"

#include <stdlib.h>

#include "exact/linear/reduce.h"
#include "exact/tree/core_search.h"
#include "exact/tune.h"

enum { SMALLEST_CORE = 24, LARGEST_CORE = 50000 };
static const double sorting_work = 100;

typedef struct {
  double lean;
  int32_t item;
} Ranked;

static int CompareLeans(const void *left, const void *right) {
  const Ranked *a = left, *b = right;
  return a->lean != b->lean ? (a->lean < b->lean) - (a->lean > b->lean) : a->item - b->item;
}

/* The items by descending lean, and how many of the first make a selection. */
typedef struct {
  Ranked *order;
  int32_t taken;
} Ranking;

static int Rank(Worker *worker, Pool *pool, Ranking *ranking) {
  const Subproblem *sub = &worker->sub;
  TRY(ALLOCATE(pool, sub->size, ranking->order));
  for (int32_t i = 0; i < sub->size; i++) ranking->order[i] = (Ranked){worker->leans[i], i};
  qsort(ranking->order, (size_t)sub->size, sizeof *ranking->order, CompareLeans);
  int64_t weight = 0;
  int64_t count = 0;
  for (ranking->taken = 0; ranking->taken < sub->size; ranking->taken++) {
    const Ranked next = ranking->order[ranking->taken];
    const bool needed = count < sub->least;
    weight += sub->weights[next.item];
    count += sub->counts[next.item];
    if (!needed && (weight > sub->capacity || count > sub->most || next.lean < 0)) break;
  }
  Spend(&worker->effort, sorting_work * sub->size);
  return 0;
}

/* Grows a window around the end of the selection, towards the side that is less sure. */
static void ChooseWindow(Worker *worker, Ranking ranking, int32_t size) {
  const Ranked *order = ranking.order;
  const int32_t items = worker->sub.size;
  int32_t first = ranking.taken;
  int32_t end = ranking.taken;
  while (end - first < size) {
    const bool starved = 4 * (ranking.taken - first) < end - first;
    const bool glutted = 4 * (end - ranking.taken) < end - first;
    const bool upwards =
        first > 0 && (end == items || starved || (!glutted && order[first - 1].lean < -order[end].lean));
    if (upwards)
      first--;
    else
      end++;
  }
  for (int32_t k = 0; k < items; k++) worker->step[order[k].item] = k < first ? ITEM_IN : k < end ? 0 : ITEM_OUT;
  NumberFreeItems(items, worker->step);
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

typedef struct {
  int32_t size;
  int64_t sweeps;
  bool by_margin, by_swaps;
} Round;

static Round PlanRound(const Worker *worker) {
  const int32_t largest = PetscMin(worker->sub.size, LARGEST_CORE);
  const int64_t variant = worker->search.rounds % 2;
  int sizes = 1;
  while (SMALLEST_CORE << (sizes - 1) < largest) sizes++;
  const int64_t cycle = worker->search.rounds / 2 / sizes;
  const int32_t size = PetscMin(largest, SMALLEST_CORE << (worker->search.rounds / 2 % sizes));
  const double sweeps = TUNE(S0, 100) * (1 + TUNE(S1, 0.5) * (double)cycle);
  return (Round){size, (int64_t)sweeps, variant == 0 && worker->guide == BY_LEVELS, variant == 1};
}

static int SearchRound(Worker *worker, Ranking ranking) {
  SCOPED_POOL(scratch);
  const Subproblem *sub = &worker->sub;
  Subproblem *core = &worker->spare;
  const Round round = PlanRound(worker);
  uint8_t *chosen;
  if (round.by_margin)
    TRY(ChooseByMargin(worker, round.size));
  else
    ChooseWindow(worker, ranking, round.size);
  TRY(Contract(sub, worker->step, core));
  Spend(&worker->effort, 0.7 * (double)EntriesOf(sub) + 20.0 * sub->size);
  if (core->capacity < 0 || core->constant == CONFLICT) return 0;
  TRY(ALLOCATE(&scratch, core->size, chosen));
  for (int32_t k = 0; k < ranking.taken; k++)
    if (worker->step[ranking.order[k].item] >= 0) chosen[worker->step[ranking.order[k].item]] = 1;
  const CoreRequest request = {.cutoff = worker->incumbent->best + 1,
                               .price = worker->guide == BY_RELAXATION ? NAN : worker->split.linear.price,
                               .sweeps = round.sweeps,
                               .prefers_swaps = round.by_swaps,
                               .counted = worker->incumbent->instance->constraints->counted,
                               .key = HashPair(RandomBits(&worker->random), (uint64_t)worker->search.rounds)};
  double value;
  TRY(SearchCore(core, request, &worker->components, &worker->effort, chosen, &value));
  if (TUNE(V, 0) > 1 && (value > worker->incumbent->best || TUNE(V, 0) > 2))
    printf("    search %ld core %d/%d margin %d swaps %d sweeps %ld: %.0f (%+.0f) at %.1f\n", worker->search.rounds,
           core->size, round.size, round.by_margin, round.by_swaps, round.sweeps, value,
           value - worker->incumbent->best, worker->effort.work / 1e6);
  for (int32_t i = 0; i < sub->size; i++)
    worker->chosen[i] = worker->step[i] >= 0 ? chosen[worker->step[i]] : worker->step[i] == ITEM_IN;
  return OfferChosen(worker, value);
}

/* Soon after a gain the search may take as much work as all else; without one, its share falls. */
static bool SearchIsDue(const Worker *worker, double ahead) {
  const SearchRecord *search = &worker->search;
  const double other_work = worker->search_effort * (worker->effort.work - search->work + ahead);
  if (worker->effort.halted || worker->search_effort == 0) return false;
  const bool is_far =
      worker->label.depth > EARLY_DEPTH &&
      worker->label.bound - Cutoff(worker) > TUNE(SZ, 0.6) * (worker->label.early_bound - Cutoff(worker));
  if (is_far && worker->effort.work > TUNE(SY, 1e9) && search->work <= other_work) return true;
  const double patience = TUNE(SP, 3) * search->work_at_gain + TUNE(SQ, 1e6);
  return search->work <= TUNE(SS, 0.08) * other_work ||
         (search->work <= TUNE(SU, 0.5) * other_work && search->work < patience);
}

int Improve(Worker *worker, double ahead) {
  SCOPED_POOL(scratch);
  SearchRecord *search = &worker->search;
  Ranking ranking = {0};
  while (SearchIsDue(worker, ahead)) {
    const double work = worker->effort.work;
    const double best = worker->incumbent->best;
    if (!ranking.order) TRY(Rank(worker, &scratch, &ranking));
    TRY(SearchRound(worker, ranking));
    search->rounds++;
    search->work += worker->effort.work - work;
    if (worker->incumbent->best > best) search->work_at_gain = search->work;
  }
  return 0;
}
