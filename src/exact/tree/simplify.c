/* Applies presolve, enumeration and the dynamic programme to the node in hand. */
#include "exact/tree/simplify.h"

#include "exact/presolve/rules.h"

/* Enumerating this many items takes about as long as their bound. The checking mode wants to see the bounds at work. */
enum { LEAF_ITEMS = 13, AUDITED_LEAF_ITEMS = 2, AUDITED_COMPONENT_ITEMS = 3 };
/* Work that the dynamic programme may take for each state that it may have. */
static const double work_per_state = 3e4;
/* It may list so many subsets, and so many more for each item. */
static const double most_subsets = 1e5, subsets_per_item = 64;
static const double item_work = 10, sorting_work = 100;

static bool CountIsWithin(const Subproblem *sub, const uint8_t *chosen) {
  int64_t count = 0;
  for (int32_t i = 0; i < sub->size; i++) count += chosen[i] ? sub->counts[i] : 0;
  return sub->least <= count && count <= sub->most;
}

/* Every selection that reaches the cutoff is offered, as on rounded numbers the highest need not be the best. */
static int Enumerate(Worker *worker) {
  const Subproblem *sub = &worker->sub;
  const Components *tables = &worker->components;
  TRY(TabulateAllSubsets(sub, &worker->components, &worker->effort));
  for (int32_t set = 0; set < 1 << sub->size; set++) {
    const double value = sub->constant + tables->subset_profits[set];
    if (value < Cutoff(worker) || tables->subset_weights[set] > sub->capacity) continue;
    for (int32_t i = 0; i < sub->size; i++) worker->chosen[i] = set >> i & 1;
    if (CountIsWithin(sub, worker->chosen)) TRY(OfferChosen(worker, value));
  }
  LogStep(worker->log, STEP_ENUMERATION);
  return Close(worker, "enumeration");
}

int Simplify(Worker *worker) {
  const Subproblem *sub = &worker->sub;
  while (!IsViolated(sub)) {
    worker->effort.work += item_work * sub->size;
    if (FixPlainItems(sub, HasExactNumbers(worker), worker->step) == sub->size)
      return sub->size <= (worker->audit ? AUDITED_LEAF_ITEMS : LEAF_ITEMS) ? Enumerate(worker) : 0;
    LogPlainFixing(worker->log, sub->size, worker->step);
    TRY(Reduce(worker, "presolve"));
  }
  return Close(worker, "a violated constraint");
}

int TightenCount(Worker *worker) {
  Subproblem *sub = &worker->sub;
  CountLimit limit;
  TRY(LimitCount(sub, &limit));
  worker->effort.work += sorting_work * sub->size;
  if (limit.pivot < 0 || limit.most >= sub->most) return 0;
  const bool had = HasOptimum(worker);
  LogNumber(worker->log, STEP_COUNT_LIMIT, limit.pivot);
  sub->most = limit.most;
  TRY(CheckOptimumKept(had, HasOptimum(worker), "the limit on the count"));
  return Simplify(worker);
}

int HasSmallComponents(Worker *worker, bool *small) {
  const Subproblem *sub = &worker->sub;
  Components *components = &worker->components;
  const int32_t largest = worker->audit ? AUDITED_COMPONENT_ITEMS : LARGEST_COMPONENT;
  *small = EntriesOf(sub) < (int64_t)sub->size * largest;
  if (*small) TRY(FindComponents(sub, components));
  *small =
      *small && components->largest <= largest && components->subsets <= most_subsets + subsets_per_item * sub->size;
  return 0;
}

int RunProgramme(Worker *worker, double price, int64_t states, bool *wants_more) {
  const ComponentRequest request = {price, Cutoff(worker), work_per_state * (double)states, states};
  ComponentOutcome outcome;
  TRY(SolveComponents(&worker->sub, &worker->components, request, &worker->effort, worker->chosen, &outcome));
  if (outcome.found) TRY(OfferChosen(worker, outcome.profit));
  *wants_more = !outcome.finished;
  /* Its selection may have the wrong count, or be worth less on the true numbers. */
  if (!outcome.finished || (outcome.found && outcome.profit >= Cutoff(worker))) return 0;
  LogComponents(worker->log, price);
  return Close(worker, "the dynamic programme");
}
