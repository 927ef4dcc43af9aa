/* Turns a finished solve into its summary, its JSON and its files. */
#include "core/machine.h"
#include "io/hdf5/result.h"
#include "io/selection.h"
#include "solver/gap.h"
#include "solver/json.h"
#include "solver/result.h"
#include "solver/solve.h"

static int DescribeSelection(const Solve *solve, SqkResult *result) {
  SCOPED_POOL(scratch);
  const SqkProblem *problem = solve->session->problem;
  SqkSummary *summary = &result->summary;
  uint8_t *rows;
  TRY(ALLOCATE(&scratch, problem->rows, rows));
  ExpandRows(&solve->model, solve->selector.chosen + solve->model.first, 1, rows);
  TRY(GatherAll(problem->team, &result->pool, rows, problem->rows, 1, &result->selection, NULL));
  for (int64_t i = 0; i < problem->items; i++) summary->selected += result->selection[i];
  summary->profit = solve->selector.worth.profit;
  return WeightOf(&solve->selector, solve->selector.chosen, &summary->weight);
}

static void DescribeBound(const Solve *solve, SqkSummary *summary) {
  const Relaxation *run = &solve->run;
  const Model *model = &solve->model;
  summary->upper_bound = UnscaledBound(model, BestBound(run));
  summary->bound_proof = ProofName(run->prover.best.proof);
  summary->relaxation = fmin(run->point.value / model->scale, summary->upper_bound);
  summary->relaxation_gap = RelaxationGap(&solve->selector, summary->upper_bound, summary->relaxation);
  /* The iteration may have taken for rounding what a selection has since earned. */
  const bool hollow =
      BothVanish(model, BestBound(run), run->point.value) && summary->relaxation_gap > run->settings.gap;
  if (hollow && summary->status == SQK_CONVERGED && run->settings.stop == STOP_GAP) summary->status = SQK_STALLED;
  summary->gap = SelectionGap(&solve->selector, summary->upper_bound);
  summary->proved_optimal = IsProvedOptimal(&solve->selector, summary->upper_bound);
  summary->rank = run->point.rank;
  summary->kkt_primal = run->residues.primal;
  summary->kkt_dual = run->residues.dual;
  summary->kkt_gap = run->residues.gap;
}

static int DescribeWork(const Solve *solve, SqkSummary *summary) {
  enum { READ, RELAX, CERTIFY, SELECT, TOTAL, MEMORY, GHOSTS, COUNT };
  const RelaxWork *work = &solve->run.work;
  const Profits *profits = &solve->model.profits;
  summary->iterations = work->iterations;
  summary->escapes = work->escapes;
  summary->inner_iterations = work->inner_iterations;
  summary->inner_allreductions = work->inner_allreductions;
  summary->products = profits->block_products;
  summary->eigen_products = profits->vector_products;
  summary->resumed_at_iteration = solve->resumed_at;
  summary->allreductions = AllreductionCount() - solve->session->allreductions;
  summary->estimated_memory_bytes = (int64_t)solve->estimated_bytes;
  /* Times are those of process 0, so that they add up; sizes are those of the largest process. */
  double most[COUNT] = {solve->session->problem->origin.seconds + SecondsIn(solve->session, STAGE_Read),
                        SecondsIn(solve->session, STAGE_Setup) + SecondsIn(solve->session, STAGE_Relax),
                        SecondsIn(solve->session, STAGE_Certify),
                        SecondsIn(solve->session, STAGE_Select),
                        Now() - solve->session->started,
                        (double)PeakMemoryBytes(),
                        (double)profits->ghosts.count};
  if (solve->model.team.rank > 0) memset(most, 0, MEMORY * sizeof *most);
  TRY(MaxDoubles(solve->model.team, most, COUNT));
  summary->seconds_read = most[READ];
  summary->seconds_relax = most[RELAX];
  summary->seconds_certify = most[CERTIFY];
  summary->seconds_select = most[SELECT];
  summary->seconds_total = most[TOTAL];
  summary->peak_memory_bytes = (int64_t)most[MEMORY];
  summary->ghost_rows = (int64_t)most[GHOSTS];
  return 0;
}

#define INTEGER(key, field) key, json_integer(summary->field)
#define REAL(key, field) key, json_real(summary->field)

static int SummaryAsJson(const SqkSummary *summary, const SqkProblem *problem, Pool *pool, const char **text) {
  /* clang-format off */
  json_t *kkt = json_pack("{so so so}", REAL("primal", kkt_primal), REAL("dual", kkt_dual), REAL("gap", kkt_gap));
  json_t *work = json_pack("{so so so so so so so so so}",
      INTEGER("iterations", iterations), INTEGER("products", products), INTEGER("eigen_products", eigen_products),
      INTEGER("escapes", escapes), INTEGER("resumed_at_iteration", resumed_at_iteration),
      INTEGER("inner_iterations", inner_iterations), INTEGER("inner_allreductions", inner_allreductions),
      INTEGER("allreductions", allreductions), INTEGER("ghost_rows", ghost_rows));
  json_t *seconds = json_pack("{so so so so so}",
      REAL("read", seconds_read), REAL("relax", seconds_relax), REAL("certify", seconds_certify),
      REAL("select", seconds_select), REAL("total", seconds_total));
  return DumpJson(json_pack("{ss so so so so so ss so so so so so so so sb so so so so so so}",
      "status", SqkStatusName(summary->status), INTEGER("items", items), INTEGER("pairs", pairs),
      REAL("capacity", capacity), INTEGER("processes", processes), REAL("upper_bound", upper_bound),
      "bound_proof", summary->bound_proof, REAL("relaxation", relaxation), REAL("relaxation_gap", relaxation_gap),
      INTEGER("rank", rank), REAL("profit", profit), REAL("weight", weight), INTEGER("selected", selected),
      REAL("gap", gap), "proved_optimal", summary->proved_optimal, "kkt", kkt, "work", work, "seconds", seconds,
      INTEGER("peak_memory_bytes", peak_memory_bytes), INTEGER("estimated_memory_bytes", estimated_memory_bytes),
      "notices", NoticesAsJson(problem)),
      pool, text);
  /* clang-format on */
}

static int WriteFiles(Solve *solve, const SqkResult *result) {
  IN_STAGE(Write);
  const SqkOptions *options = solve->session->options;
  const Relaxation *run = &solve->run;
  if (options->selection) TRY(WriteSelection(solve->session->problem, options->selection, result->selection));
  if (options->table) TRY(WriteTable(solve->session->problem, options->table, result->selection));
  if (!options->out) return 0;
  ResultContents contents = {.factor = &run->point.factor,
                             .rank = run->point.rank,
                             .certificate = &run->prover.best.multipliers,
                             .selection = result->selection,
                             .history = solve->session->history,
                             .summary = result->json};
  TRY(OptionsAsJson(options, &solve->session->pool, &contents.options));
  return WriteResult(&solve->model, options->out, contents);
}

int ReportSolve(Solve *solve, SqkResult *result) {
  const SqkProblem *problem = solve->session->problem;
  SqkSummary *summary = &result->summary;
  *summary = (SqkSummary){.status = solve->status,
                          .items = problem->items,
                          .pairs = problem->pairs,
                          .processes = problem->team.size,
                          .capacity = problem->capacity};
  TRY(DescribeSelection(solve, result));
  DescribeBound(solve, summary);
  if (summary->profit > summary->upper_bound)
    return FAILURE("the bound lies below a selection's profit; please report this instance");
  TRY(DescribeWork(solve, summary));
  TRY(SummaryAsJson(summary, problem, &result->pool, &result->json));
  return WriteFiles(solve, result);
}
