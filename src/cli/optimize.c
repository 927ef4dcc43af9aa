/* The command `sqk optimize` runs the exact solver, and prints its progress and answer. */
#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/display.h"

/* The summary lists a selection of up to this many items. */
enum { MOST_LISTED = 30 };
/* Seconds before the first line of progress: most runs are over by then. */
static const double first_line = 0.5;

static void PrintProgress(const SqkProgress *progress) {
  fprintf(stderr, "%6.1fs ", progress->seconds);
  if (isnan(progress->objective))
    fprintf(stderr, "selection none  bound %.10g", progress->bound);
  else
    fprintf(stderr, "selection %.10g  bound %.10g  gap %.1e", progress->objective, progress->bound, progress->gap);
  fprintf(stderr, "  nodes %" PRId64 " (%" PRId64 " open)", progress->nodes, progress->open_nodes);
}

static void PrintVerdict(FILE *out, const SqkSummary *summary) {
  fprintf(out, "status       %s: ", SqkStatusName(summary->status));
  if (summary->status == SQK_OPTIMAL)
    fputs("no selection is better\n", out);
  else if (summary->status == SQK_INFEASIBLE)
    fprintf(out, "%s\n", summary->reason);
  else if (summary->has_selection)
    fprintf(out, "not proved optimal; the gap to the bound is %.3g%%\n", 100 * summary->gap);
  else
    fputs("no selection was found, but there may be one\n", out);
}

/* A name may hold anything, and must not steer the terminal or pass for two. */
static void PrintName(FILE *out, const char *name) {
  const char *quote = strchr(name, ',') ? "\"" : "";
  fputs(quote, out);
  for (const char *c = name; *c; c++) fputc((unsigned char)*c < ' ' || *c == '\177' ? '?' : *c, out);
  fputs(quote, out);
}

static void PrintChosen(FILE *out, const SqkProblem *problem, const SqkResult *result) {
  const SqkSummary *summary = SqkResultSummary(result);
  const char *separator = "chosen       ";
  if (summary->selected > MOST_LISTED) {
    fputs("chosen       too many to list; --selection FILE or --table FILE.csv writes them\n", out);
    return;
  }
  for (int64_t i = 0; i < summary->items; i++) {
    if (!SqkResultSelection(result)[i]) continue;
    fputs(separator, out);
    separator = ", ";
    if (SqkProblemItemName(problem, i))
      PrintName(out, SqkProblemItemName(problem, i));
    else
      fprintf(out, "%" PRId64, i);
  }
  fputs(summary->selected > 0 ? "\n" : "chosen       nothing\n", out);
}

static void PrintSummary(FILE *out, const SqkProblem *problem, const SqkResult *result) {
  const SqkSummary *summary = SqkResultSummary(result);
  PrintVerdict(out, summary);
  fprintf(out, "instance     %" PRId64 " items, %" PRId64 " pairs, capacity %.15g\n", summary->items, summary->pairs,
          summary->capacity);
  if (summary->has_selection) {
    fprintf(out, "selection    %s %.15g, weight %.15g, %" PRId64 " item%s\n", summary->minimizes ? "cost" : "profit",
            summary->objective, summary->weight, summary->selected, summary->selected == 1 ? "" : "s");
    PrintChosen(out, problem, result);
  }
  if (summary->status != SQK_OPTIMAL && summary->status != SQK_INFEASIBLE)
    fprintf(out, "bound        %.*g\n", BOUND_DIGITS,
            summary->minimizes ? -RoundUp(-summary->bound) : RoundUp(summary->bound));
  fprintf(out, "seconds      %.3f  (read %.3f, solve %.3f; %" PRId64 " node%s)\n", summary->seconds_total,
          summary->seconds_read, summary->seconds_solve, summary->nodes, summary->nodes == 1 ? "" : "s");
}

static void PrintCell(FILE *out, double value) {
  if (isnan(value))
    fprintf(out, " %16s", "-");
  else
    fprintf(out, " %16.12g", value);
}

/* The change is from the row above. */
static void PrintTable(FILE *out, const SqkResult *first) {
  double before = NAN;
  fprintf(out, " %16s %16s %16s %16s %8s  %s\n", "capacity", SqkResultSummary(first)->minimizes ? "cost" : "profit",
          "change", "weight", "items", "status");
  for (const SqkResult *result = first; result; result = SqkResultNext(result)) {
    const SqkSummary *summary = SqkResultSummary(result);
    PrintCell(out, summary->capacity);
    PrintCell(out, summary->objective);
    PrintCell(out, summary->objective - before);
    PrintCell(out, summary->weight);
    if (summary->has_selection)
      fprintf(out, " %8" PRId64, summary->selected);
    else
      fprintf(out, " %8s", "-");
    fprintf(out, "  %s", SqkStatusName(summary->status));
    if (summary->gap > 0) fprintf(out, ", gap %.3g%%", 100 * summary->gap);
    fputc('\n', out);
    before = summary->objective;
  }
}

static void PrintAnswer(const Call *call, const SqkResult *first) {
  if (IsOn(call, "json"))
    for (const SqkResult *result = first; result; result = SqkResultNext(result)) puts(SqkResultJson(result));
  else if (AsksForSeveral(call))
    PrintTable(SummaryStream(call), first);
  else
    PrintSummary(SummaryStream(call), call->problem, first);
}

/* Of several capacities, one that is left unfinished counts, and one that is too small only if all are. */
static int ExitCodeOf(const SqkResult *first) {
  int code = EXIT_INFEASIBLE;
  for (const SqkResult *result = first; result; result = SqkResultNext(result)) {
    const SqkStatus status = SqkResultSummary(result)->status;
    if (status == SQK_INTERRUPTED) return EXIT_INTERRUPTED;
    if (status == SQK_TIME_LIMIT || status == SQK_MEMORY_LIMIT) code = EXIT_UNFINISHED;
    if (status != SQK_INFEASIBLE && code == EXIT_INFEASIBLE) code = 0;
  }
  return code;
}

/* As in 1,000,2,500: nobody writes a capacity of its own with a leading zero. */
static bool HasGroupedDigits(const char *list) {
  for (const char *zero = strstr(list, ",0"); zero; zero = strstr(zero + 1, ",0"))
    if (isdigit((unsigned char)zero[2])) return true;
  return false;
}

/* As in 10,5,12,5: with decimal commas, the numbers rise and fall in turn, and every second one is short. */
static bool HasDecimalCommas(const char *list) {
  enum { SHORT_BELOW = 100 };
  int count = 0;
  double last = 0;
  for (const char *next = list; next; count++) {
    const double number = strtod(next, NULL);
    const bool fits = count % 2 ? number < last && number < SHORT_BELOW : number > last;
    if (!fits) return false;
    last = number;
    next = strchr(next, ',');
    if (next) next++;
  }
  return count > 2 && count % 2 == 0 && !strchr(list, '.');
}

static void WarnOfCommas(const Call *call) {
  const char *list = SqkOptionsGet(call->options, "capacities");
  if (!list || !call->speaks) return;
  const char *advice = NULL;
  if (HasDecimalCommas(list)) advice = "write 12,5 as 12.5";
  if (HasGroupedDigits(list)) advice = "write 1,000 as 1000";
  if (advice) fprintf(stderr, "sqk: warning: every comma in --capacities starts another capacity; %s\n", advice);
}

static SqkError Optimize(Call *call) {
  CHECK(CheckAnswerFiles(call));
  WarnOfCommas(call);
  CHECK(ReadProblem(call));
  Display display = OpenDisplay(call, PrintProgress);
  SqkResult *result;
  display.next = first_line;
  const SqkError error =
      SqkOptimize(call->problem, call->options, call->speaks ? ShowOnDisplay : NULL, &display, &result);
  ClearLine(&display);
  CHECK(error);
  if (call->speaks) PrintAnswer(call, result);
  call->exit_code = ExitCodeOf(result);
  SqkResultDestroy(result);
  return SQK_OK;
}

const Command optimize_command = {
    .name = "optimize",
    .operands = "INSTANCE [options]",
    .summary = "find the best selection, and prove that it is",
    .details =
        "Solves  max x'Cx, a'x <= capacity, x in {0,1}^n  exactly, by branch and bound.\n"
        "Exit codes: 0 optimal or within --gap, 1 failure, 2 bad input, 3 stopped at a limit, 4 infeasible,\n"
        "75 interrupted by a signal.",
    .operand_count = 1,
    .uses = SQK_FOR_READING | SQK_FOR_CONSTRAINING | SQK_FOR_OPTIMIZING | SQK_FOR_REPORTING,
    .run = Optimize};
