/* Reasons to stop early. They arise on single processes, so loops put HaltWanted into a reduction that they make
 * anyway. */
#ifndef SQK_CORE_HALT_H
#define SQK_CORE_HALT_H

#include <stdbool.h>

#include "core/team.h"

typedef struct {
  double deadline;             /* on the clock of Now() */
  bool requested;              /* by the caller's monitor */
  void (*tick)(void *context); /* a sign of life from long loops; may be NULL */
  void *tick_context;
} Halt;

bool HaltWanted(const Halt *halt);
/* Whether the monitor or a signal asked, as opposed to the clock. */
bool HaltRequested(const Halt *halt);
/* Whether any process wants to halt. Collective. */
int HaltAgreed(Team team, const Halt *halt, bool *agreed);
/* A signal ends one solve only. */
void ForgetSignal(void);

#endif
