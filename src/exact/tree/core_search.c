/* Hands a sub-problem to the dynamic programme, or to the annealer that `solve` uses. */
#include "exact/tree/core_search.h"

#include "exact/tune.h"
#include "select/anneal.h"

/* As in select/search.c, which gives the reasons. */
static const double gain_share = 0.01, dense_share = 0.15, swap_give = 0.25;
/* Work to begin a run; for a visit to an item; and for each of its links, given how few visits end in a flip. */
static const double run_work = 4e4, visit_work = 4, link_work = 0.06;

static bool FallsApart(const Subproblem *core, CoreRequest request, const Components *components) {
  return !isnan(request.price) && !request.counted && components->largest <= LARGEST_COMPONENT &&
         components->subsets <= (double)request.sweeps * core->size;
}

/* The annealer needs finite numbers. A conflict costs more than any item can add. */
static double ConflictPenalty(const Subproblem *core) {
  double most = 0;
  for (int32_t i = 0; i < core->size; i++) {
    double gain = fmax(core->own[i], 0);
    for (int64_t k = core->offsets[i]; k < core->offsets[i + 1]; k++)
      gain += core->profits[k] == CONFLICT ? 0 : fabs(core->profits[k]);
    most = fmax(most, gain + (core->own[i] == CONFLICT ? 0 : fmax(-core->own[i], 0)));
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

static Schedule PlanSchedule(const Subproblem *core, CoreRequest request, const CoreState *state) {
  double sum = 0, squares = 0, chosen = 0, conflicts = 0, gains = 0, earnings = 0;
  bool has_losses = false;
  for (int64_t k = 0; k < EntriesOf(core); k++) {
    has_losses = has_losses || core->profits[k] < 0;
    conflicts += core->profits[k] == CONFLICT;
    sum += FiniteProfit(core->profits[k]);
    squares += FiniteProfit(core->profits[k]) * FiniteProfit(core->profits[k]);
  }
  for (int32_t i = 0; i < core->size; i++) {
    const double gain = conflicts > 0 ? fmax(core->own[i], 0) : state->gains[i];
    chosen += state->chosen[i];
    gains += fabs(gain) / core->size;
    earnings += fmax(state->gains[i], 0);
  }
  /* By how much an item's gain differs between two selections of this size. */
  const double share = (chosen + 1) / (core->size + 2);
  const double spread = sqrt(fmax(0, squares - pow(sum / core->size, 2)) / core->size * share * (1 - share));
  /* To get past a conflict, an item must leave and another enter. */
  const double unit = fmax(spread, (conflicts > 0 ? 1 : gain_share) * gains) + 1e-3;
  const double total_weight = (double)TotalWeight(core);
  const bool dense = (double)EntriesOf(core) > dense_share * core->size * core->size;
  const bool count_binds = request.counted && (core->least > 0 || core->most < TotalCount(core));
  const bool by_swaps =
      count_binds ? request.prefers_swaps || core->least >= core->most : request.prefers_swaps && dense;
  const double price = isnan(request.price) ? earnings / fmax(total_weight, 1) : request.price;
  return (Schedule){.hot = TUNE(AH, 0.4) * unit,
                    .cold = TUNE(AC, 0.035) * unit,
                    .price = total_weight <= (double)core->capacity ? 0 : price,
                    .give = fmax(1, (by_swaps ? swap_give : 1) * total_weight / core->size),
                    .may_have_room = has_losses || (request.counted && !by_swaps),
                    .by_swaps = by_swaps,
                    .sweeps = request.sweeps,
                    .key = request.key};
}

/* The annealer asks for a halt now and then, and that is when its work is counted. */
typedef struct {
  Halt halt;
  Effort *effort;
  double work;
} Meter;

static void CountWork(void *context) {
  Meter *meter = context;
  meter->halt.requested = Spend(meter->effort, meter->work);
}

static int Anneal(const Subproblem *sub, CoreRequest request, Effort *effort, uint8_t *chosen) {
  SCOPED_CORE(core);
  CoreState state;
  TRY(MakeCore(sub, &core));
  TRY(CoreStateCreate(&core, &core.pool, &state));
  CoreStateMoveTo(&state, chosen);
  Schedule schedule = PlanSchedule(sub, request, &state);
  const double sweep_work = (schedule.by_swaps ? 2 : 1) * visit_work * sub->size + link_work * (double)EntriesOf(sub);
  Meter meter = {{.deadline = INFINITY, .tick = CountWork, .tick_context = &meter},
                 effort,
                 SWEEPS_BETWEEN_HALT_CHECKS * sweep_work};
  schedule.halt = &meter.halt;
  Spend(effort, run_work + 5 * (double)EntriesOf(sub));
  TRY(AnnealAlone(&state, schedule, chosen));
  if (request.counted || effort->halted) return 0;
  CoreStateMoveTo(&state, chosen);
  if (sub->size < TUNE(DE, 2000)) TRY(Descend(&state, 0.5));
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
    const double work = TUNE(DW, 100) * (double)request.sweeps * core->size;
    ComponentOutcome outcome;
    TRY(SolveComponents(core, components, (ComponentRequest){request.price, request.cutoff, work, 10 * request.sweeps},
                        effort, chosen, &outcome));
  } else if (core->size > 0) {
    TRY(Anneal(core, request, effort, chosen));
  }
  *value = Fits(core, chosen) ? ProfitOf(core, chosen) : -INFINITY;
  return 0;
}
