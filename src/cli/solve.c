/* The command `sqk solve` runs the solver, and prints its progress and summary. */
#include <inttypes.h>
#include <math.h>

#include "cli/display.h"

/* Less time than this is not worth an estimate. */
static const double notable_seconds = 2;
enum { MINUTE = 60, HOUR = 60 * MINUTE };

static void PrintTimeLeft(double seconds) {
  if (seconds < 2 * MINUTE)
    fprintf(stderr, "  about %.0f s left", seconds);
  else if (seconds < 2 * HOUR)
    fprintf(stderr, "  about %.0f min left", seconds / MINUTE);
  else
    fprintf(stderr, "  about %.0f h left", seconds / HOUR);
}

static void PrintProgress(const SqkProgress *progress) {
  const double bound = progress->upper_bound;
  fprintf(stderr, "%6.1fs %-6s rank %" PRId64 "  value %.9g  bound %.9g  gap %.1e", progress->seconds, progress->phase,
          progress->rank, progress->relaxation, bound, bound > 0 ? fmax(0, 1 - progress->relaxation / bound) : 0);
  if (!isnan(progress->target_gap)) fprintf(stderr, " (target %.2g)", progress->target_gap);
  if (progress->seconds_left >= notable_seconds) PrintTimeLeft(progress->seconds_left);
}

static void PrintSummary(FILE *out, const SqkSummary *summary) {
  fprintf(out, "status       %s\n", SqkStatusName(summary->status));
  fprintf(out, "instance     %" PRId64 " items, %" PRId64 " pairs, capacity %.15g\n", summary->items, summary->pairs,
          summary->capacity);
  fprintf(out, "upper bound  %.*g  (proof: %s)\n", BOUND_DIGITS, RoundUp(summary->upper_bound), summary->bound_proof);
  fprintf(out, "relaxation   %.10g  (rank %" PRId64 ", %.1e below the bound)\n", summary->relaxation, summary->rank,
          summary->relaxation_gap);
  fprintf(out, "selection    profit %.15g, weight %.15g, %" PRId64 " items\n", summary->profit, summary->weight,
          summary->selected);
  fprintf(out, "gap          %.4g%%%s\n", 100 * summary->gap,
          summary->proved_optimal ? "  (proved optimal)"
                                  : "  (not proved; sqk optimize looks for the optimum and proves it)");
  fprintf(out, "seconds      %.3f  (read %.3f, relax %.3f, certify %.3f, select %.3f)\n", summary->seconds_total,
          summary->seconds_read, summary->seconds_relax, summary->seconds_certify, summary->seconds_select);
}

static SqkError Solve(Call *call) {
  CHECK(CheckAnswerFiles(call));
  CHECK(ReadProblem(call));
  Display display = OpenDisplay(call, PrintProgress);
  SqkResult *result;
  const SqkError error = SqkSolve(call->problem, call->options, call->speaks ? ShowOnDisplay : NULL, &display, &result);
  ClearLine(&display);
  CHECK(error);
  const SqkSummary *summary = SqkResultSummary(result);
  if (call->speaks) {
    if (IsOn(call, "json"))
      puts(SqkResultJson(result));
    else
      PrintSummary(SummaryStream(call), summary);
  }
  if (summary->status != SQK_CONVERGED)
    call->exit_code = summary->status == SQK_INTERRUPTED ? EXIT_INTERRUPTED : EXIT_UNFINISHED;
  SqkResultDestroy(result);
  return SQK_OK;
}

const Command solve_command = {
    .name = "solve",
    .operands = "INSTANCE [options]",
    .summary = "find the semidefinite relaxation's certified bound, and a selection",
    .details =
        "Bounds  max x'Cx, a'x <= capacity, x in {0,1}^n  by its semidefinite relaxation, and finds a selection.\n"
        "Exit codes: 0 converged, 1 failure, 2 bad input, 3 stopped at a limit, 75 interrupted by a signal.",
    .operand_count = 1,
    .uses = SQK_FOR_READING | SQK_FOR_SOLVING | SQK_FOR_REPORTING,
    .run = Solve};
