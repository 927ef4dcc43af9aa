/* Shows progress on a terminal or in a log, and with SQK_PROGRESS=json gives it to a program. */
#include "cli/display.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Seconds between lines of progress: a terminal overwrites its line, while a log keeps them all. */
static const double terminal_interval = 0.1, log_interval = 3, json_interval = 0.1;
/* Below this, the unit of the last digit would come close to underflow. */
static const double least_rounded_bound = 1e-290;

Display OpenDisplay(const Call *call, void (*print)(const SqkProgress *progress)) {
  const char *form = getenv("SQK_PROGRESS");
  return (Display){.print = print,
                   .quiet = IsOn(call, "quiet"),
                   .terminal = isatty(STDERR_FILENO),
                   .json = form && strcmp(form, "json") == 0,
                   .json_objective = NAN};
}

void ClearLine(Display *display) {
  if (display->line_open) fputs("\r\033[K", stderr);
  display->line_open = false;
}

typedef struct {
  char text[sizeof "-1.2345678901234567e-308"];
} JsonNumber;

static JsonNumber AsJson(double value) {
  JsonNumber number = {"null"};
  if (isfinite(value)) snprintf(number.text, sizeof number.text, "%.17g", value);
  return number;
}

static bool IsOfTree(const SqkProgress *progress) { return strcmp(progress->phase, "tree") == 0; }

/* One call for each line, so that a launcher's own output cannot come between its parts. */
static void PrintJson(const SqkProgress *progress) {
  if (IsOfTree(progress))
    fprintf(stderr,
            "{\"phase\": \"tree\", \"seconds\": %.6f, \"bound\": %s, \"objective\": %s, \"gap\": %s, "
            "\"nodes\": %" PRId64 ", \"open_nodes\": %" PRId64 "}\n",
            progress->seconds, AsJson(progress->bound).text, AsJson(progress->objective).text,
            AsJson(progress->gap).text, progress->nodes, progress->open_nodes);
  else
    fprintf(stderr,
            "{\"phase\": \"%s\", \"seconds\": %.6f, \"bound\": %s, \"relaxation\": %s, \"rank\": %" PRId64
            ", \"target_gap\": %s, \"seconds_left\": %s}\n",
            progress->phase, progress->seconds, AsJson(progress->upper_bound).text, AsJson(progress->relaxation).text,
            progress->rank, AsJson(progress->target_gap).text, AsJson(progress->seconds_left).text);
}

/* A better selection does not wait for its turn, so that a program hears of each. */
static void ShowAsJson(Display *display, const SqkProgress *progress) {
  const bool improved =
      IsOfTree(progress) && !isnan(progress->objective) && progress->objective != display->json_objective;
  if (!improved && progress->seconds < display->next_json) return;
  display->next_json = progress->seconds + json_interval;
  display->json_objective = progress->objective;
  ClearLine(display);
  PrintJson(progress);
}

bool ShowOnDisplay(const SqkProgress *progress, void *context) {
  Display *display = context;
  if (progress->message) {
    ClearLine(display);
    fprintf(stderr, "sqk: %s\n", progress->message);
    return false;
  }
  if (display->json) ShowAsJson(display, progress);
  if (display->quiet || progress->seconds < display->next) return false;
  display->next = progress->seconds + (display->terminal ? terminal_interval : log_interval);
  ClearLine(display);
  display->print(progress);
  if (!display->terminal) fputc('\n', stderr);
  display->line_open = display->terminal;
  return false;
}

double RoundUp(double bound) {
  if (!(fabs(bound) > least_rounded_bound)) return bound;
  const double unit = pow(10, floor(log10(fabs(bound))) - (BOUND_DIGITS - 1));
  return ceil(bound / unit) * unit;
}
