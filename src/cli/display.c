/* Shows progress on a terminal or in a log. */
#include "cli/display.h"

#include <math.h>
#include <unistd.h>

/* Seconds between lines of progress: a terminal overwrites its line, while a log keeps them all. */
static const double terminal_interval = 0.1, log_interval = 3;
/* Below this, the unit of the last digit would come close to underflow. */
static const double least_rounded_bound = 1e-290;

Display OpenDisplay(const Call *call, void (*print)(const SqkProgress *progress)) {
  return (Display){.print = print, .quiet = IsOn(call, "quiet"), .terminal = isatty(STDERR_FILENO)};
}

void ClearLine(Display *display) {
  if (display->line_open) fputs("\r\033[K", stderr);
  display->line_open = false;
}

bool ShowOnDisplay(const SqkProgress *progress, void *context) {
  Display *display = context;
  if (progress->message) {
    ClearLine(display);
    fprintf(stderr, "sqk: %s\n", progress->message);
    return false;
  }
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
