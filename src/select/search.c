#include "select/search.h"

#include <math.h>

#include "core/random.h"
#include "select/anneal.h"
#include "select/doubts.h"
#include "select/polish.h"
#include "select/recombine.h"

/* Temperatures, in units of the typical norm of a core item's pair profits. */
static const double hot_share = 0.3;
static const double cold_share = 0.02;
enum {
  WHOLE_CORE = 12000,   /* up to here, independent runs on the whole core do better than one shared run */
  LARGE_CORE = 2500,    /* from here on the search ends sooner: a round is dear, and what is left to gain is small */
  LINEAR_CORE = 200000, /* items that the dynamic programme is given */
  ROUND_RUNS = 8,       /* at least; one for each process if there are more */
  ROUNDS = 8,
  CONFIRMATIONS = 3,
  FIRST_SWEEPS = 500, /* of a run in the first round */
  LEAST_SHARED_SWEEPS = 300,
  MOST_SHARED_SWEEPS = 5000
};
static const double sweep_growth = 1.3;
/* Of a shared run: about a second's worth. */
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
  Doubts doubts;
  bool hurried;
} Searcher;

static int PlanSchedule(const Searcher *searcher, const Core *core, Schedule *schedule) {
  enum { SQUARES, WEIGHTS, GAINS, COUNT };
  const Selector *selector = searcher->selector;
  const Model *model = selector->model;
  double sums[COUNT] = {0};
  for (int64_t k = 0; k < core->offsets[core->size]; k++) sums[SQUARES] += pow(core->links[k].profit * model->scale, 2);
  for (int32_t k = core->first; k < core->end; k++) {
    sums[WEIGHTS] += (double)core->weights[k];
    sums[GAINS] += fabs(core->gains[k]);
  }
  if (!core->whole) TRY(SumDoubles(core->team, sums, COUNT));
  /* Without pair profits, the gains themselves are all there is to go by. */
  const double unit =
      fmax(sqrt(sums[SQUARES] / core->size) / model->scale, 0.01 * sums[GAINS] / core->size) + selector->tolerance;
  const double price =
      searcher->guide.certificate->multipliers.knapsack / model->scale / fmax(1, (double)selector->weights.capacity);
  *schedule = (Schedule){hot_share * unit,
                         cold_share * unit,
                         price,
                         fmax(1, sums[WEIGHTS] / core->size),
                         model->has_negative,
                         .key = HashPair(searcher->guide.seed, (uint64_t)searcher->state->round),
                         .halt = searcher->guide.halt};
  return 0;
}

/* In a dense core an item earns about the same whatever it weighs, so the best selections with one item more or less
 * are far apart, and each has its own price of weight. Every other run holds the count, and anneals by swaps. */
static Schedule StartRun(Walker *walker, Schedule schedule, int64_t run) {
  const Core *core = walker->core;
  WalkerReset(walker);
  schedule.key = HashPair(schedule.key, (uint64_t)run);
  schedule.by_swaps = run % 2 && (double)core->offsets[core->size] > dense_share * core->size * core->size;
  if (!schedule.by_swaps) return schedule;
  schedule.give = fmax(1, schedule.give * swap_give);
  const int32_t kick = run % 8 == 3 ? MostEfficient(walker) : run % 8 == 7 ? LeastEfficient(walker) : -1;
  if (kick >= 0) Flip(walker, kick);
  return schedule;
}

/* Each process makes its share of the runs; then all combine all results, in the same way. */
static int MakeRuns(Walker *walker, Schedule schedule, Pool *pool, uint8_t **results, int64_t *runs) {
  const Core *core = walker->core;
  const int64_t total = PetscMax(ROUND_RUNS, core->team.size),
                first = EvenStart(total, core->team.rank, core->team.size);
  const int64_t count = EvenStart(total, core->team.rank + 1, core->team.size) - first;
  uint8_t *mine;
  TRY(ALLOCATE(pool, count * core->size, mine));
  for (int64_t run = 0; run < count; run++) {
    const Schedule own = StartRun(walker, schedule, first + run);
    TRY(AnnealAlone(walker, own, mine + run * core->size));
  }
  return GatherAll(core->team, pool, mine, count, (size_t)core->size, results, runs);
}

static int CombineRuns(const Searcher *searcher, Walker *best, Walker *other, const uint8_t *results, int64_t runs) {
  const Selector *selector = searcher->selector;
  const int32_t size = best->core->size;
  for (int64_t run = 0; run < runs; run++) {
    bool exact;
    WalkerMoveTo(other, results + run * size);
    const double reached = other->excess <= 0 ? other->profit : -INFINITY;
    TRY(Recombine(best, other->state, LeastGain(selector), (int64_t)recombination_work, searcher->guide.halt, &exact));
    if (reached > best->profit) WalkerMoveTo(best, other->state);
  }
  /* A halt may have cut the processes' work at different places. */
  return MPI_Bcast(best->state, size, MPI_UINT8_T, 0, best->core->team.comm);
}

static int SearchWholeCore(const Searcher *searcher, const Core *core, Schedule schedule) {
  SCOPED_POOL(scratch);
  Walker best, other;
  uint8_t *results;
  int64_t runs;
  TRY(WalkerCreate(core, &scratch, &best));
  TRY(WalkerCreate(core, &scratch, &other));
  schedule.sweeps =
      1 + (int64_t)(searcher->guide.effort * FIRST_SWEEPS * pow(sweep_growth, (double)searcher->state->round));
  TRY(MakeRuns(&other, schedule, &scratch, &results, &runs));
  TRY(CombineRuns(searcher, &best, &other, results, runs));
  return ProposeCore(searcher->selector, core, best.state, NULL);
}

static int SearchSharedCore(const Searcher *searcher, const Core *core, Schedule schedule) {
  SCOPED_POOL(scratch);
  Walker walker;
  TRY(WalkerCreate(core, &scratch, &walker));
  schedule.sweeps = 1 + (int64_t)(searcher->guide.effort *
                                  fmin(MOST_SHARED_SWEEPS, fmax(LEAST_SHARED_SWEEPS, shared_visits / core->size)));
  schedule.give *= shared_give;
  TRY(AnnealTogether(&walker, schedule));
  return ProposeCore(searcher->selector, core, walker.state, NULL);
}

/* For diagonal C every item is a group of its own. */
static int SolveLinear(const Searcher *searcher, bool *exact) {
  SCOPED_POOL(scratch);
  SCOPED_CORE(core);
  Selector *selector = searcher->selector;
  Walker walker;
  TRY(ChooseCheapest(&searcher->doubts, LINEAR_CORE, &core));
  TRY(WalkerCreate(&core, &scratch, &walker));
  TRY(Recombine(&walker, core.start, LeastGain(selector), (int64_t)(searcher->guide.effort * linear_work),
                searcher->guide.halt, exact));
  TRY(MPI_Bcast(exact, 1, MPI_C_BOOL, 0, core.team.comm));
  TRY(MPI_Bcast(walker.state, core.size, MPI_UINT8_T, 0, core.team.comm));
  return ProposeCore(selector, &core, walker.state, NULL);
}

static int SearchRound(Searcher *searcher, bool *last) {
  SCOPED_CORE(core);
  SearchState *state = searcher->state;
  const double before = searcher->selector->worth.profit;
  if (state->round == 0 && searcher->selector->problem->pairs == 0) return SolveLinear(searcher, last);
  /* Fixing takes a factorisation, so it waits for a good selection to be held against. */
  if (state->round > 0) TRY(StartFixing(&searcher->doubts));
  TRY(ChooseCore(&searcher->doubts, (int)(state->round % 3), WHOLE_CORE, &core));
  *last = core.size == 0 || !core.whole;
  if (core.size == 0) return 0;
  Schedule schedule;
  TRY(PlanSchedule(searcher, &core, &schedule));
  schedule.hurried = &searcher->hurried;
  if (!core.whole) return SearchSharedCore(searcher, &core, schedule);
  TRY(SearchWholeCore(searcher, &core, schedule));
  const bool improved = searcher->selector->worth.profit > before + searcher->selector->tolerance;
  state->confirmations = improved ? 0 : state->confirmations + 1;
  *last = state->confirmations >= (core.size > LARGE_CORE ? 1 : CONFIRMATIONS) ||
          state->round + 1 >= (core.size > LARGE_CORE ? ROUNDS / 2 : ROUNDS);
  return 0;
}

int Search(Selector *selector, SearchGuide guide, SearchState *state) {
  SCOPED_POOL(pool);
  Searcher searcher = {
      selector, guide, state, {selector, guide.x, guide.stride, guide.certificate, NULL, &pool}, false};
  const double bound = UnscaledBound(selector->model, guide.certificate->multipliers.bound);
  bool last = guide.effort == 0, halted = false;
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
