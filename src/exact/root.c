/* Fixing needs a bound and a selection that are both close to the optimum. The bound comes from levelling, and the
 * selection from a tree on a core, with all other items fixed on trust. */
#include "exact/root.h"

#include "exact/linear/distributed.h"
#include "exact/linear/reduce.h"

enum { FIRST_SWEEPS = 8, MOST_SWEEPS = 1000 };
/* Items in the core, and the work that its tree may take. */
enum { CORE_ITEMS = 10000 };
static const double core_work = 3e8;
/* Levelling ends when a batch gains less than these shares of the margin that leaves the core, or of the true one. */
static const double core_margin_share = 0.3, margin_share = 0.003;

typedef struct {
  TreeSettings settings;
  const WholeInstance *instance;
  DistributedSplit split;
  double core_margin;
  bool halted;
  uint8_t *chosen;
  int32_t *map;
} Root;

int BytesForTree(const WholeInstance *instance, const int32_t *map, double *bytes) {
  const SqkProblem *problem = instance->problem;
  int64_t entries = 0;
  for (int64_t row = 0; row < problem->rows; row++) {
    if (map[problem->first + row] < 0) continue;
    for (int64_t k = problem->offsets[row]; k < problem->offsets[row + 1]; k++)
      entries += map[problem->columns[k]] >= 0;
  }
  TRY(SumIntegers(problem->team, &entries, 1));
  *bytes =
      TreeBytes(MappedSize((int32_t)problem->items, map), (double)(entries + instance->constraints->conflict_count));
  return 0;
}

static double Margin(const Root *root) { return root->split.linear.bound - root->settings.incumbent->cutoff; }

static void FixBeyond(Root *root, double margin) {
  const Holdings holdings = AllHoldings(&root->split);
  FixBySurplus(holdings, root->split.linear.price, margin, root->map);
  for (int32_t i = 0; i < holdings.size; i++)
    if (root->instance->start[i] < 0) root->map[i] = root->instance->start[i];
  NumberFreeItems(holdings.size, root->map);
}

static int TakeStock(Root *root) {
  const TreeSettings *settings = &root->settings;
  const DistributedSplit *split = &root->split;
  TakeByLevel(split, root->chosen);
  if (settings->search_effort > 0) TRY(OfferSelection(settings->incumbent, root->chosen, NULL));
  settings->show(settings->context, (Standing){.bound = split->linear.bound, .in_hand = 1});
  TRY(MarginThatLeaves(AllHoldings(split), split->linear.price, CORE_ITEMS, &root->core_margin));
  return 0;
}

static int LevelRoot(Root *root) {
  DistributedSplit *split = &root->split;
  int sweeps = 0;
  TRY(StartDistributedSplit(root->instance, split));
  TRY(TakeStock(root));
  while (root->instance->problem->pairs > 0 && sweeps < MOST_SWEEPS && Margin(root) >= 0) {
    const double before = split->linear.bound;
    const int batch = FIRST_SWEEPS + sweeps / 3;
    TRY(LevelDistributed(split, batch, root->settings.halt, &root->halted));
    if (root->halted) break;
    sweeps += batch;
    TRY(TakeStock(root));
    if (fabs(before - split->linear.bound) <= fmax(core_margin_share * root->core_margin, margin_share * Margin(root)))
      break;
  }
  return 0;
}

static int GrowCoreTree(Root *root, Tree *tree) {
  TreeSettings settings = root->settings;
  Standing total;
  settings.most_work = core_work * settings.search_effort;
  settings.late_tolerance = 0;
  settings.audit = NULL;
  settings.show = NULL;
  settings.next_save = NULL;
  TRY(TreeCreate(settings, root->map, tree));
  TRY(PlantRoot(tree, root->split.linear.bound));
  return GrowTree(tree, &total);
}

static int SearchRootCore(Root *root) {
  Tree tree;
  double bytes;
  if (root->halted || root->settings.search_effort == 0 || Margin(root) <= root->core_margin) return 0;
  FixBeyond(root, root->core_margin);
  TRY(BytesForTree(root->instance, root->map, &bytes));
  if (bytes > root->settings.bytes) return 0;
  const int code = GrowCoreTree(root, &tree);
  TreeDestroy(&tree);
  return code;
}

static int ReduceRoot(Root *root) {
  TRY(LevelRoot(root));
  TRY(SearchRootCore(root));
  FixBeyond(root, fmax(Margin(root), 0));
  return 0;
}

int ReduceLargeRoot(TreeSettings settings, int32_t *map, double *bound) {
  SCOPED_POOL(scratch);
  Root root = {.settings = settings, .instance = settings.incumbent->instance, .map = map};
  TRY(ALLOCATE(&scratch, root.instance->problem->items, root.chosen));
  const int code = ReduceRoot(&root);
  *bound = fmin(*bound, root.split.linear.bound);
  PoolEmpty(&root.split.pool);
  return code;
}
