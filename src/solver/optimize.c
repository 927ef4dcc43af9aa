/* The driver of SqkOptimize for one capacity: count in whole numbers, reduce a large root, grow the tree, report. */
#include "solver/optimize.h"

#include "core/machine.h"
#include "exact/root.h"
#include "exact/tree/bound.h"
#include "solver/gap.h"

/* The default gap where profits are not whole numbers. It is left out where it would come to fewer whole profits than
 * the second number, since the optimum itself is then no harder to prove. */
static const double default_gap = 1e-9, least_allowance = 100;
/* A large root is relaxed if the linear bound leaves this gap; the relaxation's own is seldom smaller. */
static const double wide_gap = 2e-3;
/* Seconds between the monitor's calls, and the share of the time so far between entries of the history. */
static const double show_interval = 0.1, history_share = 0.02;

static void RecordProgress(Optimization *run, int64_t open_nodes) {
  Session *session = run->session;
  const Incumbent *incumbent = &run->incumbent;
  /* On rounded profits, the best selection itself earns up to 1 more than its value. */
  const double bound = fmax(ProvedBound(run), incumbent->best + !run->instance.exact_profits);
  SqkProgress progress = {.phase = "tree",
                          .objective = incumbent->best > -INFINITY ? UserValue(&run->instance, incumbent->best) : NAN,
                          .bound = UserBound(&run->instance, bound),
                          .nodes = run->nodes,
                          .open_nodes = open_nodes};
  progress.gap = ExactGap(progress.bound, progress.objective);
  ShowProgress(session, progress);
  const double entry[HISTORY_COLUMNS] = {session->earlier_seconds + session->progress.seconds, (double)progress.nodes,
                                         (double)open_nodes, progress.objective, progress.bound};
  HistoryAppend(session->history, entry);
}

static void Show(void *context, Standing total) {
  Optimization *run = context;
  const double elapsed = Now() - run->begun;
  const bool due = elapsed >= run->shown_at + fmin(show_interval, history_share * elapsed);
  run->bound = fmin(run->bound, total.bound);
  run->nodes = run->resumed_at + total.finished;
  if (!due && run->incumbent.best == run->shown_best) return;
  run->shown_at = elapsed;
  run->shown_best = run->incumbent.best;
  RecordProgress(run, total.queued + total.in_hand);
}

static void Save(void *context) {
  Optimization *run = context;
  if (SaveTree(run)) Tell(run->session, "warning: no checkpoint was written: %s", ErrorMessage());
}

static void ChooseTolerance(Optimization *run) {
  const SqkOptions *options = run->session->options;
  if (SqkOptionsGet(options, "gap"))
    SetTolerance(&run->incumbent, options->gap);
  else if (!run->instance.all_whole && default_gap * run->instance.highest >= least_allowance)
    run->settings.late_tolerance = default_gap;
}

static int PlanTree(Optimization *run) {
  Session *session = run->session;
  const SqkOptions *options = session->options;
  const char *audit_path = getenv("SQK_AUDIT");
  run->settings = (TreeSettings){.incumbent = &run->incumbent,
                                 .log = options->proof ? &run->log : NULL,
                                 .audit = audit_path ? &run->audit : NULL,
                                 .halt = &session->halt,
                                 .seed = (uint64_t)options->seed,
                                 .search_effort = options->effort,
                                 .most_work = INFINITY,
                                 .context = run,
                                 .show = Show,
                                 .next_save = options->checkpoint ? &session->next_checkpoint : NULL,
                                 .save = Save};
  ChooseTolerance(run);
  TRY(Agree(run->problem->team.comm, audit_path ? ReadAudit(audit_path, &run->instance, &run->audit) : 0));
  /* The least of any process, so that all decide alike. */
  TRY(AvailableBytes(session, &run->settings.bytes));
  double negated = -run->settings.bytes;
  TRY(MaxDoubles(run->problem->team, &negated, 1));
  run->settings.bytes = -negated;
  return 0;
}

/* With nothing but what is demanded, which as a rule is nothing at all. */
static int OfferLeast(Optimization *run) {
  SCOPED_POOL(scratch);
  uint8_t *chosen;
  TRY(ALLOCATE(&scratch, run->problem->items, chosen));
  for (int64_t i = 0; i < run->problem->items; i++) chosen[i] = run->instance.start[i] == ITEM_IN;
  return OfferSelection(&run->incumbent, chosen, NULL);
}

static int SetUp(Optimization *run) {
  IN_STAGE(Setup);
  const int64_t items = run->problem->items;
  TRY(WholeInstanceCreate(run->problem, run->constraints, &run->instance));
  TRY(IncumbentCreate(&run->instance, &run->incumbent));
  TRY(PlanTree(run));
  TRY(ALLOCATE(&run->pool, items, run->map));
  memcpy(run->map, run->instance.start, (size_t)items * sizeof *run->map);
  run->bound = run->instance.highest;
  TRY(OfferLeast(run));
  return StartOrResumeTree(run);
}

static int32_t FreeItems(const Optimization *run) { return MappedSize((int32_t)run->problem->items, run->map); }

static int CheckRoom(Optimization *run) {
  double bytes;
  TRY(BytesForTree(&run->instance, run->map, &bytes));
  run->out_of_memory = bytes > run->settings.bytes;
  return 0;
}

/* A proof begins at the whole instance, so it takes none of these steps. And they know nothing of a count or of
 * conflicts. */
static int ReduceIfLarge(Optimization *run) {
  TRY(CheckRoom(run));
  const bool is_large =
      FreeItems(run) > MOST_FACTORISED && !run->constraints->counted && run->constraints->conflict_count == 0;
  if (run->settings.log || !(is_large || run->out_of_memory)) return 0;
  TRY(ReduceLargeRoot(run->settings, run->map, &run->bound));
  TRY(CheckRoom(run));
  const bool is_wide = run->bound - run->incumbent.cutoff > wide_gap * fabs(run->bound);
  return is_wide && FreeItems(run) > MOST_FACTORISED ? RelaxLargeRoot(run) : 0;
}

static int Plant(Optimization *run) {
  bool halted;
  TRY(ReduceIfLarge(run));
  TRY(HaltAgreed(run->problem->team, &run->session->halt, &halted));
  if (halted || run->out_of_memory || (IsClosed(run) && !run->settings.log)) return 0;
  TRY(TreeCreate(run->settings, run->map, &run->tree));
  run->planted = true;
  return PlantRoot(&run->tree, run->bound);
}

static int Grow(Optimization *run) {
  Standing total;
  int64_t out_of_memory;
  TRY(GrowTree(&run->tree, &total));
  out_of_memory = run->tree.out_of_memory;
  TRY(MaxIntegers(run->problem->team, &out_of_memory, 1));
  run->out_of_memory = out_of_memory;
  run->bound = total.bound;
  run->nodes = run->resumed_at + total.finished;
  RecordProgress(run, IsClosed(run) ? 0 : total.queued);
  return 0;
}

/* The result matters more than a checkpoint of a run that needs none any more. */
static int SaveLastCheckpoint(Optimization *run) {
  if (!IsClosed(run)) return SaveTree(run);
  Save(run);
  return 0;
}

static int Optimize(Optimization *run, const uint8_t *earlier, SqkResult *result) {
  TRY(SetUp(run));
  if (earlier) TRY(OfferSelection(&run->incumbent, earlier, NULL));
  if (!run->planted) TRY(Plant(run));
  if (run->planted)
    TRY(Grow(run));
  else
    RecordProgress(run, !IsClosed(run));
  TRY(SaveLastCheckpoint(run));
  return ReportOptimization(run, result);
}

static void OptimizationDestroy(Optimization *run) {
  TreeDestroy(&run->tree);
  ProofLogDestroy(&run->log);
  IncumbentDestroy(&run->incumbent);
  PoolEmpty(&run->audit.pool);
  PoolEmpty(&run->instance.pool);
  PoolEmpty(&run->pool);
}

int OptimizeOne(Session *session, const SqkProblem *problem, const Constraints *constraints, const uint8_t *earlier,
                SqkResult *result) {
  Optimization run = {.session = session, .problem = problem, .constraints = constraints, .begun = Now()};
  const int code = Optimize(&run, earlier, result);
  OptimizationDestroy(&run);
  return code;
}
