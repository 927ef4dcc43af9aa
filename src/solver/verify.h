/* What the checks of a result and of a proof share. */
#ifndef SQK_SOLVER_VERIFY_H
#define SQK_SOLVER_VERIFY_H

#include <jansson.h>
#include <math.h>

#include "io/hdf5/store.h"
#include "problem/problem.h"

/* How far a summary's numbers may be from the recomputed ones: a few roundings for the bound and the weight, and those
 * of a plain sum for the profit. The gap's is absolute. */
static const double bound_error = 1e-14, weight_error = 1e-14, profit_error = 1e-12, gap_error = 1e-9;

/* Numbers are in the user's units, and NaN where a proof has none. */
typedef struct {
  Store *store;
  json_t *summary;           /* NULL if the file has none */
  char fault[MESSAGE_BYTES]; /* the first one found */
  const char *method;        /* NULL until the bound is checked */
  const char *status;        /* what a proof shows; NULL for a result */
  double profit, weight, claimed_bound, checked_bound;
} Verdict;

static inline bool IsRejected(const Verdict *verdict) { return verdict->fault[0] != '\0'; }

static inline void Reject(Verdict *verdict, bool condition, const char *fault) {
  if (condition && !IsRejected(verdict)) snprintf(verdict->fault, sizeof verdict->fault, "%s", fault);
}

/* Whether the summary has the key, with a value that is not the truth. A null stands for NaN. */
static inline bool Differs(const json_t *summary, const char *key, double truth, double tolerance) {
  const json_t *claim = json_object_get(summary, key);
  if (!claim || (isnan(truth) && json_is_null(claim))) return false;
  return !(fabs(json_number_value(claim) - truth) <= tolerance);
}

/* Whatever is not plainly false could be read as true, and a gap of 0 says the same. */
static inline bool ClaimsOptimality(const Verdict *verdict) {
  const json_t *claim = json_object_get(verdict->summary, "proved_optimal");
  const json_t *gap = json_object_get(verdict->summary, "gap");
  return (claim && !json_is_false(claim)) || (gap && !json_is_null(gap) && json_number_value(gap) <= 0);
}

/* verify_result.c and verify_proof.c: for an open file of this instance, whose summary has been read. Collective. */
int JudgeResult(const SqkProblem *problem, Verdict *verdict);
int JudgeProof(const SqkProblem *problem, const char *path, Verdict *verdict);

#endif
