/* The public check of a result file. It runs none of the solver's iteration. */
#include <jansson.h>

#include "certify/check.h"
#include "io/hdf5/result.h"
#include "io/instance.h"
#include "select/selector.h"
#include "solver/gap.h"
#include "solver/library.h"

/* The share of the bound that the check may add for its own rounding. */
static const double rounding_share = 1e-7;
/* How far a summary's numbers may be from the recomputed ones: a few roundings for the bound and the weight, and those
 * of a plain sum for the profit. The gap's is absolute. */
static const double bound_error = 1e-14, weight_error = 1e-14, profit_error = 1e-12, gap_error = 1e-9;

typedef struct {
  Model model;
  Selector selector;
  Store *store;
  json_t *summary;    /* NULL if the file has none */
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
  bool fits;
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
  TRY(FitsExactly(model->kept, &verdict->selector.weights, chosen, &fits));
  Reject(verdict, counts[NOT_BINARY] > 0, "the selection has an entry that is neither 0 nor 1");
  Reject(verdict, counts[TOO_HEAVY] > 0 || !fits, "the selection is heavier than the capacity");
  verdict->profit = worth.profit;
  verdict->selector.worth = worth;
  return WeightOf(&verdict->selector, chosen, &verdict->weight);
}

static bool Differs(const json_t *summary, const char *key, double truth, double tolerance) {
  const json_t *claim = json_object_get(summary, key);
  return claim && !(fabs(json_number_value(claim) - truth) <= tolerance);
}

static int ReadSummary(Verdict *verdict) {
  SCOPED_POOL(scratch);
  const char *text;
  if (!StoreHas(verdict->store, "/summary")) return 0;
  TRY(StoreReadText(verdict->store, "/summary", &scratch, &text));
  verdict->summary = json_loads(text, JSON_DECODE_INT_AS_REAL, NULL);
  Reject(verdict, !json_is_object(verdict->summary), "the summary is no JSON object");
  return 0;
}

/* Whatever is not plainly false could be read as true, and a gap of 0 says the same. */
static bool ClaimsOptimality(const Verdict *verdict) {
  const json_t *claim = json_object_get(verdict->summary, "proved_optimal");
  const json_t *gap = json_object_get(verdict->summary, "gap");
  return (claim && !json_is_false(claim)) || (gap && json_number_value(gap) <= 0);
}

/* A check that stays below the threshold for the selection's profit has shown every bound from that profit on. */
static int PlanCheck(const Verdict *verdict, double bound, CheckRequest *request) {
  const Model *model = &verdict->model;
  const double threshold = model->scale * ProofThreshold(&verdict->selector, fmax(verdict->profit, 0));
  const double proving = nextafter(threshold, 0);
  request->tolerated = fmax(bound * (1 + rounding_share), proving);
  request->wanted = ClaimsOptimality(verdict) && bound <= proving ? proving : request->tolerated;
  return UnforeseeableSeed(model->team, &request->seed);
}

static int CheckBound(Verdict *verdict) {
  SCOPED_POOL(scratch);
  Model *model = &verdict->model;
  Multipliers certificate;
  CheckRequest request;
  CertificateCheck check;
  TRY(MultipliersAllocate(model, &scratch, &certificate));
  TRY(ReadResultCertificate(verdict->store, model, &certificate));
  TRY(PlanCheck(verdict, certificate.bound, &request));
  TRY(CheckCertificate(model, &certificate, request, &check));
  verdict->fault = check.fault;
  verdict->method = ProofName(check.method);
  verdict->claimed_bound = certificate.bound / model->scale;
  verdict->checked_bound = UnscaledBound(model, check.bound);
  Reject(verdict, verdict->profit > verdict->claimed_bound, "the selection earns more than the bound");
  return 0;
}

/* Nothing rests on the summary, but people read it, so it must say what was checked. */
static void CheckSummary(Verdict *verdict) {
  const json_t *summary = verdict->summary;
  const double bound = verdict->claimed_bound;
  Reject(verdict, Differs(summary, "upper_bound", bound, bound_error * fabs(bound)),
         "the summary's bound is not the certificate's");
  Reject(verdict, Differs(summary, "profit", verdict->profit, profit_error * fabs(verdict->profit)),
         "the summary's profit is not the selection's");
  Reject(verdict, Differs(summary, "weight", verdict->weight, weight_error * verdict->weight),
         "the summary's weight is not the selection's");
  Reject(verdict, Differs(summary, "gap", SelectionGap(&verdict->selector, bound), gap_error),
         "the summary's gap is not that between the bound and the selection");
  const bool optimal = verdict->profit >= 0 && IsProvedOptimal(&verdict->selector, verdict->checked_bound);
  Reject(verdict, ClaimsOptimality(verdict) && !optimal, "the bound does not prove the selection optimal");
}

static int Judge(const SqkProblem *problem, const char *path, Verdict *verdict) {
  Model *model = &verdict->model;
  int64_t items;
  bool matches;
  TRY(OpenResult(problem->team, path, &verdict->store));
  if (AsksForMore(&problem->constraints))
    return BAD_INPUT("%s: this is a result of sqk solve, which says nothing on an instance with %s", path,
                     ConstraintPhrase(&problem->constraints));
  TRY(ResultItems(verdict->store, &items));
  TRY(ResultMatches(verdict->store, problem, &matches));
  Reject(verdict, items != problem->items || !matches, "the result belongs to another instance or capacity");
  if (verdict->fault) return 0;
  TRY(ModelCreate(problem, model));
  TRY(SelectorCreate(model, &verdict->selector));
  TRY(CheckSelection(verdict));
  TRY(ReadSummary(verdict));
  if (verdict->fault) return 0;
  TRY(CheckBound(verdict));
  CheckSummary(verdict);
  return 0;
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
  const int length = verdict->fault ? asprintf(&text, "the result does not hold: %s", verdict->fault)
                                    : asprintf(&text,
                                               "the result holds\nupper bound  %.17g  (checked by: %s, to %.17g)\n"
                                               "selection    profit %.15g, weight %.15g",
                                               verdict->claimed_bound, verdict->method, verdict->checked_bound,
                                               verdict->profit, verdict->weight);
  return length < 0 ? NULL : text;
}

static int Verify(const SqkProblem *problem, const char *path, bool as_json, bool *holds, char **report) {
  Verdict verdict = {0};
  const int code = Judge(problem, path, &verdict);
  json_decref(verdict.summary);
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
  *holds = false;
  *report = NULL;
  return PUBLIC_CALL(Verify(problem, path, as_json, holds, report));
}
