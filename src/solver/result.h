/* What a driver hands to the caller. */
#ifndef SQK_SOLVER_RESULT_H
#define SQK_SOLVER_RESULT_H

#include "core/pool.h"
#include "sqk.h"

struct SqkResult {
  SqkSummary summary;
  uint8_t *selection;
  const char *json;
  SqkResult *next; /* for the next capacity */
  Pool pool;
};

#endif
