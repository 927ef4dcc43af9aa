/* Rounding and search, against sorting, enumeration and profits worked out from scratch. */
#include "fixture.h"
#include "select/anneal.h"
#include "select/dynamic.h"
#include "select/polish.h"
#include "select/recombine.h"
#include "select/tabu.h"

enum { AMPLE_WORK = 1 << 24 };

/* Takes the highest key that is left, the first of equals, until one does not fit. */
static uint8_t *TakeInOrder(int count, const double *keys, const int64_t *weights, int64_t budget) {
  uint8_t *taken = NEW(uint8_t, count);
  for (;;) {
    int next = -1;
    for (int i = 0; i < count; i++)
      if (!taken[i] && (next < 0 || keys[i] > keys[next])) next = i;
    if (next < 0 || (budget -= weights ? weights[next] : 1) < 0) return taken;
    taken[next] = 1;
  }
}

TEST(TakeHighestMatchesSorting) {
  static const double tying[] = {0, 5e-324, 1e-200, 0.5, 0.5000000000000001, 1, 1e200};
  for (int seed = 0; seed < 120; seed++) {
    Random random = RandomStream((uint64_t)seed, 0);
    const int count = 1 + seed % 30;
    double *keys = Doubles(count);
    int64_t *weights = seed % 4 ? NEW(int64_t, count) : NULL;
    for (int i = 0; i < count; i++) {
      keys[i] = RandomBelow(&random, 2) ? tying[RandomBelow(&random, LENGTH(tying))] : RandomUniform(&random);
      if (weights) weights[i] = RandomBelow(&random, 4);
    }
    const int64_t budget = RandomBelow(&random, 2 * (int64_t)count);
    const Part part = PartOf(MPI_COMM_WORLD, count);
    uint8_t *taken = NEW(uint8_t, part.count);
    memset(taken, 7, (size_t)part.count);
    OK(TakeHighest(TeamOf(MPI_COMM_WORLD), part.count, keys + part.first, weights ? weights + part.first : NULL, budget,
                   taken));
    assert_memory_equal(taken, TakeInOrder(count, keys, weights, budget) + part.first, (size_t)part.count);
  }
}

/* ---- The dynamic programme ---- */

static double GainIfFits(LinearKnapsack knapsack, const uint8_t *made) {
  Change total = {0, 0};
  for (int k = 0; k < knapsack.count; k++)
    if (made[k]) total.weight += knapsack.changes[k].weight, total.profit += knapsack.changes[k].profit;
  return total.weight <= knapsack.capacity ? total.profit : -INFINITY;
}

/* Of either sign or not, correlated or not, and with huge weights whose last bits decide what fits. */
static LinearKnapsack DrawKnapsack(int seed) {
  Random random = RandomStream((uint64_t)seed, 1);
  const int count = seed % 13, lowest = seed % 2 ? -20 : 0;
  const int64_t unit = seed % 3 ? 1 : (int64_t)1 << 52;
  Change *changes = NEW(Change, count);
  for (int k = 0; k < count; k++) {
    const double size = DrawNumber(&random, lowest, 20, false);
    changes[k].weight = (int64_t)size * unit + (unit > 1 ? RandomBelow(&random, 3) : 0);
    changes[k].profit = seed % 5 < 2 ? size + seed % 5 : DrawNumber(&random, lowest, 20, false);
  }
  return (LinearKnapsack){count, changes,    RandomBelow(&random, 60) * unit + RandomBelow(&random, 4),
                          0.999, AMPLE_WORK, &never};
}

TEST(DynamicProgrammeMatchesEnumeration) {
  for (int seed = 0; seed < 1500; seed++) {
    const LinearKnapsack knapsack = DrawKnapsack(seed);
    uint8_t *made = NEW(uint8_t, knapsack.count);
    double best = 0;
    while (NextSubset(knapsack.count, made)) best = fmax(best, GainIfFits(knapsack, made));
    bool exact;
    OK(SolveLinearKnapsack(knapsack, made, &exact));
    assert_true(exact);
    NEAR(GainIfFits(knapsack, made), best, 0);
  }
}

TEST(DynamicProgrammeCutShortStillFitsAndSaysSo) {
  int cut_short = 0;
  for (int seed = 0; seed < 300; seed++) {
    LinearKnapsack knapsack = DrawKnapsack(seed);
    uint8_t *made = NEW(uint8_t, knapsack.count);
    bool exact;
    knapsack.work = seed % 4;
    OK(SolveLinearKnapsack(knapsack, made, &exact));
    AT_LEAST(GainIfFits(knapsack, made), 0);
    cut_short += !exact;
  }
  AT_LEAST(cut_short, 10);
}

/* ---- Selections and cores ---- */

typedef struct {
  Fixture *fixture;
  Instance instance;
  Random random;
  Selector selector;
  Core core;
  CoreState core_state;
} Bench;

static uint8_t *DrawSelection(Bench *bench) {
  uint8_t *x = NEW(uint8_t, bench->instance.n);
  for (int i = 0; i < bench->instance.n; i++) {
    x[i] = (uint8_t)RandomBelow(&bench->random, 2);
    if (PlainWeight(bench->instance, x) > bench->instance.capacity) x[i] = 0;
  }
  return x;
}

/* With a random selection in hand, unless that earns less than none. */
static Bench *OpenBench(Instance instance, int seed) {
  Bench *bench = NEW(Bench, 1);
  *bench = (Bench){OpenInstance(instance), instance, .random = RandomStream((uint64_t)seed, 2)};
  OK(SelectorCreate(&bench->fixture->model, &bench->selector));
  OK(Propose(&bench->selector, DrawSelection(bench), NULL));
  return bench;
}

static void CloseBench(Bench *bench) {
  CoreDestroy(&bench->core);
  SelectorDestroy(&bench->selector);
  Close(bench->fixture);
}

/* The core leaves out every `period`-th item. */
static void TakeCore(Bench *bench, int period, bool whole) {
  const Model *model = &bench->fixture->model;
  uint8_t *marked = NEW(uint8_t, model->rows);
  for (int i = 0; i < model->rows; i++) marked[i] = (model->first + i + 1) % period != 0;
  OK(GatherCore(&bench->selector, marked, whole ? INT64_MAX : 0, &bench->core));
  assert_int_equal(bench->core.size, model->items - model->items / period);
  assert_int_equal(bench->core.whole, whole);
  OK(CoreStateCreate(&bench->core, &bench->selector.pool, &bench->core_state));
}

/* The selection in hand, with the core's items as in `state`. */
static uint8_t *SelectionOf(const Bench *bench, const uint8_t *state) {
  uint8_t *x = NEW(uint8_t, bench->instance.n);
  memcpy(x, bench->selector.chosen, (size_t)bench->instance.n);
  for (int k = 0; k < bench->core.size; k++) x[bench->core.items[k]] = state[k];
  return x;
}

static double PlainGain(Instance instance, const uint8_t *x, int item) {
  double gain = 0;
  for (int j = 0; j < instance.n; j++) gain += (j == item ? 1 : 2 * x[j]) * instance.c[item * instance.n + j];
  return gain;
}

static void ExpectRunningTotals(const Bench *bench) {
  const Core *core = &bench->core;
  const CoreState *core_state = &bench->core_state;
  const uint8_t *x = SelectionOf(bench, core_state->chosen);
  Worth worth;
  OK(Appraise(&bench->selector, x, NULL, &worth));
  NEAR(worth.profit, PlainProfit(bench->instance, x), 1e-7);
  assert_int_equal(core_state->excess, worth.load - bench->selector.weights.capacity);
  assert_int_equal(core_state->excess <= 0, PlainWeight(bench->instance, x) <= bench->instance.capacity);
  for (int k = core->first; k < core->end; k++)
    NEAR(core_state->gains[k], PlainGain(bench->instance, x, core->items[k]), 1e-7);
  if (core->whole) NEAR(core_state->profit, worth.profit - bench->selector.worth.profit, 1e-7);
}

/* Labels each item on which x and y differ with the lowest such item that pair profits connect it to; others -1. */
static int *LabelGroups(Instance instance, const uint8_t *x, const uint8_t *y) {
  const int n = instance.n;
  int *labels = NEW(int, n);
  for (int i = 0; i < n; i++) labels[i] = x[i] != y[i] ? i : -1;
  for (int round = 0; round < n; round++)
    for (int k = 0; k < n * n; k++)
      if (instance.c[k] != 0 && labels[k % n] >= 0) labels[k / n] = PetscMin(labels[k / n], labels[k % n]);
  return labels;
}

static double BestBlend(Instance instance, const uint8_t *x, const uint8_t *y) {
  const int *labels = LabelGroups(instance, x, y);
  uint8_t *taken = NEW(uint8_t, instance.n), *blend = NEW(uint8_t, instance.n);
  double best = PlainProfit(instance, x);
  while (NextSubset(instance.n, taken)) {
    for (int i = 0; i < instance.n; i++) blend[i] = labels[i] >= 0 && taken[labels[i]] ? y[i] : x[i];
    best = fmax(best, ProfitIfFits(instance, blend));
  }
  return best;
}

TEST(RecombineIsNoWorseThanAnyBlendAndExactWithoutPairs) {
  for (int seed = 0; seed < 72; seed++) {
    Recipe recipe = MixedRecipe(2 + seed % 11, seed);
    recipe.density /= 4;
    Bench *bench = OpenBench(DrawInstance(recipe, seed), seed);
    const uint8_t *other = DrawSelection(bench);
    bool exact;
    TakeCore(bench, INT32_MAX, true);
    OK(Recombine(&bench->core_state, other, 1e-9, AMPLE_WORK, &never, &exact));
    assert_true(exact);
    ExpectRunningTotals(bench);
    const double profit = ProfitIfFits(bench->instance, bench->core_state.chosen);
    AT_LEAST(profit, BestBlend(bench->instance, bench->selector.chosen, other) - 1e-8);
    if (recipe.density == 0) NEAR(profit, EnumeratedOptimum(bench->instance), 1e-8);
    CloseBench(bench);
  }
}

static void ExpectLocalOptimum(Instance instance, const uint8_t *x) {
  const double room = instance.capacity - PlainWeight(instance, x);
  AT_LEAST(room, 0);
  for (int i = 0; i < instance.n; i++) {
    const double gain = PlainGain(instance, x, i);
    if (x[i]) AT_LEAST(gain, -1e-9);
    if (!x[i] && instance.a[i] <= room) AT_MOST(gain, 1e-9);
    for (int out = 0; out < instance.n && !x[i]; out++)
      if (x[out] && instance.a[i] - instance.a[out] <= room)
        AT_MOST(gain - 2 * instance.c[i * instance.n + out] - PlainGain(instance, x, out), 1e-9);
  }
}

TEST(PolishLeavesNoImprovingAdditionRemovalOrSwap) {
  for (int seed = 0; seed < 120; seed++) {
    const Instance instance = DrawInstance(MixedRecipe(1 + seed % 59, seed), seed);
    for (int i = 1; i < instance.n && seed % 5 == 0; i += 4) instance.a[i] = 0;
    Bench *bench = OpenBench(instance, seed);
    const double before = bench->selector.worth.profit;
    OK(Polish(&bench->selector, &never));
    AT_LEAST(bench->selector.worth.profit, before);
    NEAR(bench->selector.worth.profit, PlainProfit(instance, bench->selector.chosen), 1e-8);
    ExpectLocalOptimum(instance, bench->selector.chosen);
    CloseBench(bench);
  }
}

static Schedule ScheduleFor(const Bench *bench, int sweeps) {
  const double mean_weight = 2.5 * (double)bench->selector.weights.capacity / bench->instance.n;
  return (Schedule){100,           2, 0, mean_weight, bench->fixture->model.has_negative, .sweeps = sweeps, .key = 5,
                    .halt = &never};
}

/* After a single sweep without a price the selection is far too heavy, so that items must be shed. */
TEST(AnnealTogetherKeepsItsTotalsAndEndsAlikeEverywhere) {
  int moved = 0;
  for (int seed = 0; seed < 24; seed++) {
    Bench *bench = OpenBench(DrawInstance(MixedRecipe(seed % 7 ? 90 : 2, seed), seed), seed);
    TakeCore(bench, 5, false);
    OK(AnnealTogether(&bench->core_state, ScheduleFor(bench, seed % 2 ? 1 : 20)));
    const size_t size = (size_t)bench->core.size;
    uint8_t *first = memcpy(NEW(uint8_t, size), bench->core_state.chosen, size);
    OK(MPI_Bcast(first, (int)size, MPI_UINT8_T, 0, MPI_COMM_WORLD));
    assert_memory_equal(bench->core_state.chosen, first, size);
    ExpectRunningTotals(bench);
    assert_true(bench->core_state.excess <= 0);
    moved += memcmp(first, bench->core.start, size) != 0;
    CloseBench(bench);
  }
  AT_LEAST(moved, 20);
}

TEST(AnnealAloneFindsTheOptimumOfASmallCore) {
  for (int seed = 0; seed < 12; seed++) {
    Bench *bench = OpenBench(DrawInstance(MixedRecipe(10, seed), seed), seed);
    uint8_t *best = NEW(uint8_t, bench->instance.n);
    TakeCore(bench, INT32_MAX, true);
    OK(AnnealAlone(&bench->core_state, ScheduleFor(bench, 2000), best));
    ExpectRunningTotals(bench);
    NEAR(ProfitIfFits(bench->instance, best), EnumeratedOptimum(bench->instance), 1e-8);
    CloseBench(bench);
  }
}

static int CountOf(int items, const uint8_t *x) {
  int count = 0;
  for (int i = 0; i < items; i++) count += x[i];
  return count;
}

TEST(TabuFindsTheBestSelectionOfItsSize) {
  for (int seed = 0; seed < 24; seed++) {
    const int items = 3 + seed / 2;
    Bench *bench = OpenBench(DrawInstance((Recipe){items, 1, seed % 2, seed % 3}, seed), seed);
    const int count = CountOf(items, bench->selector.chosen);
    uint8_t *x = NEW(uint8_t, items);
    double optimum = count == 0 ? 0 : -INFINITY;
    while (NextSubset(items, x))
      if (CountOf(items, x) == count) optimum = fmax(optimum, PlainProfit(bench->instance, x));
    TakeCore(bench, INT32_MAX, true);
    OK(SearchByTabu(&bench->core_state, (TabuPlan){.swaps = 3000, .key = 5, .halt = &never}, x));
    assert_int_equal(CountOf(items, x), count);
    NEAR(PlainProfit(bench->instance, x), optimum, 1e-8);
    CloseBench(bench);
  }
}

/* ---- Proofs of optimality ---- */

/* Of two items the first is in hand. A bound that the next multiple of the unit could fill proves nothing. */
static void CheckThreshold(double profit, double other, double unit, double next) {
  Fixture *fixture = OpenInstance((Instance){2, (double[]){profit, 0, 0, other}, (double[]){1, 1}, 1});
  Selector selector;
  OK(SelectorCreate(&fixture->model, &selector));
  OK(Propose(&selector, (uint8_t[]){1, 0}, NULL));
  NEAR((double)selector.granularity.unit, unit, 1e-15 * unit);
  assert_false(IsProvedOptimal(&selector, next));
  assert_false(IsProvedOptimal(&selector, nextafter(next, 0)));
  assert_true(IsProvedOptimal(&selector, next * (1 - 1e-14)));
  SelectorDestroy(&selector);
  Close(fixture);
}

TEST(OnlyABoundBelowTheNextProfitProvesOptimality) {
  CheckThreshold(6, 9, 3, 9);
  CheckThreshold(1e12, 7, 1, 1e12 + 1);
  CheckThreshold(0.2, 0.3, 0.1, 0.3);
  CheckThreshold(4e-200, 6e-200, 2e-200, 6e-200);
  CheckThreshold(M_PI, 1e-30, 0, M_PI);
}

MAIN(LISTED(OnlyABoundBelowTheNextProfitProvesOptimality), LISTED(TakeHighestMatchesSorting),
     LISTED(DynamicProgrammeMatchesEnumeration), LISTED(DynamicProgrammeCutShortStillFitsAndSaysSo),
     LISTED(RecombineIsNoWorseThanAnyBlendAndExactWithoutPairs), LISTED(PolishLeavesNoImprovingAdditionRemovalOrSwap),
     LISTED(AnnealTogetherKeepsItsTotalsAndEndsAlikeEverywhere), LISTED(AnnealAloneFindsTheOptimumOfASmallCore),
     LISTED(TabuFindsTheBestSelectionOfItsSize))
