/* Turns the instance into the first piece: profits rounded up and weights down, so that no selection is lost. */
#include <math.h>

#include "check/piece.h"

typedef struct {
  Trial *trial;
  const Proof *proof;
  int64_t gains, losses; /* in steps */
  bool forbids;
} Counter;

static int64_t CountSteps(Counter *counter, double number) {
  Trial *trial = counter->trial;
  const double step = counter->proof->step;
  double profit = trial->granularity.decimal ? (double)CountUnits(trial->granularity, number) : number;
  if (trial->constraints->minimize) profit = -profit;
  if (-profit >= counter->proof->forbidding) {
    counter->forbids = true;
    return FORBIDDEN;
  }
  const double quotient = ceil(profit / step);
  const bool in_range = fabs(quotient) + (double)(counter->gains + counter->losses) < EXACT_WHOLE_LIMIT;
  Require(trial, in_range, "the proof's step is too small for these profits");
  if (!in_range) return 0;
  /* A fused product has the sign of the exact one, and in extended precision it cannot vanish. */
  const bool is_simple = step == 1;
  const long double excess = is_simple ? quotient - profit : fmal(quotient, step, -(long double)profit);
  const int64_t steps = (int64_t)quotient + (excess < 0);
  if (excess != 0) trial->exact = false;
  if (steps > 0)
    counter->gains += steps;
  else
    counter->losses -= steps;
  return steps;
}

static bool CanBeChosen(const Trial *trial, int64_t item) {
  return trial->weights.counts[item] <= trial->weights.capacity &&
         !(DemandOn(trial->constraints, item) & DEMAND_EXCLUDE);
}

static void CountItem(Counter *counter, int32_t item, Piece *whole) {
  const Trial *trial = counter->trial;
  const SqkProblem *problem = trial->problem;
  const int64_t weight = trial->weights.counts[item];
  whole->own[item] = CountSteps(counter, problem->own[item]);
  whole->weights[item] = trial->weights.exact || weight == 0 ? weight : weight - 1;
  whole->counts[item] = 1;
  for (int64_t k = problem->offsets[item]; k < problem->offsets[item + 1] && problem->columns[k] < item; k++) {
    if (!CanBeChosen(trial, problem->columns[k])) continue;
    const int64_t profit = CountSteps(counter, 2 * problem->values[k]);
    if (profit != 0) whole->edges[whole->edge_count++] = (Edge){item, (int32_t)problem->columns[k], profit};
  }
}

static void AddConstraints(const Trial *trial, Piece *whole) {
  const Constraints *constraints = trial->constraints;
  whole->capacity = trial->weights.capacity;
  whole->least = constraints->counted ? PetscMin(constraints->least, whole->size + 1) : 0;
  whole->most = constraints->counted ? PetscMin(constraints->most, whole->size) : whole->size;
  for (int64_t k = 0; k < constraints->conflict_count; k++) {
    const Conflict pair = constraints->conflicts[k];
    if (pair.item > pair.partner) whole->edges[whole->edge_count++] = (Edge){pair.item, pair.partner, FORBIDDEN};
  }
  if (constraints->conflict_count > 0) TidyEdges(whole);
}

/* A selection with a forbidden loss earns at most 0, which must not be above the bound. */
static void CheckForbidding(const Counter *counter) {
  const Proof *proof = counter->proof;
  if (!counter->forbids) return;
  const bool outweighs = fmal((long double)counter->gains, proof->step, -(long double)proof->forbidding) <= 0;
  Require(counter->trial, outweighs && proof->threshold >= 1,
          "the proof forbids a loss that a best selection may have");
}

static int CountInstance(Trial *trial, const Proof *proof, Piece *whole) {
  const SqkProblem *problem = trial->problem;
  Counter counter = {.trial = trial, .proof = proof};
  trial->exact = trial->weights.exact;
  TRY(AllocatePiece((int32_t)problem->items, problem->pairs + trial->constraints->conflict_count, whole));
  for (int32_t item = 0; item < whole->size; item++)
    if (CanBeChosen(trial, item)) CountItem(&counter, item, whole);
  AddConstraints(trial, whole);
  CheckForbidding(&counter);
  trial->lowest = -counter.losses;
  if (trial->exact) return 0;
  TRY(ALLOCATE(&whole->pool, whole->size, whole->fates));
  for (int32_t item = 0; item < whole->size; item++) whole->fates[item] = item;
  return 0;
}

static int MeetDemands(const Trial *trial, Piece *whole, Piece *root) {
  int32_t *map;
  int32_t indices = 0;
  TRY(ALLOCATE(&whole->pool, whole->size, map));
  for (int32_t item = 0; item < whole->size; item++) {
    const bool included = DemandOn(trial->constraints, item) & DEMAND_INCLUDE;
    if (included && !CanBeChosen(trial, item)) whole->constant = FORBIDDEN;
    map[item] = !CanBeChosen(trial, item) ? LEFT_OUT : included ? TAKEN : indices++;
  }
  return ApplyMap(trial, whole, map, root);
}

int MakeRoot(Trial *trial, const Proof *proof, Piece *root) {
  Piece whole = {0};
  const bool is_whole = proof->threshold == floor(proof->threshold) && fabs(proof->threshold) <= EXACT_WHOLE_LIMIT;
  Require(trial, is_whole && proof->step > 0 && isfinite(proof->step) && proof->forbidding > 0,
          "the proof's step or threshold is no valid number");
  if (trial->fault) return 0;
  trial->threshold = (int64_t)proof->threshold;
  TRY(FindProfitGranularity(trial->problem, &trial->granularity));
  TRY(CountWeights(trial->problem, &trial->pool, &trial->weights));
  int code = CountInstance(trial, proof, &whole);
  if (code == 0) code = MeetDemands(trial, &whole, root);
  PoolEmpty(&whole.pool);
  return code ? code : ForbidLosingPairs(root);
}
