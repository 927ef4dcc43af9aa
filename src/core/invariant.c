/* Turns assertions on as the library loads, and reports one that fails. */
#include "core/invariant.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool assertions_are_on;

__attribute__((constructor)) static void ReadSetting(void) {
  const char *setting = getenv("SQK_ASSERTIONS");
  assertions_are_on = setting && strcmp(setting, "1") == 0;
}

void FailAssertion(const char *condition, const char *file, int line) {
  fprintf(stderr, "sqk: %s:%d: the assertion %s failed; please report this\n", file, line, condition);
  abort();
}
