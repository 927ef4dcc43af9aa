/* Drives the search. A round chooses a core, anneals it, combines the runs, and polishes the result. */
#include "select/search.h"

#include <math.h>

#include "core/random.h"
#include "select/anneal.h"
#include "select/fractional.h"
#include "select/polish.h"
#include "select/recombine.h"

/* The first and last temperature, in units of the typical norm of a core item's pair profits: from where most items of
 * the core move to where hardly any does. */
static const double hot_share = 0.3;
static const double cold_share = 0.02;
/* Without pair profits the gains are all there is to go by, so that unit is at least this share of the mean gain. */
static const double gain_share = 0.01;
enum {
  WHOLE_CORE = 12000,   /* up to here, independent runs on the whole core do better than one shared run */
  LARGE_CORE = 2500,    /* from here on the search ends sooner: a round is dear, and what is left to gain is small */
  LINEAR_CORE = 200000, /* items that the dynamic programme is given */
  ROUND_RUNS = 8,       /* at least; one for each process if there are more */
  ROUNDS = 8,           /* at most, which bounds the work if small gains keep coming */
  WIDENINGS = 3,        /* sizes of core that the rounds take in turn */
  CONFIRMATIONS = 3,    /* rounds in a row without a gain that end the search: one for each size */
  KICK_PERIOD = 8,      /* of so many runs, one starts with an item more and one with an item less */
  ADDING_RUN = 3,       /* their places in the period, which are odd, as those of all runs by swaps are */
  REMOVING_RUN = 7,
  FIRST_SWEEPS = 500,        /* of a run in the first round */
  LEAST_SHARED_SWEEPS = 300, /* so that even the largest core cools gradually */
  MOST_SHARED_SWEEPS = 5000  /* as every sweep costs several exchanges, however small the core */
};
/* Each round's runs are this much longer than the last one's, so that only hard instances pay for long runs. */
static const double sweep_growth = 1.3;
/* Visits to items in a shared run: about a second's worth. */
static const double shared_visits = 1e8;
/* A core with this share of its pairs linked is dense. */
static const double dense_share = 0.15;
/* How far the excess wanders, in mean weights: swaps change it little; processes that share a core trade it. */
static const double swap_give = 0.25, shared_give = 10;
/* States that the dynamic programme may visit: about a second's worth, and a millisecond's. */
static const double linear_work = 2e8, recombination_work = 2e5;

typedef struct {
  Selector *selector;
  SearchGuide guide;
  SearchState *state;
  FractionalItems fractional;
  bool hurried;
} Searcher;

static int PlanSchedule(const Searcher *searcher, const Core *core, Schedule *schedule) {
  enum { SQUARES, WEIGHTS, GAINS, COUNT };
  ASSERT(core->size > 0);
  const Selector *selector = searcher->selector;
  const Model *model = selector->model;
  double sums[COUNT] = {0};
  for (int64_t k = 0; k < core->offsets[core->size]; k++) sums[SQUARES] += pow(core->links[k].profit * model->scale, 2);
  for (int32_t k = core->first; k < core->end; k++) {
    sums[WEIGHTS] += (double)core->weights[k];
    sums[GAINS] += fabs(core->gains[k]);
  }
  if (!core->whole) TRY(SumDoubles(core->team, sums, COUNT));
  const double typical_norm = sqrt(sums[SQUARES] / core->size) / model->scale;
  const double unit = fmax(typical_norm, gain_share * sums[GAINS] / core->size) + selector->tolerance;
  const double price =
      searcher->guide.certificate->multipliers.knapsack / model->scale / fmax(1, (double)selector->weights.capacity);
  *schedule = (Schedule){.hot = hot_share * unit,
                         .cold = cold_share * unit,
                         .price = price,
                         .give = fmax(1, sums[WEIGHTS] / core->size),
                         .may_have_room = model->has_negative,
                         .key = HashPair(searcher->guide.seed, (uint64_t)searcher->state->round),
                         .halt = searcher->guide.halt};
  return 0;
}

/* In a dense core an item earns about the same whatever it weighs, so the best selections with one item more or less
 * are far apart, and each has its own price of weight. Every other run holds the count, and anneals by swaps. */
static Schedule StartRun(CoreState *current, Schedule schedule, int64_t run) {
  const Core *core = current->core;
  CoreStateReset(current);
  schedule.key = HashPair(schedule.key, (uint64_t)run);
  schedule.by_swaps = run % 2 && (double)core->offsets[core->size] > dense_share * core->size * core->size;
  if (!schedule.by_swaps) return schedule;
  schedule.give = fmax(1, schedule.give * swap_give);
  int32_t kick = -1;
  if (run % KICK_PERIOD == ADDING_RUN) kick = MostEfficient(current);
  if (run % KICK_PERIOD == REMOVING_RUN) kick = LeastEfficient(current);
  if (kick >= 0) Flip(current, kick);
  return schedule;
}

/* Each process makes its share of the runs; then all combine all results, in the same way. */
static int MakeRuns(CoreState *current, Schedule schedule, Pool *pool, uint8_t **results, int64_t *runs) {
  const Core *core = current->core;
  const int64_t total = PetscMax(ROUND_RUNS, core->team.size);
  const int64_t first = EvenStart(total, core->team.rank, core->team.size);
  const int64_t count = EvenStart(total, core->team.rank + 1, core->team.size) - first;
  uint8_t *mine;
  TRY(ALLOCATE(pool, count * core->size, mine));
  for (int64_t run = 0; run < count; run++) {
    const Schedule own = StartRun(current, schedule, first + run);
    TRY(AnnealAlone(current, own, mine + run * core->size));
  }
  return GatherAll(core->team, pool, mine, count, (size_t)core->size, results, runs);
}

static int CombineRuns(const Searcher *searcher, CoreState *best, CoreState *other, const uint8_t *results,
                       int64_t runs) {
  const Selector *selector = searcher->selector;
  const int32_t size = best->core->size;
  for (int64_t run = 0; run < runs; run++) {
    bool exact;
    CoreStateMoveTo(other, results + run * size);
    const double reached = other->excess <= 0 ? other->profit : -INFINITY;
    TRY(Recombine(best, other->chosen, LeastGain(selector), (int64_t)recombination_work, searcher->guide.halt, &exact));
    if (reached > best->profit) CoreStateMoveTo(best, other->chosen);
  }
  /* A halt may have cut the processes' work at different places. */
  return MPI_Bcast(best->chosen, size, MPI_UINT8_T, 0, best->core->team.comm);
}

static int SearchWholeCore(const Searcher *searcher, const Core *core, Schedule schedule) {
  SCOPED_POOL(scratch);
  CoreState best, other;
  uint8_t *results;
  int64_t runs;
  TRY(CoreStateCreate(core, &scratch, &best));
  TRY(CoreStateCreate(core, &scratch, &other));
  schedule.sweeps =
      1 + (int64_t)(searcher->guide.effort * FIRST_SWEEPS * pow(sweep_growth, (double)searcher->state->round));
  TRY(MakeRuns(&other, schedule, &scratch, &results, &runs));
  TRY(CombineRuns(searcher, &best, &other, results, runs));
  return ProposeCore(searcher->selector, core, best.chosen, NULL);
}

static int SearchSharedCore(const Searcher *searcher, const Core *core, Schedule schedule) {
  SCOPED_POOL(scratch);
  CoreState current;
  TRY(CoreStateCreate(core, &scratch, &current));
  schedule.sweeps = 1 + (int64_t)(searcher->guide.effort *
                                  fmin(MOST_SHARED_SWEEPS, fmax(LEAST_SHARED_SWEEPS, shared_visits / core->size)));
  schedule.give *= shared_give;
  TRY(AnnealTogether(&current, schedule));
  return ProposeCore(searcher->selector, core, current.chosen, NULL);
}

/* For diagonal C every item is a group of its own. */
static int SolveLinear(const Searcher *searcher, bool *exact) {
  SCOPED_POOL(scratch);
  SCOPED_CORE(core);
  Selector *selector = searcher->selector;
  CoreState current;
  TRY(ChooseCheapest(&searcher->fractional, LINEAR_CORE, &core));
  TRY(CoreStateCreate(&core, &scratch, &current));
  TRY(Recombine(&current, core.start, LeastGain(selector), (int64_t)(searcher->guide.effort * linear_work),
                searcher->guide.halt, exact));
  TRY(MPI_Bcast(exact, 1, MPI_C_BOOL, 0, core.team.comm));
  TRY(MPI_Bcast(current.chosen, core.size, MPI_UINT8_T, 0, core.team.comm));
  return ProposeCore(selector, &core, current.chosen, NULL);
}

static int SearchRound(Searcher *searcher, bool *last) {
  SCOPED_CORE(core);
  SearchState *state = searcher->state;
  const double before = searcher->selector->worth.profit;
  if (state->round == 0 && searcher->selector->problem->pairs == 0) return SolveLinear(searcher, last);
  /* Fixing takes a factorisation, so it waits for a good selection to be held against. */
  if (state->round > 0) TRY(StartFixing(&searcher->fractional));
  TRY(ChooseCore(&searcher->fractional, (int)(state->round % WIDENINGS), WHOLE_CORE, &core));
  *last = core.size == 0 || !core.whole;
  if (core.size == 0) return 0;
  Schedule schedule;
  TRY(PlanSchedule(searcher, &core, &schedule));
  schedule.hurried = &searcher->hurried;
  if (!core.whole) return SearchSharedCore(searcher, &core, schedule);
  TRY(SearchWholeCore(searcher, &core, schedule));
  const bool improved = searcher->selector->worth.profit > before + searcher->selector->tolerance;
  state->confirmations = improved ? 0 : state->confirmations + 1;
  const bool large = core.size > LARGE_CORE;
  const int enough_confirmations = large ? 1 : CONFIRMATIONS;
  const int most_rounds = large ? ROUNDS / 2 : ROUNDS;
  *last = state->confirmations >= enough_confirmations || state->round + 1 >= most_rounds;
  return 0;
}

int Search(Selector *selector, SearchGuide guide, SearchState *state) {
  ASSERT(selector->worth.load <= selector->weights.capacity);
  SCOPED_POOL(pool);
  const FractionalItems fractional = {
      .selector = selector, .x = guide.x, .stride = guide.stride, .certificate = guide.certificate, .pool = &pool};
  Searcher searcher = {.selector = selector, .guide = guide, .state = state, .fractional = fractional};
  const double bound = UnscaledBound(selector->model, guide.certificate->multipliers.bound);
  bool last = guide.effort == 0;
  bool halted = false;
  while (!state->finished && !IsProvedOptimal(selector, bound)) {
    if (guide.monitor) TRY(guide.monitor(guide.context));
    TRY(HaltAgreed(selector->model->team, guide.halt, &halted));
    if (halted) return 0;
    if (!last) TRY(SearchRound(&searcher, &last));
    TRY(Polish(selector, guide.halt));
    int64_t cut_short = searcher.hurried || HaltWanted(guide.halt);
    TRY(MaxIntegers(selector->model->team, &cut_short, 1));
    if (cut_short) return 0;
    state->round++;
    state->finished = last;
  }
  state->finished = true;
  return 0;
}
