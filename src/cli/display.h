/* The line of progress on standard error, and the numbers in summaries. */
#ifndef SQK_CLI_DISPLAY_H
#define SQK_CLI_DISPLAY_H

#include "cli/cli.h"

typedef struct {
  void (*print)(const SqkProgress *progress); /* the line's text */
  bool quiet, terminal, line_open;
  double next;
  bool json; /* lines for a program, which --quiet leaves on */
  double next_json, json_objective;
} Display;

Display OpenDisplay(const Call *call, void (*print)(const SqkProgress *progress));
/* A monitor, whose context is a Display. */
bool ShowOnDisplay(const SqkProgress *progress, void *context);
void ClearLine(Display *display);

/* A summary shows a bound to this many digits. */
enum { BOUND_DIGITS = 10 };
/* Rounds up to those, so that the printed number is a bound too. */
double RoundUp(double bound);

#endif
