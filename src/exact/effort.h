/* The work that a process has done, and its regular look at the world outside. */
#ifndef SQK_EXACT_EFFORT_H
#define SQK_EXACT_EFFORT_H

#include <stdbool.h>

/* Work is counted in about nanoseconds, but from sizes and not from the clock, so that its decisions repeat. */
typedef struct {
  double work;
  double next_look;
  bool (*look)(void *context); /* attends to signals and other processes; true asks for a halt. May be NULL. */
  void *context;
  bool halted; /* stays set */
} Effort;

/* Adds to the work, and says whether to stop. A look may raise the cutoff. */
static inline bool Spend(Effort *effort, double work) {
  /* Short beside a node worth handing over, and long beside a look. */
  const double look_interval = 2e5;
  effort->work += work;
  if (effort->look && effort->work >= effort->next_look) {
    effort->next_look = effort->work + look_interval;
    if (effort->look(effort->context)) effort->halted = true;
  }
  return effort->halted;
}

#endif
