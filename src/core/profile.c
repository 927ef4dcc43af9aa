/* Times the stages, and reports stages and events to PETSc's log. */
#include "core/profile.h"

#include <petscsys.h>
#include <stdbool.h>

#include "core/machine.h"

/* Far more stages than are ever open at once. */
enum { MOST_OPEN_STAGES = 16 };

static bool registered;
static PetscLogStage stage_ids[STAGE_COUNT];
static PetscLogEvent event_ids[EVENT_COUNT];

static struct {
  Stage stack[MOST_OPEN_STAGES];
  int depth;
  double since, seconds[STAGE_COUNT];
} timer;

static PetscErrorCode Unregister(void) {
  registered = false;
  return 0;
}

/* A failure to log is no reason to fail a solve, so this file ignores PETSc's codes. */
static void Register(void) {
#define NAME(name) "Sqk" #name,
  static const char *const stage_names[] = {STAGES(NAME)};
  static const char *const event_names[] = {EVENTS(NAME)};
  if (registered) return;
  registered = true;
  PetscClassId class_id;
  PetscClassIdRegister("sqk", &class_id);
  for (int k = 0; k < STAGE_COUNT; k++) PetscLogStageRegister(stage_names[k], &stage_ids[k]);
  for (int k = 0; k < EVENT_COUNT; k++) PetscLogEventRegister(event_names[k], class_id, &event_ids[k]);
  PetscRegisterFinalize(Unregister);
}

static void ChargeTime(void) {
  const double now = Now();
  if (timer.depth > 0) timer.seconds[timer.stack[timer.depth - 1]] += now - timer.since;
  timer.since = now;
}

Stage StageBegin(Stage stage) {
  ASSERT(timer.depth < MOST_OPEN_STAGES);
  Register();
  ChargeTime();
  timer.stack[timer.depth] = stage;
  timer.depth++;
  PetscLogStagePush(stage_ids[stage]);
  return stage;
}

void StageEnd(const Stage *stage) {
  ASSERT(timer.depth > 0 && timer.stack[timer.depth - 1] == *stage);
  ChargeTime();
  timer.depth--;
  PetscLogStagePop();
}

double StageSeconds(Stage stage) {
  ChargeTime();
  return timer.seconds[stage];
}

Event EventBegin(Event event) {
  Register();
  (void)PetscLogEventBegin(event_ids[event], 0, 0, 0, 0);
  return event;
}

void EventEnd(const Event *event) { (void)PetscLogEventEnd(event_ids[*event], 0, 0, 0, 0); }
