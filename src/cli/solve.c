/* The command `sqk solve` runs the solver, and prints its progress and summary. */
#include <inttypes.h>
#include <math.h>
#include <unistd.h>

#include "cli/cli.h"

/* Seconds between lines of progress: a terminal overwrites its line, while a log keeps them all. */
static const double terminal_interval = 0.1, log_interval = 3;
/* The summary shows the bound to this many digits, well beyond the default gap. */
enum { BOUND_DIGITS = 10 };
/* Below this, the unit of the last digit would come close to underflow. */
static const double least_rounded_bound = 1e-290;

typedef struct {
  bool quiet, terminal, line_open;
  double next;
} Display;

static void ClearLine(Display *display) {
  if (display->line_open) fputs("\r\033[K", stderr);
  display->line_open = false;
}

static bool ShowProgress(const SqkProgress *progress, void *context) {
  Display *display = context;
  if (progress->message) {
    ClearLine(display);
    fprintf(stderr, "sqk: %s\n", progress->message);
    return false;
  }
  if (display->quiet || progress->seconds < display->next) return false;
  display->next = progress->seconds + (display->terminal ? terminal_interval : log_interval);
  ClearLine(display);
  const double bound = progress->upper_bound;
  fprintf(stderr, "%6.1fs %-6s rank %" PRId64 "  value %.9g  bound %.9g  gap %.1e%s", progress->seconds,
          progress->phase, progress->rank, progress->relaxation, bound,
          bound > 0 ? fmax(0, 1 - progress->relaxation / bound) : 0, display->terminal ? "" : "\n");
  display->line_open = display->terminal;
  return false;
}

/* Rounds up to BOUND_DIGITS digits, so that the printed number is a bound too. */
static double RoundUp(double bound) {
  if (!(bound > least_rounded_bound)) return bound;
  const double unit = pow(10, floor(log10(bound)) - (BOUND_DIGITS - 1));
  return ceil(bound / unit) * unit;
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
  fprintf(out, "gap          %.4g%%%s\n", 100 * summary->gap, summary->proved_optimal ? "  (proved optimal)" : "");
  fprintf(out, "seconds      %.3f  (read %.3f, relax %.3f, certify %.3f, select %.3f)\n", summary->seconds_total,
          summary->seconds_read, summary->seconds_relax, summary->seconds_certify, summary->seconds_select);
}

static SqkError Solve(Call *call) {
  CHECK(CheckAnswerFiles(call));
  CHECK(ReadProblem(call));
  Display display = {.quiet = IsOn(call, "quiet"), .terminal = isatty(STDERR_FILENO)};
  SqkResult *result;
  const SqkError error = SqkSolve(call->problem, call->options, call->speaks ? ShowProgress : NULL, &display, &result);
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
    .summary = "find a certified upper bound and a selection",
    .details =
        "Bounds  max x'Cx, a'x <= capacity, x in {0,1}^n  by its semidefinite relaxation, and finds a selection.\n"
        "Exit codes: 0 converged, 1 failure, 2 bad input, 3 stopped at a limit, 75 interrupted by a signal.",
    .operand_count = 1,
    .uses = SQK_FOR_READING | SQK_FOR_SOLVING | SQK_FOR_REPORTING,
    .run = Solve};
