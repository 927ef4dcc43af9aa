/* Finds the plain reasons for which no selection meets the constraints. */
#include <stdio.h>

#include "solver/optimize.h"

enum { NAME_BYTES = 100 };

typedef struct {
  char text[NAME_BYTES];
} ItemName;

static ItemName NameOf(const SqkProblem *problem, int64_t item) {
  ItemName name;
  if (problem->origin.names && strlen(problem->origin.names[item]) + 2 < sizeof name.text)
    snprintf(name.text, sizeof name.text, "'%s'", problem->origin.names[item]);
  else
    snprintf(name.text, sizeof name.text, "item %" PRId64, item);
  return name;
}

#define SAY(...) (snprintf(text, MESSAGE_BYTES, __VA_ARGS__), true)

static bool IsIncluded(const Optimization *run, int64_t item) {
  return DemandOn(run->constraints, item) & DEMAND_INCLUDE;
}

static bool IncludedItemsClash(const Optimization *run, char *text) {
  const Constraints *constraints = run->constraints;
  const SqkProblem *problem = run->problem;
  int64_t weight = 0;
  for (int64_t i = 0; i < problem->items; i++) {
    if (!IsIncluded(run, i)) continue;
    if (DemandOn(constraints, i) & DEMAND_EXCLUDE)
      return SAY("%s is both included and excluded", NameOf(problem, i).text);
    if (run->instance.start[i] == ITEM_OUT)
      return SAY("%s is included, but weighs more than the capacity", NameOf(problem, i).text);
    weight += run->instance.weights[i];
  }
  for (int64_t k = 0; k < constraints->conflict_count; k++) {
    const Conflict pair = constraints->conflicts[k];
    if (IsIncluded(run, pair.item) && IsIncluded(run, pair.partner))
      return SAY("%s and %s are both included, but in conflict", NameOf(problem, pair.item).text,
                 NameOf(problem, pair.partner).text);
  }
  return weight > run->instance.capacity && SAY("the included items together weigh more than the capacity");
}

static bool CountClashes(const Optimization *run, char *text) {
  const Constraints *constraints = run->constraints;
  int64_t included = 0, possible = 0;
  if (!constraints->counted) return false;
  for (int64_t i = 0; i < run->problem->items; i++) {
    included += IsIncluded(run, i);
    possible += run->instance.start[i] != ITEM_OUT;
  }
  if (possible < constraints->least)
    return SAY("the count asks for %" PRId64 " items, but only %" PRId64 " can be chosen", constraints->least,
               possible);
  if (constraints->least > constraints->most)
    return SAY("the count is to be at least %" PRId64 " and at most %" PRId64, constraints->least, constraints->most);
  if (included > constraints->most)
    return SAY("%" PRId64 " items are included, but the count allows %" PRId64, included, constraints->most);
  return constraints->least > 0 && SAY("no %" PRId64 " items fit the capacity together%s%s", constraints->least,
                                       included > 0 ? ", the included ones among them" : "",
                                       constraints->conflict_count > 0 ? ", without a conflict" : "");
}

void DescribeClash(const Optimization *run, char text[MESSAGE_BYTES]) {
  if (!IncludedItemsClash(run, text) && !CountClashes(run, text))
    snprintf(text, MESSAGE_BYTES, "no selection meets the constraints");
}
