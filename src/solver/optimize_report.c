/* Turns a finished run of the exact solver into its summary, its JSON and its files. */
#include "core/machine.h"
#include "io/hdf5/proof.h"
#include "io/selection.h"
#include "solver/appraise.h"
#include "solver/gap.h"
#include "solver/json.h"
#include "solver/optimize.h"
#include "solver/result.h"

static int ChooseStatus(Optimization *run, SqkStatus *status) {
  const Incumbent *incumbent = &run->incumbent;
  if (IsClosed(run) && !incumbent->found)
    *status = SQK_INFEASIBLE;
  else if (IsClosed(run))
    *status = ProvedBound(run) <= incumbent->value ? SQK_OPTIMAL : SQK_WITHIN_GAP;
  else if (run->out_of_memory)
    *status = SQK_MEMORY_LIMIT;
  else
    return StatusOfHalt(run->session, status);
  return 0;
}

/* From the user's own numbers, so that a fault in the sub-problems' books cannot reach the answer. */
static int DescribeSelection(const Optimization *run, SqkResult *result) {
  const Incumbent *incumbent = &run->incumbent;
  SqkSummary *summary = &result->summary;
  Appraisal appraisal;
  TRY(ALLOCATE(&result->pool, run->problem->items, result->selection));
  if (!incumbent->found) return 0;
  memcpy(result->selection, incumbent->chosen, (size_t)run->problem->items);
  TRY(AppraiseSelection(run->problem, run->constraints, run->instance.granularity, result->selection, &appraisal));
  const long double steps = ExactValue(&appraisal.earned) / run->instance.step;
  if (appraisal.fault || !(steps >= incumbent->value && steps <= incumbent->value + !run->instance.exact_profits))
    return FAILURE("the best selection is not what the tree took it for; please report this instance");
  summary->has_selection = true;
  summary->objective = appraisal.objective;
  summary->weight = appraisal.weight;
  summary->selected = appraisal.count;
  return 0;
}

static void DescribeBound(const Optimization *run, SqkSummary *summary) {
  if (summary->status == SQK_OPTIMAL)
    summary->bound = summary->objective;
  else if (summary->status != SQK_INFEASIBLE)
    summary->bound = UserBound(&run->instance, ProvedBound(run));
  summary->gap = ExactGap(summary->bound, summary->objective);
  summary->bound_proof = run->randomised ? "lanczos" : "tree";
  summary->proved_optimal = summary->status == SQK_OPTIMAL;
}

static int DescribeWork(const Optimization *run, SqkSummary *summary) {
  enum { READ, SOLVE, TOTAL, MEMORY, COUNT };
  const Session *session = run->session;
  const double read = run->problem->origin.seconds + SecondsIn(session, STAGE_Read);
  const double total = Now() - session->started;
  /* Times are those of process 0, so that they add up; the size is that of the largest process. */
  double most[COUNT] = {read, Now() - run->begun - SecondsIn(session, STAGE_Read), total, (double)PeakMemoryBytes()};
  if (run->problem->team.rank > 0) memset(most, 0, MEMORY * sizeof *most);
  TRY(MaxDoubles(run->problem->team, most, COUNT));
  summary->seconds_read = most[READ];
  summary->seconds_solve = most[SOLVE];
  summary->seconds_total = most[TOTAL];
  summary->peak_memory_bytes = (int64_t)most[MEMORY];
  summary->nodes = run->nodes;
  summary->resumed_at_node = run->resumed_at;
  int64_t idle = run->tree.finished == 0;
  TRY(SumIntegers(run->problem->team, &idle, 1));
  summary->idle_processes = idle;
  return 0;
}

#define INTEGER(key, field) key, json_integer(summary->field)
#define REAL(key, field) key, RealOrNull(summary->field)

static int SummaryAsJson(const SqkProblem *problem, SqkResult *result) {
  const SqkSummary *summary = &result->summary;
  /* clang-format off */
  json_t *work = json_pack("{so so so}",
      INTEGER("nodes", nodes), INTEGER("resumed_at_node", resumed_at_node), INTEGER("idle_processes", idle_processes));
  json_t *seconds = json_pack("{so so so}",
      REAL("read", seconds_read), REAL("solve", seconds_solve), REAL("total", seconds_total));
  return DumpJson(json_pack("{ss so so so so sb so so so so so so ss so so so so so}",
      "status", SqkStatusName(summary->status), INTEGER("items", items), INTEGER("pairs", pairs),
      REAL("capacity", capacity), INTEGER("processes", processes), "minimize", summary->minimizes,
      REAL("objective", objective), REAL("weight", weight),
      "selected", summary->has_selection ? json_integer(summary->selected) : json_null(),
      "chosen", summary->has_selection ? ChosenAsJson(problem, result->selection) : json_null(), REAL("bound", bound), REAL("gap", gap),
      "bound_proof", summary->bound_proof, "reason", summary->reason ? TextAsJson(summary->reason) : json_null(),
      "work", work, "seconds", seconds, INTEGER("peak_memory_bytes", peak_memory_bytes),
      "notices", NoticesAsJson(problem)),
      &result->pool, &result->json);
  /* clang-format on */
}

/* Only process 0 has the items' names. */
static int WriteTexts(const Optimization *run, SqkResult *result) {
  const Team team = run->problem->team;
  char clash[MESSAGE_BYTES] = "";
  if (result->summary.status == SQK_INFEASIBLE) {
    if (team.rank == 0) DescribeClash(run, clash);
    TRY(ShareText(team, &result->pool, clash, &result->summary.reason));
  }
  TRY(Agree(team.comm, team.rank == 0 ? SummaryAsJson(run->problem, result) : 0));
  return ShareText(team, &result->pool, result->json, &result->json);
}

static int WriteFiles(Optimization *run, const SqkResult *result) {
  IN_STAGE(Write);
  const SqkOptions *options = run->session->options;
  const Proof proof = FinishedPart(&run->log, &run->instance, ProvedBound(run) + 1);
  Answer answer = {.selection = result->summary.has_selection ? result->selection : NULL,
                   .history = run->session->history,
                   .summary = result->json};
  TRY(OptionsAsJson(options, &run->pool, &answer.options));
  if (options->selection) TRY(WriteSelection(run->problem, options->selection, result->selection));
  if (options->table) TRY(WriteTable(run->problem, options->table, result->selection));
  if (options->out) TRY(WriteAnswer(run->problem, options->out, answer));
  answer.proof = &proof;
  return options->proof ? WriteAnswer(run->problem, options->proof, answer) : 0;
}

int ReportOptimization(Optimization *run, SqkResult *result) {
  const SqkProblem *problem = run->problem;
  SqkSummary *summary = &result->summary;
  *summary = (SqkSummary){.items = problem->items,
                          .pairs = problem->pairs,
                          .processes = problem->team.size,
                          .capacity = problem->capacity,
                          .minimizes = run->constraints->minimize,
                          .objective = NAN,
                          .weight = NAN,
                          .bound = NAN};
  TRY(ChooseStatus(run, &summary->status));
  TRY(DescribeSelection(run, result));
  DescribeBound(run, summary);
  TRY(DescribeWork(run, summary));
  TRY(WriteTexts(run, result));
  return WriteFiles(run, result);
}
