/* Anneals a core: alone on a whole one, by flips or by swaps, or with all processes on a shared one. */
#include "select/anneal.h"

#include <math.h>

#include "core/machine.h"
#include "core/profile.h"
#include "core/random.h"

/* Draws of -log(uniform) are read from a table, in runs that start at random places. */
enum { DRAWS = 4096, DRAW_RUN = 512 };
/* The share of the penalty's mean slope that a sweep moves into the price. */
static const double price_gain = 0.2;
/* Exchanges in a sweep of several processes: more keep the neighbours' states fresher. */
enum { EXCHANGES = 4 };
/* Under a time limit, cooling takes this share of the time left; the rest is for combining and polishing. */
static const double cooling_share = 0.8;
/* Keeps the time for cooling positive when the deadline has passed. */
static const double least_cooling_seconds = 1e-9;

typedef struct {
  CoreState *state;
  Schedule schedule;
  Random random;
  float draws[DRAWS + DRAW_RUN];
  double temperature, price, stiffness;
  double excess_sum; /* over the visits since the price was last nudged */
  int64_t visits;
  double started;
  uint8_t *best; /* of a run alone; NULL in a shared run */
  double best_profit;
  int32_t *order; /* for swaps: the chosen items, then the others */
  int32_t chosen_count;
  int32_t *flipped; /* in a shared run: the items flipped here since the last exchange */
  int32_t flip_count;
} Annealer;

static void Prepare(Annealer *annealer, CoreState *state, Schedule schedule, uint64_t stream) {
  *annealer = (Annealer){.state = state,
                         .schedule = schedule,
                         .random = RandomStream(schedule.key, stream),
                         .price = schedule.price,
                         .started = Now(),
                         .best_profit = -INFINITY};
  for (int k = 0; k < DRAWS + DRAW_RUN; k++) annealer->draws[k] = -logf((float)RandomUniform(&annealer->random));
}

/* From 0 to 1. Under a time limit the run cools in time, and not in sweeps, if that is faster. */
static double ProgressByEither(const Annealer *annealer, int64_t sweep) {
  const Halt *halt = annealer->schedule.halt;
  const bool check_halt = sweep % SWEEPS_BETWEEN_HALT_CHECKS == 0 || !annealer->best;
  if (check_halt && HaltWanted(halt)) return 1;
  const double by_work = (double)sweep / (double)annealer->schedule.sweeps;
  if (!isfinite(halt->deadline)) return by_work;
  const double cooling_seconds = fmax(cooling_share * (halt->deadline - annealer->started), least_cooling_seconds);
  return fmax(by_work, (Now() - annealer->started) / cooling_seconds);
}

static double Progress(const Annealer *annealer, int64_t sweep) {
  const double progress = ProgressByEither(annealer, sweep);
  if (progress >= 1 && sweep < annealer->schedule.sweeps && annealer->schedule.hurried)
    *annealer->schedule.hurried = true;
  return progress;
}

static void Cool(Annealer *annealer, double progress) {
  const Schedule *schedule = &annealer->schedule;
  annealer->temperature = schedule->hot * pow(schedule->cold / schedule->hot, progress);
  annealer->stiffness = annealer->temperature / (2 * schedule->give * schedule->give);
}

static void NudgePrice(Annealer *annealer) {
  const double mean_excess = annealer->excess_sum / fmax(1, (double)annealer->visits);
  annealer->price = fmax(0, annealer->price + price_gain * 2 * annealer->stiffness * mean_excess);
  annealer->excess_sum = 0;
  annealer->visits = 0;
}

/* Records the present selection, with one item flipped, as the best. */
static void Remember(Annealer *annealer, int32_t flip, double profit) {
  memcpy(annealer->best, annealer->state->chosen, (size_t)annealer->state->core->size);
  annealer->best[flip] ^= 1;
  annealer->best_profit = profit;
}

/* Offers each item from `first` to `end` a flip, by Metropolis's rule. Unused capacity goes unpunished once the price
 * has fallen to zero. */
ALWAYS_INLINE void VisitRun(Annealer *annealer, int32_t first, int32_t end, bool alone) {
  CoreState *state = annealer->state;
  const float *draws = annealer->draws + RandomBelow(&annealer->random, DRAWS);
  const int64_t *weights = state->core->weights;
  const double temperature = annealer->temperature;
  const double price = annealer->price;
  const double stiffness = annealer->stiffness;
  const double lowest = annealer->schedule.may_have_room && price == 0 ? 0 : -INFINITY;
  double excess = (double)state->excess;
  double penalty = pow(PetscMax(excess, lowest), 2);
  double excess_sum = 0;
  for (int32_t k = first; k < end; k++) {
    const double sign = 1 - 2 * state->chosen[k];
    const double gain = sign * state->gains[k];
    const double change = sign * (double)weights[k];
    /* The first two tests share one branch, which is seldom taken. The third repeats the second without rounding. */
    if (alone && ((state->profit + gain > annealer->best_profit) & (state->excess + (int64_t)change <= 0)) &&
        state->excess + (state->chosen[k] ? -weights[k] : weights[k]) <= 0)
      Remember(annealer, k, state->profit + gain);
    const double after = PetscMax(excess + change, lowest);
    excess_sum += excess;
    const double threshold = temperature * draws[k - first];
    if (price * change + stiffness * (after * after - penalty) - gain >= threshold) continue;
    Flip(state, k);
    if (!alone) {
      annealer->flipped[annealer->flip_count] = k;
      annealer->flip_count++;
    }
    excess = (double)state->excess;
    penalty = after * after;
  }
  annealer->excess_sum += excess_sum;
  annealer->visits += end - first;
}

static void Visit(Annealer *annealer, int32_t first, int32_t end) {
  for (int32_t k = first; k < end; k += DRAW_RUN) {
    if (annealer->best)
      VisitRun(annealer, k, PetscMin(end, k + DRAW_RUN), true);
    else
      VisitRun(annealer, k, PetscMin(end, k + DRAW_RUN), false);
  }
}

/* By bisection among the links of `one`, which ascend; 0 if the two are not linked. */
static double PairProfit(const Core *core, int32_t one, int32_t other) {
  const Link *low = core->links + core->offsets[one];
  const Link *end = core->links + core->offsets[one + 1];
  int64_t count = end - low;
  while (count > 1) {
    const int64_t half = count / 2;
    low += low[half].item <= other ? half : 0;
    count -= half;
  }
  return low < end && low->item == other ? low->profit : 0;
}

/* Most swaps fail even without their own pair's profit, which is looked up only for the others. */
static void TrySwap(Annealer *annealer, int32_t *leaving, int32_t *entering, double threshold, double lowest) {
  CoreState *state = annealer->state;
  const Core *core = state->core;
  const int32_t out = *leaving;
  const int32_t in = *entering;
  const int64_t change = core->weights[in] - core->weights[out];
  const double before = PetscMax((double)state->excess, lowest);
  const double after = PetscMax((double)(state->excess + change), lowest);
  const double needed =
      annealer->price * (double)change + annealer->stiffness * (after * after - before * before) - threshold;
  const double record = state->excess + change <= 0 ? annealer->best_profit - state->profit : INFINITY;
  double gain = state->gains[in] - state->gains[out];
  if (gain <= PetscMin(needed, record) && !annealer->schedule.may_have_room) return;
  gain -= PairProfit(core, out, in);
  if (gain > record) {
    Remember(annealer, in, state->profit + gain);
    annealer->best[out] = 0;
  }
  if (gain <= needed) return;
  Flip(state, out);
  Flip(state, in);
  *leaving = in;
  *entering = out;
}

static void VisitSwaps(Annealer *annealer) {
  const int32_t size = annealer->state->core->size;
  const int32_t chosen = annealer->chosen_count;
  const double lowest = annealer->price == 0 ? 0 : -INFINITY;
  if (chosen == 0 || chosen == size) return;
  for (int32_t k = 0; k < size; k++) {
    /* One draw serves three ends: 24 bits pick each item, and the lowest bits pick the threshold. */
    const uint64_t bits = RandomBits(&annealer->random);
    const uint64_t leaving = (bits >> 40) * (uint64_t)chosen >> 24;
    const uint64_t entering = (bits >> 16 & 0xffffff) * (uint64_t)(size - chosen) >> 24;
    TrySwap(annealer, annealer->order + leaving, annealer->order + chosen + entering,
            annealer->temperature * annealer->draws[bits % DRAWS], lowest);
    annealer->excess_sum += (double)annealer->state->excess;
    annealer->visits++;
  }
}

static int SortChosenFirst(Annealer *annealer, Pool *pool) {
  const CoreState *state = annealer->state;
  TRY(ALLOCATE(pool, state->core->size, annealer->order));
  int32_t last = state->core->size;
  for (int32_t k = 0; k < state->core->size; k++) {
    if (state->chosen[k]) {
      annealer->order[annealer->chosen_count] = k;
      annealer->chosen_count++;
    } else {
      last--;
      annealer->order[last] = k;
    }
  }
  ASSERT(last == annealer->chosen_count);
  return 0;
}

int AnnealAlone(CoreState *state, Schedule schedule, uint8_t *best) {
  IN_EVENT(Anneal);
  SCOPED_POOL(scratch);
  ASSERT(state->core->whole);
  Annealer annealer;
  Prepare(&annealer, state, schedule, 0);
  annealer.best = best;
  if (schedule.by_swaps) TRY(SortChosenFirst(&annealer, &scratch));
  for (int64_t sweep = 0;; sweep++) {
    const double progress = Progress(&annealer, sweep);
    if (progress >= 1) break;
    Cool(&annealer, progress);
    if (schedule.by_swaps)
      VisitSwaps(&annealer);
    else
      Visit(&annealer, 0, state->core->size);
    NudgePrice(&annealer);
  }
  if (!isfinite(annealer.best_profit)) memcpy(best, state->chosen, (size_t)state->core->size);
  return 0;
}

/* Applies the other processes' flips. Between exchanges each process answers for its share of the excess alone, so
 * that they do not all correct the same error; `excess` is the true one. */
static int Exchange(Annealer *annealer, int64_t *excess) {
  SCOPED_POOL(scratch);
  CoreState *state = annealer->state;
  const Core *core = state->core;
  ASSERT(annealer->flip_count <= core->end - core->first);
  int32_t *all;
  int64_t count;
  TRY(GatherAll(core->team, &scratch, annealer->flipped, annealer->flip_count, sizeof *all, &all, &count));
  state->excess += *excess - *excess / core->team.size;
  for (int64_t k = 0; k < count; k++)
    if (all[k] < core->first || all[k] >= core->end) Flip(state, all[k]);
  *excess = state->excess;
  state->excess = *excess / core->team.size;
  annealer->flip_count = 0;
  return 0;
}

static int SweepTogether(Annealer *annealer, int64_t *excess) {
  const Core *core = annealer->state->core;
  const int64_t held = core->end - core->first;
  const int64_t parts = core->team.size > 1 ? EXCHANGES : 1;
  for (int64_t part = 0; part < parts; part++) {
    const int32_t first = core->first + (int32_t)(held * part / parts);
    const int32_t end = core->first + (int32_t)(held * (part + 1) / parts);
    Visit(annealer, first, end);
    TRY(Exchange(annealer, excess));
  }
  double sums[2] = {annealer->excess_sum, (double)annealer->visits};
  TRY(SumDoubles(core->team, sums, 2));
  annealer->excess_sum = sums[0];
  annealer->visits = (int64_t)sums[1];
  NudgePrice(annealer);
  return 0;
}

/* Each process removes its least efficient items, until the selection fits or no more weight comes off. */
static int ShedExcess(Annealer *annealer, int64_t excess) {
  CoreState *state = annealer->state;
  int64_t before = INT64_MAX;
  while (excess > 0 && excess < before) {
    before = excess;
    while (state->excess >= 0) {
      const int32_t least = LeastEfficient(state);
      if (least < 0) break;
      Flip(state, least);
      annealer->flipped[annealer->flip_count] = least;
      annealer->flip_count++;
    }
    TRY(Exchange(annealer, &excess));
  }
  state->excess = excess;
  return 0;
}

int AnnealTogether(CoreState *state, Schedule schedule) {
  IN_EVENT(Anneal);
  SCOPED_POOL(scratch);
  const Core *core = state->core;
  ASSERT(!schedule.by_swaps);
  Annealer annealer;
  Prepare(&annealer, state, schedule, (uint64_t)core->team.rank);
  TRY(ALLOCATE(&scratch, core->end - core->first, annealer.flipped));
  int64_t excess = state->excess;
  state->excess = excess / core->team.size;
  for (int64_t sweep = 0;; sweep++) {
    double progress = Progress(&annealer, sweep);
    TRY(MaxDoubles(core->team, &progress, 1));
    if (progress >= 1) return ShedExcess(&annealer, excess);
    Cool(&annealer, progress);
    TRY(SweepTogether(&annealer, &excess));
  }
}
