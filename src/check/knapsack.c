/* Goes through the groups with the list of all undominated choices that the groups to come could still carry to the
 * threshold. If none of those groups' changes gains at a rate r >= 0 for weight, a choice that is w beyond the capacity
 * can end with at most its profit less r w. */
#include "check/knapsack.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* The lowest and the highest such rate. */
enum { LOWEST, HIGHEST };

typedef struct {
  Load *loads; /* by ascending weight and profit */
  int64_t count, room;
} Front;

static int CompareLoads(const void *left, const void *right) {
  const Load *a = left, *b = right;
  if (a->weight != b->weight) return a->weight < b->weight ? -1 : 1;
  return (a->profit < b->profit) - (a->profit > b->profit);
}

static int CompareRemoteness(const void *left, const void *right) {
  const Choice *a = left, *b = right;
  return (a->remoteness > b->remoteness) - (a->remoteness < b->remoteness);
}

/* Drops the dominated changes too. */
static void RateGroup(const Knapsack *knapsack, Choice *group) {
  Load *changes = knapsack->changes;
  const int64_t end = group->end;
  qsort(changes + group->first, (size_t)(end - group->first), sizeof *changes, CompareLoads);
  group->rates[LOWEST] = 0;
  group->rates[HIGHEST] = INFINITY;
  group->end = group->first;
  for (int64_t k = group->first; k < end; k++) {
    const Load change = changes[k];
    if (group->end > group->first && change.profit <= changes[group->end - 1].profit) continue;
    changes[group->end++] = change;
    const long double rate = change.weight != 0 ? (long double)change.profit / change.weight : INFINITY;
    if (change.weight >= 0)
      group->rates[LOWEST] = fmaxl(group->rates[LOWEST], rate * (1 + LDBL_EPSILON));
    else
      group->rates[HIGHEST] = fminl(group->rates[HIGHEST], rate * (1 - LDBL_EPSILON));
  }
  group->remoteness = fminl(knapsack->price - group->rates[LOWEST], group->rates[HIGHEST] - knapsack->price);
}

/* Afterwards each group has the rates of those after it. */
static void OrderGroups(Knapsack *knapsack) {
  long double lowest = 0, highest = INFINITY;
  for (int32_t g = 0; g < knapsack->group_count; g++) RateGroup(knapsack, &knapsack->groups[g]);
  qsort(knapsack->groups, (size_t)knapsack->group_count, sizeof *knapsack->groups, CompareRemoteness);
  for (int32_t g = knapsack->group_count - 1; g >= 0; g--) {
    long double *rates = knapsack->groups[g].rates;
    const long double own_lowest = rates[LOWEST], own_highest = rates[HIGHEST];
    rates[LOWEST] = fminl(lowest, knapsack->price);
    rates[HIGHEST] = fmaxl(highest, knapsack->price);
    lowest = fmaxl(lowest, own_lowest);
    highest = fminl(highest, own_highest);
  }
}

static bool IsHopeful(const Knapsack *knapsack, const Choice *group, Load load) {
  if (load.weight > 0 && isinf(group->rates[HIGHEST])) return false;
  const long double cost = group->rates[load.weight > 0 ? HIGHEST : LOWEST] * load.weight;
  return load.profit - knapsack->threshold - cost + 2 * LDBL_EPSILON * fabsl(cost) + knapsack->error >= 0;
}

/* Merges `kept` with `base` after a change. */
static int Merge(const Knapsack *knapsack, const Choice *group, const Front *kept, const Front *base, Load change,
                 Front *to) {
  int64_t old = 0, new = 0, highest = INT64_MIN;
  TRY(RESERVE(knapsack->pool, kept->count + base->count, to->room, to->loads));
  to->count = 0;
  while (old < kept->count || new < base->count) {
    const bool changed =
        old == kept->count || (new < base->count && base->loads[new].weight + change.weight < kept->loads[old].weight);
    Load load = changed ? base->loads[new ++] : kept->loads[old++];
    if (changed) load = (Load){load.weight + change.weight, load.profit + change.profit};
    if (load.profit <= highest) continue;
    highest = load.profit;
    if (!IsHopeful(knapsack, group, load)) continue;
    if (to->count > 0 && to->loads[to->count - 1].weight == load.weight) to->count--;
    to->loads[to->count++] = load;
  }
  return 0;
}

/* A choice that fits and earns the threshold is always hopeful, so it or a better one stays to the end. */
int CanReach(Knapsack *knapsack, bool *reached) {
  Front fronts[3] = {{0}};
  int base = 0;
  TRY(RESERVE(knapsack->pool, 1, fronts[base].room, fronts[base].loads));
  fronts[base].loads[fronts[base].count++] = knapsack->start;
  OrderGroups(knapsack);
  for (int32_t g = 0; g < knapsack->group_count && fronts[base].count > 0; g++) {
    const Choice *group = &knapsack->groups[g];
    int kept = base;
    for (int64_t k = group->first; k < group->end; k++) {
      const int to = kept == base ? (base + 1) % 3 : 3 - base - kept;
      TRY(Merge(knapsack, group, &fronts[kept], &fronts[base], knapsack->changes[k], &fronts[to]));
      kept = to;
    }
    base = kept;
  }
  *reached = false;
  for (int64_t k = 0; k < fronts[base].count; k++)
    if (fronts[base].loads[k].weight <= 0 && fronts[base].loads[k].profit >= knapsack->threshold) *reached = true;
  return 0;
}
