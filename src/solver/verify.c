/* The public check of a result or a proof. It runs none of the solvers. */
#include "solver/verify.h"

#include "io/hdf5/proof.h"
#include "io/hdf5/result.h"
#include "io/resolve_constraints.h"
#include "solver/json.h"
#include "solver/library.h"

static int ReadSummary(Verdict *verdict) {
  SCOPED_POOL(scratch);
  const char *text;
  if (!StoreHas(verdict->store, "/summary")) return 0;
  TRY(StoreReadText(verdict->store, "/summary", &scratch, &text));
  verdict->summary = json_loads(text, JSON_DECODE_INT_AS_REAL, NULL);
  Reject(verdict, !json_is_object(verdict->summary), "the summary is no JSON object");
  return 0;
}

static int RequireCertificate(const SqkProblem *problem, const char *path, Store *store) {
  if (!IsResultOfSolve(store))
    return BAD_INPUT("%s: a result of sqk optimize holds no proof of its bound; --proof FILE.h5 writes one", path);
  if (!AsksForMore(&problem->constraints)) return 0;
  return BAD_INPUT("%s: this is a result of sqk solve, which says nothing on an instance with %s", path,
                   ConstraintPhrase(&problem->constraints));
}

static int Judge(const SqkProblem *problem, const char *path, Verdict *verdict) {
  int64_t items = problem->items;
  bool is_proof, matches;
  TRY(OpenResultOrProof(problem->team, path, &verdict->store, &is_proof));
  if (!is_proof) TRY(RequireCertificate(problem, path, verdict->store));
  if (!is_proof || StoreHas(verdict->store, "/selection")) TRY(ResultItems(verdict->store, &items));
  TRY(ResultMatches(verdict->store, problem, &matches));
  Reject(verdict, items != problem->items || !matches, "the result belongs to another instance or capacity");
  if (!IsRejected(verdict)) TRY(ReadSummary(verdict));
  if (IsRejected(verdict)) return 0;
  return is_proof ? JudgeProof(problem, path, verdict) : JudgeResult(problem, verdict);
}

static char *AsJson(const Verdict *verdict) {
  const bool holds = !IsRejected(verdict);
  json_t *object =
      json_pack("{sb ss? ss?}", "holds", holds, "fault", holds ? NULL : verdict->fault, "method", verdict->method);
  if (holds)
    json_object_update_new(object, json_pack("{so so so so}", "upper_bound", RealOrNull(verdict->claimed_bound),
                                             "checked_bound", RealOrNull(verdict->checked_bound), "profit",
                                             RealOrNull(verdict->profit), "weight", RealOrNull(verdict->weight)));
  if (holds && verdict->status)
    json_object_update_new(
        object, json_pack("{ss so so}", "status", verdict->status, "bound", RealOrNull(verdict->claimed_bound),
                          "objective", RealOrNull(verdict->profit)));
  char *text = json_dumps(object, JSON_REAL_PRECISION(17));
  json_decref(object);
  return text;
}

static void PrintVerdict(FILE *out, const Verdict *verdict, bool minimizes) {
  if (IsRejected(verdict)) {
    fprintf(out, "the result does not hold: %s", verdict->fault);
    return;
  }
  fputs("the result holds", out);
  if (verdict->status) fprintf(out, "\nstatus       %s", verdict->status);
  if (!isnan(verdict->claimed_bound))
    fprintf(out, "\n%s bound  %.17g  (checked by: %s, to %.17g)", minimizes ? "lower" : "upper", verdict->claimed_bound,
            verdict->method, verdict->checked_bound);
  if (!isnan(verdict->profit))
    fprintf(out, "\nselection    %s %.15g, weight %.15g", minimizes ? "cost" : "profit", verdict->profit,
            verdict->weight);
}

static char *AsText(const Verdict *verdict, bool minimizes) {
  char *text = NULL;
  size_t length;
  FILE *out = open_memstream(&text, &length);
  if (!out) return NULL;
  PrintVerdict(out, verdict, minimizes);
  fclose(out);
  return text;
}

static int Verify(const SqkProblem *problem, const char *path, bool as_json, bool *holds, char **report) {
  Verdict verdict = {0};
  const int code = Judge(problem, path, &verdict);
  json_decref(verdict.summary);
  if (verdict.store) StoreClose(verdict.store);
  TRY(code);
  *holds = !IsRejected(&verdict);
  *report = as_json ? AsJson(&verdict) : AsText(&verdict, problem->constraints.minimize);
  return *report ? 0 : FAILURE("out of memory");
}

SqkError SqkVerify(const SqkProblem *problem, const char *path, bool as_json, bool *holds, char **report) {
  if (RequireArguments(problem && path && holds && report)) return SQK_BAD_INPUT;
  *holds = false;
  *report = NULL;
  return PUBLIC_CALL(Verify(problem, path, as_json, holds, report));
}
