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

typedef struct {
  Walker *walker;
  Schedule schedule;
  Random random;
  float draws[DRAWS + DRAW_RUN];
  double temperature, price, stiffness;
  double excess_sum; /* over the visits since the price was last nudged */
  int64_t visits;
  double started;
  uint8_t *best; /* alone */
  double best_profit;
  int32_t *order, chosen_count; /* by swaps: the chosen items, then the others */
  int32_t *flipped, flip_count; /* together: since the last exchange */
} Annealer;

static void Prepare(Annealer *annealer, Walker *walker, Schedule schedule, uint64_t stream) {
  *annealer = (Annealer){.walker = walker,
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
  if ((sweep % 16 == 0 || !annealer->best) && HaltWanted(halt)) return 1;
  const double by_work = (double)sweep / (double)annealer->schedule.sweeps;
  if (!isfinite(halt->deadline)) return by_work;
  return fmax(by_work, (Now() - annealer->started) / fmax(0.8 * (halt->deadline - annealer->started), 1e-9));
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

static void Remember(Annealer *annealer, int32_t flip, double profit) {
  memcpy(annealer->best, annealer->walker->state, (size_t)annealer->walker->core->size);
  annealer->best[flip] ^= 1;
  annealer->best_profit = profit;
}

/* Unused capacity goes unpunished once the price has fallen to zero. */
static inline __attribute__((always_inline)) void VisitRun(Annealer *annealer, int32_t first, int32_t end, bool alone) {
  Walker *walker = annealer->walker;
  const float *draw = annealer->draws + RandomBelow(&annealer->random, DRAWS);
  const int64_t *weights = walker->core->weights;
  const double temperature = annealer->temperature, price = annealer->price, stiffness = annealer->stiffness;
  const double lowest = annealer->schedule.may_have_room && price == 0 ? 0 : -INFINITY;
  double excess = (double)walker->excess, penalty = pow(PetscMax(excess, lowest), 2), excess_sum = 0;
  for (int32_t k = first; k < end; k++) {
    const double sign = 1 - 2 * walker->state[k], gain = sign * walker->gains[k], change = sign * (double)weights[k];
    if (alone && ((walker->profit + gain > annealer->best_profit) & (walker->excess + (int64_t)change <= 0)) &&
        walker->excess + (walker->state[k] ? -weights[k] : weights[k]) <= 0)
      Remember(annealer, k, walker->profit + gain);
    const double after = PetscMax(excess + change, lowest);
    excess_sum += excess;
    if (price * change + stiffness * (after * after - penalty) - gain >= temperature * *draw++) continue;
    Flip(walker, k);
    if (!alone) annealer->flipped[annealer->flip_count++] = k;
    excess = (double)walker->excess;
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

static double PairProfit(const Core *core, int32_t one, int32_t other) {
  const Link *low = core->links + core->offsets[one], *end = core->links + core->offsets[one + 1];
  for (int64_t count = end - low; count > 1; count -= count / 2) low += low[count / 2].item <= other ? count / 2 : 0;
  return low < end && low->item == other ? low->profit : 0;
}

/* Most swaps fail even without their own pair's profit, which is looked up only for the others. */
static void TrySwap(Annealer *annealer, int32_t *leaving, int32_t *entering, double threshold, double lowest) {
  Walker *walker = annealer->walker;
  const Core *core = walker->core;
  const int32_t out = *leaving, in = *entering;
  const int64_t change = core->weights[in] - core->weights[out];
  const double before = PetscMax((double)walker->excess, lowest),
               after = PetscMax((double)(walker->excess + change), lowest);
  const double needed =
      annealer->price * (double)change + annealer->stiffness * (after * after - before * before) - threshold;
  const double record = walker->excess + change <= 0 ? annealer->best_profit - walker->profit : INFINITY;
  double gain = walker->gains[in] - walker->gains[out];
  if (gain <= PetscMin(needed, record) && !annealer->schedule.may_have_room) return;
  gain -= PairProfit(core, out, in);
  if (gain > record) {
    Remember(annealer, in, walker->profit + gain);
    annealer->best[out] = 0;
  }
  if (gain <= needed) return;
  Flip(walker, out);
  Flip(walker, in);
  *leaving = in;
  *entering = out;
}

static void VisitSwaps(Annealer *annealer) {
  const int32_t size = annealer->walker->core->size, chosen = annealer->chosen_count;
  const double lowest = annealer->price == 0 ? 0 : -INFINITY;
  for (int32_t k = 0; k < size && chosen > 0 && chosen < size; k++) {
    const uint64_t bits = RandomBits(&annealer->random);
    const uint64_t leaving = (bits >> 40) * (uint64_t)chosen >> 24,
                   entering = (bits >> 16 & 0xffffff) * (uint64_t)(size - chosen) >> 24;
    TrySwap(annealer, annealer->order + leaving, annealer->order + chosen + entering,
            annealer->temperature * annealer->draws[bits % DRAWS], lowest);
    annealer->excess_sum += (double)annealer->walker->excess;
    annealer->visits++;
  }
}

static int SortByState(Annealer *annealer, Pool *pool) {
  const Walker *walker = annealer->walker;
  TRY(ALLOCATE(pool, walker->core->size, annealer->order));
  for (int32_t k = 0, last = walker->core->size; k < walker->core->size; k++)
    annealer->order[walker->state[k] ? annealer->chosen_count++ : --last] = k;
  return 0;
}

int AnnealAlone(Walker *walker, Schedule schedule, uint8_t *best) {
  IN_EVENT(Anneal);
  SCOPED_POOL(scratch);
  Annealer annealer;
  Prepare(&annealer, walker, schedule, 0);
  annealer.best = best;
  if (schedule.by_swaps) TRY(SortByState(&annealer, &scratch));
  double progress;
  for (int64_t sweep = 0; (progress = Progress(&annealer, sweep)) < 1; sweep++) {
    Cool(&annealer, progress);
    if (schedule.by_swaps)
      VisitSwaps(&annealer);
    else
      Visit(&annealer, 0, walker->core->size);
    NudgePrice(&annealer);
  }
  if (!isfinite(annealer.best_profit)) memcpy(best, walker->state, (size_t)walker->core->size);
  return 0;
}

/* Applies the other processes' flips. Between exchanges each process answers for its share of the excess alone, so
 * that they do not all correct the same error; `excess` is the true one. */
static int Exchange(Annealer *annealer, int64_t *excess) {
  SCOPED_POOL(scratch);
  Walker *walker = annealer->walker;
  const Core *core = walker->core;
  int32_t *all;
  int64_t count;
  TRY(GatherAll(core->team, &scratch, annealer->flipped, annealer->flip_count, sizeof *all, &all, &count));
  walker->excess += *excess - *excess / core->team.size;
  for (int64_t k = 0; k < count; k++)
    if (all[k] < core->first || all[k] >= core->end) Flip(walker, all[k]);
  *excess = walker->excess;
  walker->excess = *excess / core->team.size;
  annealer->flip_count = 0;
  return 0;
}

static int SweepTogether(Annealer *annealer, int64_t *excess) {
  const Core *core = annealer->walker->core;
  const int64_t held = core->end - core->first, parts = core->team.size > 1 ? EXCHANGES : 1;
  for (int64_t part = 0; part < parts; part++) {
    Visit(annealer, core->first + (int32_t)(held * part / parts), core->first + (int32_t)(held * (part + 1) / parts));
    TRY(Exchange(annealer, excess));
  }
  double sums[2] = {annealer->excess_sum, (double)annealer->visits};
  TRY(SumDoubles(core->team, sums, 2));
  annealer->excess_sum = sums[0];
  annealer->visits = (int64_t)sums[1];
  NudgePrice(annealer);
  return 0;
}

static int ShedExcess(Annealer *annealer, int64_t excess) {
  Walker *walker = annealer->walker;
  for (int64_t before = INT64_MAX; excess > 0 && excess < before;) {
    before = excess;
    for (int32_t least; walker->excess >= 0 && (least = LeastEfficient(walker)) >= 0;)
      Flip(walker, annealer->flipped[annealer->flip_count++] = least);
    TRY(Exchange(annealer, &excess));
  }
  walker->excess = excess;
  return 0;
}

int AnnealTogether(Walker *walker, Schedule schedule) {
  IN_EVENT(Anneal);
  SCOPED_POOL(scratch);
  const Core *core = walker->core;
  Annealer annealer;
  Prepare(&annealer, walker, schedule, (uint64_t)core->team.rank);
  TRY(ALLOCATE(&scratch, core->end - core->first, annealer.flipped));
  int64_t excess = walker->excess;
  walker->excess = excess / core->team.size;
  for (int64_t sweep = 0;; sweep++) {
    double progress = Progress(&annealer, sweep);
    TRY(MaxDoubles(core->team, &progress, 1));
    if (progress >= 1) return ShedExcess(&annealer, excess);
    Cool(&annealer, progress);
    TRY(SweepTogether(&annealer, &excess));
  }
}
