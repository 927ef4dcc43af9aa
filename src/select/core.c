/* Gathers the marked items and the pair profits among them into a core. */
#include "select/core.h"

#include <math.h>

#include "core/profile.h"

/* Links that every process may hold: 100 MB. */
enum { WHOLE_LINKS = 8 << 20 };

typedef struct {
  int32_t item, in;
  int64_t weight;
  double gain;
} Member;

static int GatherMembers(const Selector *selector, const uint8_t *marked, Core *core) {
  SCOPED_POOL(scratch);
  const SqkProblem *problem = selector->problem;
  Member *mine, *all;
  double *gains;
  Worth worth;
  int64_t count = 0;
  int64_t size, first;
  TRY(ALLOCATE(&scratch, problem->rows, gains));
  TRY(ALLOCATE(&scratch, problem->rows, mine));
  TRY(Appraise(selector, selector->chosen, gains, &worth));
  for (int64_t i = 0; i < problem->rows; i++) {
    if (!marked[i]) continue;
    const int64_t item = problem->first + i;
    mine[count] = (Member){
        .item = (int32_t)item, .in = selector->chosen[item], .weight = selector->weights.counts[i], .gain = gains[i]};
    count++;
  }
  TRY(GatherAll(core->team, &scratch, mine, count, sizeof *mine, &all, &size));
  TRY(SumBefore(core->team, count, &first));
  core->size = (int32_t)size;
  core->first = (int32_t)first;
  core->end = (int32_t)(first + count);
  core->slack = selector->weights.capacity - worth.load;
  ASSERT(core->slack >= 0);
  TRY(ALLOCATE(&core->pool, size, core->items));
  TRY(ALLOCATE(&core->pool, size, core->weights));
  TRY(ALLOCATE(&core->pool, size, core->start));
  TRY(ALLOCATE(&core->pool, size, core->gains));
  for (int64_t k = 0; k < size; k++) {
    core->items[k] = all[k].item;
    core->start[k] = (uint8_t)all[k].in;
    core->weights[k] = all[k].weight;
    core->gains[k] = all[k].gain;
  }
  return 0;
}

/* Visits the links of the items held. They are filed under the far end if `by_column`; without `links`, counted. */
static void FileLinks(const SqkProblem *problem, const Core *core, const int32_t *places, bool by_column, int64_t *next,
                      Link *links) {
  for (int32_t near = core->first; near < core->end; near++) {
    const int64_t row = core->items[near] - problem->first;
    for (int64_t k = problem->offsets[row]; k < problem->offsets[row + 1]; k++) {
      const int32_t far = places[problem->columns[k]] - 1;
      if (far < 0) continue;
      const int32_t filed_under = by_column ? far : near;
      const int32_t other_end = by_column ? near : far;
      if (links) links[next[filed_under]] = (Link){.item = other_end, .profit = 2 * problem->values[k]};
      next[filed_under]++;
    }
  }
}

static int LinkHeldItems(const SqkProblem *problem, Core *core, const int32_t *places, bool by_column) {
  /* Item k's links are counted in ends[k + 2]. Summing puts their start in ends[k + 1], and filing moves that on to
   * their end, which leaves the offsets. */
  int64_t *ends;
  TRY(ALLOCATE(&core->pool, core->size + 2, ends));
  FileLinks(problem, core, places, by_column, ends + 2, NULL);
  for (int32_t k = 0; k < core->size; k++) ends[k + 2] += ends[k + 1];
  PoolRelease(&core->pool, core->links);
  /* Their number differs between processes, so one alone may lack the memory. */
  TRY(Agree(core->team.comm, ALLOCATE(&core->pool, ends[core->size + 1], core->links)));
  FileLinks(problem, core, places, by_column, ends + 1, core->links);
  core->offsets = ends;
  return 0;
}

int GatherCore(const Selector *selector, const uint8_t *marked, int64_t most_items, Core *core) {
  IN_EVENT(GatherCore);
  SCOPED_POOL(scratch);
  const SqkProblem *problem = selector->problem;
  CoreDestroy(core);
  *core = (Core){.team = problem->team};
  TRY(GatherMembers(selector, marked, core));
  int32_t *places; /* by item: its place in the core plus one, or 0 */
  TRY(ALLOCATE(&scratch, problem->items, places));
  for (int32_t k = 0; k < core->size; k++) places[core->items[k]] = k + 1;
  if (core->size > most_items) return LinkHeldItems(problem, core, places, true);
  TRY(LinkHeldItems(problem, core, places, false));
  const int64_t held = core->offsets[core->size];
  int64_t total = held;
  TRY(SumIntegers(core->team, &total, 1));
  if (total > WHOLE_LINKS && most_items != ALWAYS_WHOLE) return LinkHeldItems(problem, core, places, true);
  const Link *mine = core->links;
  TRY(GatherAll(core->team, &core->pool, mine, held, sizeof *mine, &core->links, NULL));
  PoolRelease(&core->pool, mine);
  core->whole = true;
  core->first = 0;
  core->end = core->size;
  return SumIntegers(core->team, core->offsets, core->size + 1);
}

void CoreDestroy(Core *core) { PoolEmpty(&core->pool); }

int ProposeCore(Selector *selector, const Core *core, const uint8_t *core_chosen, bool *kept) {
  SCOPED_POOL(scratch);
  uint8_t *chosen;
  TRY(ALLOCATE(&scratch, selector->problem->items, chosen));
  memcpy(chosen, selector->chosen, (size_t)selector->problem->items);
  for (int32_t k = 0; k < core->size; k++) chosen[core->items[k]] = core_chosen[k];
  return Propose(selector, chosen, kept);
}
