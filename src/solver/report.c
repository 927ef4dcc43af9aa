#include "core/machine.h"
#include "io/hdf5/result.h"
#include "io/instance.h"
#include "solver/gap.h"
#include "solver/json.h"
#include "solver/session.h"

static int DescribeSelection(const Session *session, SqkResult *result) {
  SCOPED_POOL(scratch);
  const SqkProblem *problem = session->problem;
  SqkSummary *summary = &result->summary;
  uint8_t *rows;
  TRY(ALLOCATE(&scratch, problem->rows, rows));
  ExpandRows(&session->model, session->selector.chosen + session->model.first, 1, rows);
  TRY(GatherAll(problem->team, &result->pool, rows, problem->rows, 1, &result->selection, NULL));
  for (int64_t i = 0; i < problem->items; i++) summary->selected += result->selection[i];
  summary->profit = session->selector.worth.profit;
  return WeightOf(&session->selector, session->selector.chosen, &summary->weight);
}

static void DescribeBound(const Session *session, SqkSummary *summary) {
  const Relaxation *run = &session->run;
  const Model *model = &session->model;
  summary->upper_bound = UnscaledBound(model, run->prover.best.multipliers.bound);
  summary->bound_proof = ProofName(run->prover.best.proof);
  summary->relaxation = fmin(run->point.value / model->scale, summary->upper_bound);
  summary->relaxation_gap = RelaxationGap(&session->selector, summary->upper_bound, summary->relaxation);
  /* The iteration may have taken for rounding what a selection has since earned. */
  const bool hollow = BothVanish(model, run->prover.best.multipliers.bound, run->point.value) &&
                      summary->relaxation_gap > run->settings.gap;
  if (hollow && summary->status == SQK_CONVERGED && run->settings.stop == STOP_GAP) summary->status = SQK_STALLED;
  summary->gap = SelectionGap(&session->selector, summary->upper_bound);
  summary->proved_optimal = IsProvedOptimal(&session->selector, summary->upper_bound);
  summary->rank = run->point.rank;
  summary->kkt_primal = run->residues.primal;
  summary->kkt_dual = run->residues.dual;
  summary->kkt_gap = run->residues.gap;
}

static double SecondsIn(const Session *session, Stage stage) {
  return StageSeconds(stage) - session->stage_seconds[stage];
}

static int DescribeWork(const Session *session, SqkSummary *summary) {
  enum { READ, RELAX, CERTIFY, SELECT, TOTAL, MEMORY, GHOSTS, COUNT };
  const RelaxState *state = &session->run.state;
  const Profits *profits = &session->model.profits;
  summary->iterations = state->iterations;
  summary->escapes = state->escapes;
  summary->inner_iterations = state->inner_iterations;
  summary->inner_allreductions = state->inner_allreductions;
  summary->products = profits->block_products;
  summary->eigen_products = profits->vector_products;
  summary->resumed_at_iteration = session->resumed_at;
  summary->allreductions = AllreductionCount() - session->allreductions;
  summary->estimated_memory_bytes = (int64_t)session->estimated_bytes;
  /* Times are those of process 0, so that they add up; sizes are those of the largest process. */
  double most[COUNT] = {session->problem->origin.seconds + SecondsIn(session, STAGE_Read),
                        SecondsIn(session, STAGE_Setup) + SecondsIn(session, STAGE_Relax),
                        SecondsIn(session, STAGE_Certify),
                        SecondsIn(session, STAGE_Select),
                        Now() - session->started,
                        (double)PeakMemoryBytes(),
                        (double)profits->ghosts.count};
  if (session->model.team.rank > 0) memset(most, 0, MEMORY * sizeof *most);
  TRY(MaxDoubles(session->model.team, most, COUNT));
  summary->seconds_read = most[READ];
  summary->seconds_relax = most[RELAX];
  summary->seconds_certify = most[CERTIFY];
  summary->seconds_select = most[SELECT];
  summary->seconds_total = most[TOTAL];
  summary->peak_memory_bytes = (int64_t)most[MEMORY];
  summary->ghost_rows = (int64_t)most[GHOSTS];
  return 0;
}

static int WriteFiles(Session *session, const SqkResult *result) {
  IN_STAGE(Write);
  const SqkOptions *options = session->options;
  const Relaxation *run = &session->run;
  if (options->selection) TRY(WriteSelection(session->problem, options->selection, result->selection));
  if (!options->out) return 0;
  ResultContents contents = {&run->point.factor,
                             run->point.rank,
                             &run->prover.best.multipliers,
                             result->selection,
                             session->history,
                             result->json,
                             NULL};
  TRY(OptionsAsJson(options, &session->pool, &contents.options));
  return WriteResult(&session->model, options->out, contents);
}

int Report(Session *session, SqkResult *result) {
  const SqkProblem *problem = session->problem;
  SqkSummary *summary = &result->summary;
  *summary = (SqkSummary){.status = session->status,
                          .items = problem->items,
                          .pairs = problem->pairs,
                          .processes = problem->team.size,
                          .capacity = problem->capacity};
  TRY(DescribeSelection(session, result));
  DescribeBound(session, summary);
  if (summary->profit > summary->upper_bound)
    return FAILURE("the bound lies below a selection's profit; please report this instance");
  TRY(DescribeWork(session, summary));
  TRY(SummaryAsJson(summary, problem, &result->pool, &result->json));
  return WriteFiles(session, result);
}
