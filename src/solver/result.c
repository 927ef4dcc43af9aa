/* The public calls on a result. */
#include "solver/result.h"

#include <stdlib.h>

const SqkSummary *SqkResultSummary(const SqkResult *result) { return result ? &result->summary : NULL; }
const uint8_t *SqkResultSelection(const SqkResult *result) { return result ? result->selection : NULL; }
const char *SqkResultJson(const SqkResult *result) { return result ? result->json : NULL; }
const SqkResult *SqkResultNext(const SqkResult *result) { return result ? result->next : NULL; }

void SqkResultDestroy(SqkResult *result) {
  while (result) {
    SqkResult *next = result->next;
    PoolEmpty(&result->pool);
    free(result);
    result = next;
  }
}

const char *SqkStatusName(SqkStatus status) {
  static const char *const names[] = {
      [SQK_CONVERGED] = "converged",   [SQK_TIME_LIMIT] = "time_limit",   [SQK_RANK_LIMIT] = "rank_limit",
      [SQK_STALLED] = "stalled",       [SQK_INTERRUPTED] = "interrupted", [SQK_OPTIMAL] = "optimal",
      [SQK_WITHIN_GAP] = "within_gap", [SQK_INFEASIBLE] = "infeasible",   [SQK_MEMORY_LIMIT] = "memory_limit"};
  return (size_t)status < sizeof names / sizeof *names ? names[status] : "unknown";
}
