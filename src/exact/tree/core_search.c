/* Hands a sub-problem to the dynamic programme, to the tabu search, or to the annealer that `solve` uses. */
#include "exact/tree/core_search.h"

#include "select/anneal.h"
#include "select/tabu.h"

/* The first and last temperature, in units of the spread of an item's gain. Swaps in a dense core freeze within a
 * narrower range than flips. */
static const double hot_share = 0.4, cold_share = 0.035, swap_hot_share = 0.3, swap_cold_share = 0.08;
/* As in select/search.c, which gives the reasons. */
static const double gain_share = 0.01, dense_share = 0.15, swap_give = 0.25;
/* Work to begin a run; for a visit to an item; for each of its links, given how few visits end in a flip; and to copy
 * a link. */
static const double run_work = 4e4, visit_work = 4, link_work = 0.06, copy_work = 5;
/* For each sweep that annealing would get, the dynamic programme has so many states, and this work for each item. */
enum { STATES_PER_SWEEP = 10 };
static const double programme_work = 100;
/* The final descent takes the square of the core's size, and cannot be halted. The tabu search takes as much memory. */
enum { MOST_DESCENDING_ITEMS = 2000, MOST_TABU_ITEMS = 3000 };
/* In place of a sweep, the tabu search makes a swap for every so many items; a swap's work, and more for each item. */
enum { ITEMS_PER_SWAP = 4 };
static const double swap_work = 100, swap_item_work = 0.7;

static bool FallsApart(const Subproblem *core, CoreRequest request, const Components *components) {
  return !isnan(request.price) && !request.counted && components->largest <= LARGEST_COMPONENT &&
         components->subsets <= (double)request.sweeps * core->size;
}

/* The annealer needs finite numbers. A conflict costs more than any item can add. */
static double ConflictPenalty(const Subproblem *core) {
  double most = 0;
  for (int32_t i = 0; i < core->size; i++) {
    double size = fabs(FiniteProfit(core->own[i]));
    for (int64_t k = core->offsets[i]; k < core->offsets[i + 1]; k++) size += fabs(FiniteProfit(core->profits[k]));
    most = fmax(most, size);
  }
  return -2 * most - 1;
}

/* Its start is the empty selection. */
static int MakeCore(const Subproblem *sub, Core *core) {
  const double penalty = ConflictPenalty(sub);
  *core = (Core){.whole = true,
                 .size = sub->size,
                 .end = sub->size,
                 .weights = sub->weights,
                 .offsets = sub->offsets,
                 .slack = PetscMin(sub->capacity, TotalWeight(sub))};
  TRY(ALLOCATE(&core->pool, sub->size, core->start));
  TRY(ALLOCATE(&core->pool, sub->size, core->gains));
  TRY(ALLOCATE(&core->pool, EntriesOf(sub), core->links));
  for (int32_t i = 0; i < sub->size; i++) core->gains[i] = fmax(sub->own[i], penalty);
  for (int64_t k = 0; k < EntriesOf(sub); k++)
    core->links[k] = (Link){sub->partners[k], fmax(sub->profits[k], penalty)};
  return 0;
}

typedef struct {
  double spread; /* by how much an item's gain differs between two selections of the start's size */
  bool has_losses, has_conflicts;
} Landscape;

static Landscape Survey(const Subproblem *core, const uint8_t *chosen) {
  Landscape landscape = {0};
  double sum = 0, squares = 0, count = 0;
  for (int64_t k = 0; k < EntriesOf(core); k++) {
    const double profit = FiniteProfit(core->profits[k]);
    landscape.has_losses |= core->profits[k] < 0;
    landscape.has_conflicts |= core->profits[k] == CONFLICT;
    sum += profit;
    squares += profit * profit;
  }
  for (int32_t i = 0; i < core->size; i++) count += chosen[i];
  const double share = (count + 1) / (core->size + 2);
  const double deviations = fmax(0, squares - pow(sum / core->size, 2));
  landscape.spread = sqrt(deviations / core->size * share * (1 - share));
  return landscape;
}

/* To get past a conflict, an item must leave and another enter, so whole profits are at stake. A thousandth of a unit
 * keeps the temperature above 0. */
static double TemperatureUnit(const Subproblem *core, Landscape landscape, const CoreState *state) {
  double stakes = 0;
  for (int32_t i = 0; i < core->size; i++)
    stakes += landscape.has_conflicts ? fmax(core->own[i], 0) : gain_share * fabs(state->gains[i]);
  return fmax(landscape.spread, stakes / core->size) + 1e-3;
}

static double FirstPrice(const Subproblem *core, CoreRequest request, const CoreState *state) {
  double earnings = 0;
  if (TotalWeight(core) <= core->capacity) return 0;
  if (!isnan(request.price)) return request.price;
  for (int32_t i = 0; i < core->size; i++) earnings += fmax(state->gains[i], 0);
  return earnings / (double)TotalWeight(core);
}

/* Flips know nothing of the count, and are of no use where it is fixed. */
static bool UsesSwaps(const Subproblem *core, CoreRequest request, bool is_dense) {
  const bool count_binds = request.counted && (core->least > 0 || core->most < TotalCount(core));
  return count_binds ? request.prefers_swaps || !CountIsOpen(core) : request.prefers_swaps && is_dense;
}

static bool IsDense(const Subproblem *core) { return (double)EntriesOf(core) > dense_share * core->size * core->size; }

static Schedule PlanSchedule(const Subproblem *core, CoreRequest request, const CoreState *state) {
  const Landscape landscape = Survey(core, state->chosen);
  const double unit = TemperatureUnit(core, landscape, state);
  const bool is_dense = IsDense(core);
  const bool by_swaps = UsesSwaps(core, request, is_dense);
  return (Schedule){.hot = (by_swaps && is_dense ? swap_hot_share : hot_share) * unit,
                    .cold = (by_swaps && is_dense ? swap_cold_share : cold_share) * unit,
                    .price = FirstPrice(core, request, state),
                    .give = fmax(1, (by_swaps ? swap_give : 1) * (double)TotalWeight(core) / core->size),
                    .may_have_room = landscape.has_losses || (request.counted && !by_swaps),
                    .by_swaps = by_swaps,
                    .sweeps = request.sweeps,
                    .key = request.key};
}

/* A search asks for a halt now and then, and that is when its work is counted. */
typedef struct {
  Halt halt;
  Effort *effort;
  double work;
} Meter;

static void CountWork(void *context) {
  Meter *meter = context;
  meter->halt.requested = Spend(meter->effort, meter->work);
}

static int Anneal(const Subproblem *sub, CoreRequest request, CoreState *state, Meter *meter, uint8_t *chosen) {
  Schedule schedule = PlanSchedule(sub, request, state);
  const double sweep_work = (schedule.by_swaps ? 2 : 1) * visit_work * sub->size + link_work * (double)EntriesOf(sub);
  meter->work = SWEEPS_BETWEEN_HALT_CHECKS * sweep_work;
  schedule.halt = &meter->halt;
  return AnnealAlone(state, schedule, chosen);
}

/* The tabu search knows nothing of weights, so no selection of the start's size may be too heavy. */
static bool SuitsTabu(const Subproblem *core, CoreRequest request, const uint8_t *chosen) {
  int64_t heaviest = 0;
  int64_t count = 0;
  if (!request.prefers_swaps || !IsDense(core) || core->size > MOST_TABU_ITEMS) return false;
  for (int32_t i = 0; i < core->size; i++) {
    heaviest = PetscMax(heaviest, core->weights[i]);
    count += chosen[i];
  }
  return count > 0 && (TotalWeight(core) <= core->capacity || heaviest <= core->capacity / count);
}

static int SwapByTabu(const Subproblem *sub, CoreRequest request, const CoreState *state, Meter *meter,
                      uint8_t *chosen) {
  const TabuPlan plan = {request.sweeps * sub->size / ITEMS_PER_SWAP, request.key, &meter->halt};
  const double work = swap_work + swap_item_work * sub->size;
  meter->work = SWAPS_BETWEEN_HALT_CHECKS * work;
  Spend(meter->effort, (double)(plan.swaps % SWAPS_BETWEEN_HALT_CHECKS) * work);
  return SearchByTabu(state, plan, chosen);
}

static int SearchLocally(const Subproblem *sub, CoreRequest request, Effort *effort, uint8_t *chosen) {
  SCOPED_CORE(core);
  CoreState state;
  Meter meter = {.halt = {.deadline = INFINITY, .tick = CountWork, .tick_context = &meter}, .effort = effort};
  TRY(MakeCore(sub, &core));
  TRY(CoreStateCreate(&core, &core.pool, &state));
  CoreStateMoveTo(&state, chosen);
  Spend(effort, run_work + copy_work * (double)EntriesOf(sub));
  if (SuitsTabu(sub, request, chosen))
    TRY(SwapByTabu(sub, request, &state, &meter, chosen));
  else
    TRY(Anneal(sub, request, &state, &meter, chosen));
  if (request.counted || effort->halted) return 0;
  CoreStateMoveTo(&state, chosen);
  if (sub->size < MOST_DESCENDING_ITEMS) TRY(Descend(&state, 0.5));
  memcpy(chosen, state.chosen, (size_t)sub->size);
  return 0;
}

static bool Fits(const Subproblem *core, const uint8_t *chosen) {
  int64_t weight = 0;
  for (int32_t i = 0; i < core->size; i++) weight += chosen[i] ? core->weights[i] : 0;
  return weight <= core->capacity;
}

int SearchCore(const Subproblem *core, CoreRequest request, Components *components, Effort *effort, uint8_t *chosen,
               double *value) {
  TRY(FindComponents(core, components));
  if (FallsApart(core, request, components)) {
    const double work = programme_work * (double)request.sweeps * core->size;
    ComponentOutcome outcome;
    TRY(SolveComponents(core, components,
                        (ComponentRequest){request.price, request.cutoff, work, STATES_PER_SWEEP * request.sweeps},
                        effort, chosen, &outcome));
  } else if (core->size > 0) {
    TRY(SearchLocally(core, request, effort, chosen));
  }
  *value = Fits(core, chosen) ? ProfitOf(core, chosen) : -INFINITY;
  return 0;
}
