/* Fixes and merges items by the implications of a split. Cycles are found by Kosaraju's two searches. */
#include "exact/linear/reduce.h"

enum { UNDECIDED = 0 };

/* The arcs that leave each item, or that enter it. */
typedef struct {
  int64_t *offsets;
  int32_t *ends;
} Arcs;

typedef struct {
  int32_t size;
  Arcs forward, backward;
  int32_t *stack;
  Pool *pool;
} Graph;

void FixBySurplus(Holdings holdings, double price, double margin, int32_t *map) {
  for (int32_t i = 0; i < holdings.size; i++) {
    const double surplus = Surplus(holdings, price, i);
    map[i] = fabs(surplus) <= margin ? UNDECIDED : surplus > 0 ? ITEM_IN : ITEM_OUT;
  }
}

/* Counts the arc, or files it once there is room. */
static void AddArc(Graph *graph, int32_t from, int32_t to) {
  if (!graph->forward.ends) {
    graph->forward.offsets[from + 2]++;
    graph->backward.offsets[to + 2]++;
    return;
  }
  graph->forward.ends[graph->forward.offsets[from + 1]++] = to;
  graph->backward.ends[graph->backward.offsets[to + 1]++] = from;
}

static void AddArcs(const Split *split, const Subproblem *sub, double margin, Graph *graph) {
  for (int64_t k = 0; k < split->pair_count; k++) {
    const SharedPair pair = split->pairs[k];
    if (pair.profit <= margin) continue;
    if (HeldShare(split, sub, pair.first, pair.second, pair.share) > margin) AddArc(graph, pair.first, pair.second);
    if (HeldShare(split, sub, pair.second, pair.first, pair.profit - pair.share) > margin)
      AddArc(graph, pair.second, pair.first);
  }
}

static int BuildGraph(const Split *split, const Subproblem *sub, double margin, Graph *graph) {
  TRY(ALLOCATE(graph->pool, graph->size + 2, graph->forward.offsets));
  TRY(ALLOCATE(graph->pool, graph->size + 2, graph->backward.offsets));
  TRY(ALLOCATE(graph->pool, graph->size, graph->stack));
  AddArcs(split, sub, margin, graph);
  for (int32_t i = 0; i < graph->size; i++) {
    graph->forward.offsets[i + 2] += graph->forward.offsets[i + 1];
    graph->backward.offsets[i + 2] += graph->backward.offsets[i + 1];
  }
  const int64_t count = graph->forward.offsets[graph->size + 1];
  TRY(ALLOCATE(graph->pool, count, graph->forward.ends));
  TRY(ALLOCATE(graph->pool, count, graph->backward.ends));
  if (count > 0) AddArcs(split, sub, margin, graph);
  return 0;
}

/* Gives `label` to every undecided item that the arcs lead to from `start`. */
static void Flood(const Graph *graph, Arcs arcs, int32_t start, int32_t label, int32_t *map) {
  int32_t height = 0;
  graph->stack[height++] = start;
  while (height > 0) {
    const int32_t item = graph->stack[--height];
    for (int64_t k = arcs.offsets[item]; k < arcs.offsets[item + 1]; k++) {
      if (map[arcs.ends[k]] != UNDECIDED) continue;
      map[arcs.ends[k]] = label;
      graph->stack[height++] = arcs.ends[k];
    }
  }
}

/* Lists the undecided items in the order in which a depth-first search is done with them. */
static int OrderByFinish(const Graph *graph, const int32_t *map, int32_t *order, int32_t *count) {
  int64_t *next; /* 0 for an item that is not seen yet, else one more than the place of its next arc */
  TRY(ALLOCATE(graph->pool, graph->size, next));
  *count = 0;
  for (int32_t start = 0; start < graph->size; start++) {
    int32_t height = 0;
    if (map[start] == UNDECIDED && next[start] == 0) graph->stack[height++] = start;
    while (height > 0) {
      const int32_t item = graph->stack[height - 1];
      if (next[item] == 0) next[item] = graph->forward.offsets[item] + 1;
      if (next[item] > graph->forward.offsets[item + 1]) {
        order[(*count)++] = item;
        height--;
        continue;
      }
      const int32_t end = graph->forward.ends[next[item] - 1];
      next[item]++;
      if (map[end] == UNDECIDED && next[end] == 0) graph->stack[height++] = end;
    }
  }
  return 0;
}

static int MergeCycles(const Graph *graph, int32_t *map) {
  int32_t *order, *indices;
  int32_t count;
  TRY(ALLOCATE(graph->pool, graph->size, order));
  TRY(ALLOCATE(graph->pool, graph->size + 1, indices));
  TRY(OrderByFinish(graph, map, order, &count));
  for (int32_t label = count; label > 0; label--) {
    const int32_t item = order[label - 1];
    if (map[item] != UNDECIDED) continue;
    map[item] = label;
    Flood(graph, graph->backward, item, label, map);
  }
  /* `indices` holds one more than each label's index, so that 0 is none. */
  int32_t used = 0;
  for (int32_t i = 0; i < graph->size; i++) {
    if (map[i] < 0) continue;
    if (indices[map[i]] == 0) indices[map[i]] = ++used;
    map[i] = indices[map[i]] - 1;
  }
  return 0;
}

int ReduceBySplit(const Split *split, const Subproblem *sub, double margin, int32_t *map) {
  SCOPED_POOL(scratch);
  Graph graph = {.size = sub->size, .pool = &scratch};
  FixBySurplus(HoldingsOf(split, sub), split->linear.price, margin, map);
  TRY(BuildGraph(split, sub, margin, &graph));
  for (int32_t i = 0; i < sub->size; i++)
    if (map[i] < 0) Flood(&graph, map[i] == ITEM_IN ? graph.forward : graph.backward, i, map[i], map);
  return MergeCycles(&graph, map);
}

double ReducingWork(const Split *split, const Subproblem *sub) {
  const double pair_work = 2, item_work = 30;
  return pair_work * (double)split->pair_count + item_work * sub->size;
}

/* The price that would let all items but `count` in, if each weighed 1 and earned the size of its surplus. */
int MarginThatLeaves(Holdings holdings, double price, int32_t count, double *margin) {
  SCOPED_POOL(scratch);
  double *sizes;
  int64_t *ones;
  Bid *bids;
  TRY(ALLOCATE(&scratch, holdings.size, sizes));
  TRY(ALLOCATE(&scratch, holdings.size, ones));
  TRY(ALLOCATE(&scratch, holdings.size, bids));
  for (int32_t i = 0; i < holdings.size; i++) {
    sizes[i] = fabs(Surplus(holdings, price, i));
    ones[i] = 1;
  }
  *margin = BestPrice((Holdings){holdings.size, sizes, ones, count < holdings.size ? holdings.size - count : 0}, bids);
  return 0;
}
