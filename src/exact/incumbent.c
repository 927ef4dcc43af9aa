/* Judges selections, on the true numbers where the whole ones are rounded. */
#include "exact/incumbent.h"

/* Of the tolerance; the rest covers the roundings of the gap that is reported. */
static const double usable_tolerance = 0.999;

int IncumbentCreate(const WholeInstance *instance, Incumbent *incumbent) {
  const SqkProblem *problem = instance->problem;
  *incumbent = (Incumbent){.instance = instance, .best = -INFINITY, .cutoff = instance->lowest};
  TRY(ALLOCATE(&incumbent->pool, problem->items, incumbent->chosen));
  TRY(ALLOCATE(&incumbent->pool, problem->items, incumbent->candidate));
  if (IsExact(instance)) return 0;
  TRY(ReplicaCreate(problem, &incumbent->replica));
  return CountWeights(incumbent->replica.problem, &incumbent->pool, &incumbent->true_weights);
}

void IncumbentDestroy(Incumbent *incumbent) {
  ReplicaDestroy(&incumbent->replica);
  PoolEmpty(&incumbent->pool);
}

static void RaiseCutoff(Incumbent *incumbent) {
  const WholeInstance *instance = incumbent->instance;
  if (incumbent->best == -INFINITY) return;
  const long double objective = instance->sign * UserValue(instance, incumbent->best) / WholeUnit(instance);
  const double gap = usable_tolerance * incumbent->tolerance;
  /* The gap is a share of the larger in size of the objective and the bound. */
  const long double larger = objective > 0 ? objective / (1 - gap) : -objective;
  /* A rounded value is up to 1 below the true one. */
  const long double allowance = gap * larger - !instance->exact_profits;
  const double wanted = incumbent->best + 1 + (double)floorl(fmaxl(allowance, 0));
  incumbent->cutoff = fmax(incumbent->cutoff, fmin(wanted, instance->highest + 1));
}

void LearnValue(Incumbent *incumbent, double value) {
  if (value <= incumbent->best) return;
  incumbent->best = value;
  RaiseCutoff(incumbent);
}

void SetTolerance(Incumbent *incumbent, double tolerance) {
  incumbent->tolerance = tolerance;
  RaiseCutoff(incumbent);
}

static bool CountIsAllowed(const Incumbent *incumbent) {
  const Constraints *constraints = incumbent->instance->constraints;
  if (!constraints->counted) return true;
  int64_t count = 0;
  for (int64_t i = 0; i < incumbent->instance->problem->items; i++) count += incumbent->candidate[i];
  return constraints->least <= count && count <= constraints->most;
}

static bool EarnsMore(ExactSum one, const ExactSum *other) {
  ExactSubtract(&one, other);
  return ExactValue(&one) > 0;
}

/* The step is a power of two here, so that a whole number of steps is a double. */
static double StepsWithin(const ExactSum *earned, double step) {
  const double nearest = (double)rintl(ExactValue(earned) / step);
  ExactSum rest = *earned;
  ExactAdd(&rest, -nearest * step);
  return ExactValue(&rest) < 0 ? nearest - 1 : nearest;
}

static int TrueValue(const Incumbent *incumbent, ExactSum *earned) {
  TRY(ExactProfit(incumbent->replica.problem, incumbent->instance->granularity, incumbent->candidate, earned));
  if (incumbent->instance->sign < 0) ExactNegate(earned);
  return 0;
}

static int CandidateFits(const Incumbent *incumbent, bool *fits) {
  *fits = CountIsAllowed(incumbent);
  if (!*fits || incumbent->instance->exact_weights) return 0;
  return FitsExactly(incumbent->replica.problem, &incumbent->true_weights, incumbent->candidate, fits);
}

int OfferCandidate(Incumbent *incumbent, double value) {
  const WholeInstance *instance = incumbent->instance;
  bool fits;
  if (incumbent->found && value <= incumbent->value) return 0;
  TRY(CandidateFits(incumbent, &fits));
  if (!fits) return 0;
  if (!instance->exact_profits) {
    ExactSum earned;
    TRY(TrueValue(incumbent, &earned));
    if (incumbent->found && !EarnsMore(earned, &incumbent->earned)) return 0;
    incumbent->earned = earned;
    value = StepsWithin(&earned, instance->step);
  }
  incumbent->found = true;
  incumbent->value = value;
  memcpy(incumbent->chosen, incumbent->candidate, (size_t)instance->problem->items);
  LearnValue(incumbent, value);
  return 0;
}

/* A selection is a map that leaves no item. */
int OfferSelection(Incumbent *incumbent, const uint8_t *chosen, bool *allowed) {
  SCOPED_POOL(scratch);
  __attribute__((cleanup(SubproblemDestroy))) Subproblem rest = {0};
  const WholeInstance *instance = incumbent->instance;
  const int64_t items = instance->problem->items;
  int32_t *map;
  bool possible = true;
  TRY(ALLOCATE(&scratch, items, map));
  for (int64_t i = 0; i < items; i++) {
    map[i] = chosen[i] ? ITEM_IN : ITEM_OUT;
    if (chosen[i] && instance->start[i] == ITEM_OUT) possible = false;
  }
  if (possible) TRY(GatherSubproblem(instance, map, &rest));
  possible = possible && !IsViolated(&rest);
  memcpy(incumbent->candidate, chosen, (size_t)items);
  if (possible) TRY(CandidateFits(incumbent, &possible));
  if (allowed) *allowed = possible;
  return possible ? OfferCandidate(incumbent, rest.constant) : 0;
}

typedef struct {
  bool found;
  double value, cutoff;
  ExactSum earned;
} Entry;

static bool Beats(const Entry *one, const Entry *other) {
  if (!one->found || !other->found) return one->found;
  return one->value > other->value || EarnsMore(one->earned, &other->earned);
}

int ShareIncumbent(Incumbent *incumbent) {
  SCOPED_POOL(scratch);
  const SqkProblem *problem = incumbent->instance->problem;
  const Entry mine = {incumbent->found, incumbent->value, incumbent->cutoff, incumbent->earned};
  Entry *all;
  int winner = 0;
  TRY(GatherAll(problem->team, &scratch, &mine, 1, sizeof mine, &all, NULL));
  for (int process = 0; process < problem->team.size; process++) {
    if (Beats(&all[process], &all[winner])) winner = process;
    incumbent->cutoff = fmax(incumbent->cutoff, all[process].cutoff);
  }
  if (!all[winner].found) return 0;
  incumbent->found = true;
  incumbent->value = all[winner].value;
  incumbent->best = all[winner].value;
  incumbent->earned = all[winner].earned;
  return MPI_Bcast(incumbent->chosen, (int)problem->items, MPI_UINT8_T, winner, problem->team.comm);
}
