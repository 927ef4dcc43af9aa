/* The public check of a result file. It runs none of the solver's iteration. */
#include <jansson.h>

#include "certify/check.h"
#include "io/result.h"
#include "select/selector.h"
#include "solver/gap.h"
#include "solver/library.h"

typedef struct {
  Model model;
  Selector selector;
  Store *store;
  const char *fault;  /* the first one found */
  const char *method; /* NULL until the certificate is checked */
  double profit, weight, claimed_bound, checked_bound;
} Verdict;

static void Reject(Verdict *verdict, bool condition, const char *fault) {
  if (condition && !verdict->fault) verdict->fault = fault;
}

static int CheckSelection(Verdict *verdict) {
  enum { NOT_BINARY, TOO_HEAVY, COUNT };
  SCOPED_POOL(scratch);
  const Model *model = &verdict->model;
  double *listed;
  uint8_t *rows, *chosen;
  int64_t counts[COUNT] = {0};
  Worth worth;
  TRY(ReadResultSelection(verdict->store, model, &scratch, &listed));
  TRY(ALLOCATE(&scratch, model->original->rows, rows));
  for (int64_t i = 0; i < model->original->rows; i++) {
    rows[i] = listed[i] == 1;
    counts[NOT_BINARY] += listed[i] != 0 && listed[i] != 1;
    counts[TOO_HEAVY] += rows[i] && !IsKept(model->original, i);
  }
  TRY(SumIntegers(model->team, counts, COUNT));
  CompactRows(model, rows, 1, rows);
  TRY(GatherAll(model->team, &scratch, rows, model->rows, 1, &chosen, NULL));
  TRY(Appraise(&verdict->selector, chosen, NULL, &worth));
  Reject(verdict, counts[NOT_BINARY] > 0, "the selection has an entry that is neither 0 nor 1");
  Reject(verdict, counts[TOO_HEAVY] > 0 || worth.load > verdict->selector.weights.capacity,
         "the selection is heavier than the capacity");
  verdict->profit = worth.profit;
  return WeightOf(&verdict->selector, chosen, &verdict->weight);
}

static bool Differs(const json_t *summary, const char *key, double truth, double tolerance) {
  const json_t *claim = json_object_get(summary, key);
  return claim && !(fabs(json_number_value(claim) - truth) <= tolerance);
}

/* Nothing rests on the summary, but people read it, so it must say what was checked. */
static int CheckSummary(Verdict *verdict) {
  SCOPED_POOL(scratch);
  const char *text;
  if (!StoreHas(verdict->store, "/summary")) return 0;
  TRY(StoreReadText(verdict->store, "/summary", &scratch, &text));
  json_t *summary = json_loads(text, JSON_DECODE_INT_AS_REAL, NULL);
  const double bound = verdict->claimed_bound, rounding = 1e-14 * verdict->model.total_size / verdict->model.scale;
  Reject(verdict, !json_is_object(summary), "the summary is no JSON object");
  Reject(verdict, Differs(summary, "upper_bound", bound, 1e-14 * fabs(bound)),
         "the summary's bound is not the certificate's");
  Reject(verdict, Differs(summary, "profit", verdict->profit, rounding), "the summary's profit is not the selection's");
  Reject(verdict, Differs(summary, "weight", verdict->weight, 1e-14 * verdict->weight),
         "the summary's weight is not the selection's");
  Reject(verdict, Differs(summary, "gap", GapTo(&verdict->model, bound, verdict->profit), 1e-9),
         "the summary's gap is not that between the bound and the selection");
  const bool optimal = verdict->profit == verdict->selector.worth.profit && IsProvedOptimal(&verdict->selector, bound);
  Reject(verdict, json_is_true(json_object_get(summary, "proved_optimal")) && !optimal,
         "the bound does not prove the selection optimal");
  json_decref(summary);
  return 0;
}

static int Judge(const SqkProblem *problem, const char *path, Verdict *verdict) {
  SCOPED_POOL(scratch);
  Model *model = &verdict->model;
  int64_t items;
  bool matches;
  TRY(OpenResult(problem->team, path, &verdict->store));
  TRY(ResultItems(verdict->store, &items));
  TRY(ResultMatches(verdict->store, problem, &matches));
  Reject(verdict, items != problem->items || !matches, "the result belongs to another instance or capacity");
  if (verdict->fault) return 0;
  TRY(ModelCreate(problem, model));
  TRY(SelectorCreate(model, &verdict->selector));
  TRY(CheckSelection(verdict));
  if (verdict->fault) return 0;
  verdict->selector.worth.profit = verdict->profit;
  Multipliers certificate;
  CertificateCheck check;
  TRY(MultipliersAllocate(model, &scratch, &certificate));
  TRY(ReadResultCertificate(verdict->store, model, &certificate));
  TRY(CheckCertificate(model, &certificate, &check));
  verdict->fault = check.fault, verdict->method = ProofName(check.method);
  verdict->claimed_bound = certificate.bound / model->scale, verdict->checked_bound = check.bound / model->scale;
  return CheckSummary(verdict);
}

static char *AsJson(const Verdict *verdict) {
  json_t *object =
      json_pack("{sb ss? ss?}", "holds", !verdict->fault, "fault", verdict->fault, "method", verdict->method);
  if (!verdict->fault)
    json_object_update_new(object,
                           json_pack("{sf sf sf sf}", "upper_bound", verdict->claimed_bound, "checked_bound",
                                     verdict->checked_bound, "profit", verdict->profit, "weight", verdict->weight));
  char *text = json_dumps(object, JSON_REAL_PRECISION(17));
  json_decref(object);
  return text;
}

static char *AsText(const Verdict *verdict) {
  char *text;
  const int length =
      verdict->fault
          ? asprintf(&text, "the result does not hold: %s", verdict->fault)
          : asprintf(&text,
                     "the result holds\nupper bound  %.17g  (checked by: %s)\nselection    profit %.15g, weight %.15g",
                     verdict->claimed_bound, verdict->method, verdict->profit, verdict->weight);
  return length < 0 ? NULL : text;
}

static int Verify(const SqkProblem *problem, const char *path, bool as_json, bool *holds, char **report) {
  Verdict verdict = {0};
  const int code = Judge(problem, path, &verdict);
  if (verdict.store) StoreClose(verdict.store);
  SelectorDestroy(&verdict.selector);
  ModelDestroy(&verdict.model);
  TRY(code);
  *holds = !verdict.fault;
  *report = as_json ? AsJson(&verdict) : AsText(&verdict);
  return *report ? 0 : FAILURE("out of memory");
}

SqkError SqkVerify(const SqkProblem *problem, const char *path, bool as_json, bool *holds, char **report) {
  if (RequireArguments(problem && path && holds && report)) return SQK_BAD_INPUT;
  *holds = false, *report = NULL;
  return PUBLIC_CALL(Verify(problem, path, as_json, holds, report));
}
