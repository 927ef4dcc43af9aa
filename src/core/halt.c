/* Catches the signals that ask for a halt, and tells whether one is due. */
#include "core/halt.h"

#include <signal.h>

#include "core/machine.h"
#include "sqk.h"

static const int caught[] = {SIGUSR1, SIGTERM, SIGINT};
enum { CAUGHT_COUNT = sizeof caught / sizeof *caught };

static volatile sig_atomic_t signalled;

static void NoteSignal(int number) { signalled = number; }

void SqkCatchSignals(bool on) {
  static struct sigaction previous[CAUGHT_COUNT];
  static bool catching;
  if (on == catching) return;
  catching = on;
  signalled = 0;
  struct sigaction action = {.sa_flags = SA_RESTART};
  action.sa_handler = NoteSignal;
  for (int k = 0; k < CAUGHT_COUNT; k++) {
    if (on)
      sigaction(caught[k], &action, &previous[k]);
    else
      sigaction(caught[k], &previous[k], NULL);
  }
}

void ForgetSignal(void) { signalled = 0; }

bool HaltRequested(const Halt *halt) { return halt->requested || signalled; }

bool HaltWanted(const Halt *halt) {
  if (halt->tick) halt->tick(halt->tick_context);
  return HaltRequested(halt) || Now() >= halt->deadline;
}

int HaltAgreed(Team team, const Halt *halt, bool *agreed) {
  int64_t wanted = HaltWanted(halt);
  TRY(MaxIntegers(team, &wanted, 1));
  *agreed = wanted;
  return 0;
}
