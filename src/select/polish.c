/* Polishes a selection in rounds. Each finds items that are part of an improving move, gathers them as a small core,
 * and descends on it. */
#include "select/polish.h"

#include <math.h>
#include <stdlib.h>

#include "core/profile.h"
#include "select/core.h"

/* Moves that all processes together bring to a round; the descent is quadratic in them. */
enum { ROUND_MOVES = 1400 };

/* A chosen item that might be swapped out. */
typedef struct {
  int64_t weight;
  double loss;
  int32_t item;
  int32_t cheapest; /* among this one and the heavier ones */
} Leaver;

typedef struct {
  const Selector *selector;
  double *gains;
  int64_t slack;
  Leaver *leavers; /* by ascending weight */
  int64_t leaver_count;
  int32_t *places; /* by item: its place among the leavers, plus one */
  double *pair;    /* by leaver: its profit with the item under study */
} Round;

static int CompareLeavers(const void *left, const void *right) {
  const Leaver *a = left;
  const Leaver *b = right;
  if (a->weight != b->weight) return a->weight > b->weight ? 1 : -1;
  return a->item - b->item;
}

/* The most that an unchosen item earns for a unit of weight. A chosen item that earns more is not worth swapping. */
static int BestOutsidePrice(const Round *round, double *price) {
  const SqkProblem *problem = round->selector->problem;
  const int64_t *weights = round->selector->weights.counts;
  *price = 0;
  for (int64_t i = 0; i < problem->rows; i++)
    if (!round->selector->chosen[problem->first + i] && weights[i] > 0)
      *price = PetscMax(*price, round->gains[i] / (double)weights[i]);
  return MaxDoubles(problem->team, price, 1);
}

static double LowestPairProfit(const Model *model, int64_t row) {
  if (!model->has_negative) return 0;
  double lowest = 0;
  for (int64_t k = model->kept->offsets[row]; k < model->kept->offsets[row + 1]; k++)
    lowest = PetscMin(lowest, 2 * model->kept->values[k]);
  return lowest;
}

static int GatherLeavers(Round *round, Pool *pool) {
  const Selector *selector = round->selector;
  const SqkProblem *problem = selector->problem;
  double price;
  Leaver *mine;
  int64_t count = 0;
  TRY(BestOutsidePrice(round, &price));
  TRY(ALLOCATE(pool, problem->rows, mine));
  for (int64_t i = 0; i < problem->rows; i++) {
    const int64_t weight = selector->weights.counts[i];
    const int64_t item = problem->first + i;
    if (!selector->chosen[item]) continue;
    const double least_loss = round->gains[i] + LowestPairProfit(selector->model, i);
    if (least_loss <= price * ((double)weight + (double)round->slack)) {
      mine[count] = (Leaver){.weight = weight, .loss = round->gains[i], .item = (int32_t)item};
      count++;
    }
  }
  TRY(GatherAll(problem->team, pool, mine, count, sizeof *mine, &round->leavers, &round->leaver_count));
  TRY(ALLOCATE(pool, problem->items, round->places));
  TRY(ALLOCATE(pool, round->leaver_count, round->pair));
  Leaver *leavers = round->leavers;
  qsort(leavers, (size_t)round->leaver_count, sizeof *leavers, CompareLeavers);
  const int32_t heaviest = (int32_t)round->leaver_count - 1;
  int32_t cheapest = heaviest;
  for (int32_t k = heaviest; k >= 0; k--) {
    if (leavers[k].loss <= leavers[cheapest].loss) cheapest = k;
    leavers[k].cheapest = cheapest;
    round->places[leavers[k].item] = k + 1;
  }
  return 0;
}

static int64_t FirstHeavyEnough(const Round *round, int64_t weight) {
  int64_t low = 0;
  int64_t high = round->leaver_count;
  while (low < high) {
    const int64_t middle = (low + high) / 2;
    if (round->leavers[middle].weight < weight)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

/* Enters the pair profits of `row` with the leavers, times `factor`. */
static void NotePairs(const Round *round, int64_t row, double factor) {
  const SqkProblem *problem = round->selector->problem;
  for (int64_t k = problem->offsets[row]; k < problem->offsets[row + 1]; k++) {
    const int32_t place = round->places[problem->columns[k]];
    if (place) round->pair[place - 1] = factor * 2 * problem->values[k];
  }
}

/* A chosen item whose swap with the outsider `row` gains, or -1. Partners that the round has not used come first. */
static int32_t FindPartner(const Round *round, int64_t row, const uint8_t *used) {
  const Selector *selector = round->selector;
  const SqkProblem *problem = selector->problem;
  const Leaver *leavers = round->leavers;
  const int64_t start = FirstHeavyEnough(round, selector->weights.counts[row] - round->slack);
  const int64_t count = round->leaver_count;
  const double limit = round->gains[row] - selector->tolerance;
  if (start == count || leavers[leavers[start].cheapest].loss + LowestPairProfit(selector->model, row) >= limit)
    return -1;
  int32_t partner = -1;
  NotePairs(round, row, 1);
  for (int64_t k = start; k < count; k++) {
    if (!(leavers[leavers[k].cheapest].loss < limit)) break;
    if (leavers[k].loss + round->pair[k] < limit) partner = leavers[k].item;
    if (partner >= 0 && !used[partner]) break;
  }
  /* A negative pair profit can make a swap gain with a leaver that the loop above did not reach. */
  for (int64_t k = problem->offsets[row]; k < problem->offsets[row + 1] && partner < 0; k++) {
    const int32_t place = round->places[problem->columns[k]] - 1;
    if (place >= start && leavers[place].loss + round->pair[place] < limit) partner = leavers[place].item;
  }
  NotePairs(round, row, 0);
  return partner;
}

/* `marked` has a place for every item. */
static int MarkMoves(const Round *round, uint8_t *marked, int64_t *moves) {
  const Selector *selector = round->selector;
  const SqkProblem *problem = selector->problem;
  *moves = 0;
  for (int64_t i = 0; i < problem->rows && *moves <= ROUND_MOVES / problem->team.size; i++) {
    const int64_t item = problem->first + i;
    const bool in = selector->chosen[item];
    const bool alone = (in ? -round->gains[i] : round->gains[i]) > selector->tolerance &&
                       (in || selector->weights.counts[i] <= round->slack);
    const int32_t partner = alone || in ? -1 : FindPartner(round, i, marked);
    if (partner >= 0) marked[partner] = 1;
    if (alone || partner >= 0) {
      marked[item] = 1;
      *moves += 1;
    }
  }
  TRY(SumIntegers(problem->team, moves, 1));
  if (*moves == 0) return 0;
  return MPI_Allreduce(MPI_IN_PLACE, marked, (int)problem->items, MPI_UINT8_T, MPI_BOR, problem->team.comm);
}

static int PolishOnce(Selector *selector, bool *improved) {
  SCOPED_POOL(scratch);
  SCOPED_CORE(core);
  const SqkProblem *problem = selector->problem;
  Round round = {.selector = selector, .slack = selector->weights.capacity - selector->worth.load};
  Worth worth;
  uint8_t *marked;
  int64_t moves;
  *improved = false;
  TRY(ALLOCATE(&scratch, problem->rows, round.gains));
  TRY(ALLOCATE(&scratch, problem->items, marked));
  TRY(Appraise(selector, selector->chosen, round.gains, &worth));
  TRY(GatherLeavers(&round, &scratch));
  TRY(MarkMoves(&round, marked, &moves));
  if (moves == 0) return 0;
  CoreState state;
  TRY(GatherCore(selector, marked + problem->first, ALWAYS_WHOLE, &core));
  TRY(CoreStateCreate(&core, &scratch, &state));
  TRY(Descend(&state, selector->tolerance));
  TRY(MPI_Bcast(state.chosen, core.size, MPI_UINT8_T, 0, problem->team.comm));
  return ProposeCore(selector, &core, state.chosen, improved);
}

int Polish(Selector *selector, const Halt *halt) {
  IN_EVENT(Polish);
  bool improved = true;
  bool halted = false;
  while (improved && !halted) {
    TRY(PolishOnce(selector, &improved));
    TRY(HaltAgreed(selector->problem->team, halt, &halted));
  }
  return 0;
}
