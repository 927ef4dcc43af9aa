/* Checks a result of `solve`: its selection, its certificate and its summary. It runs none of the iteration. */
#include "certify/check.h"
#include "io/hdf5/result.h"
#include "select/selector.h"
#include "solver/gap.h"
#include "solver/verify.h"

/* The share of the bound that the check may add for its own rounding. */
static const double rounding_share = 1e-7;

static int CheckSelection(Selector *selector, Verdict *verdict) {
  enum { NOT_BINARY, TOO_HEAVY, COUNT };
  SCOPED_POOL(scratch);
  const Model *model = selector->model;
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
  TRY(Appraise(selector, chosen, NULL, &worth));
  TRY(FitsExactly(model->kept, &selector->weights, chosen, &fits));
  Reject(verdict, counts[NOT_BINARY] > 0, "the selection has an entry that is neither 0 nor 1");
  Reject(verdict, counts[TOO_HEAVY] > 0 || !fits, "the selection is heavier than the capacity");
  verdict->profit = worth.profit;
  selector->worth = worth;
  return WeightOf(selector, chosen, &verdict->weight);
}

/* A check that stays below the threshold for the selection's profit has shown every bound from that profit on. */
static int PlanCheck(const Selector *selector, const Verdict *verdict, double bound, CheckRequest *request) {
  const Model *model = selector->model;
  const double threshold = model->scale * ProofThreshold(selector, fmax(verdict->profit, 0));
  const double proving = nextafter(threshold, 0);
  request->tolerated = fmax(bound * (1 + rounding_share), proving);
  request->wanted = ClaimsOptimality(verdict) && bound <= proving ? proving : request->tolerated;
  return UnforeseeableSeed(model->team, &request->seed);
}

static int CheckBound(const Selector *selector, Verdict *verdict) {
  SCOPED_POOL(scratch);
  Model *model = selector->model;
  Multipliers certificate;
  CheckRequest request;
  CertificateCheck check;
  TRY(MultipliersAllocate(model, &scratch, &certificate));
  TRY(ReadResultCertificate(verdict->store, model, &certificate));
  TRY(PlanCheck(selector, verdict, certificate.bound, &request));
  TRY(CheckCertificate(model, &certificate, request, &check));
  if (check.fault) Reject(verdict, true, check.fault);
  verdict->method = ProofName(check.method);
  verdict->claimed_bound = certificate.bound / model->scale;
  verdict->checked_bound = UnscaledBound(model, check.bound);
  Reject(verdict, verdict->profit > verdict->claimed_bound, "the selection earns more than the bound");
  return 0;
}

/* Nothing rests on the summary, but people read it, so it must say what was checked. */
static void CheckSummary(const Selector *selector, Verdict *verdict) {
  const json_t *summary = verdict->summary;
  const double bound = verdict->claimed_bound;
  Reject(verdict, Differs(summary, "upper_bound", bound, bound_error * fabs(bound)),
         "the summary's bound is not the certificate's");
  Reject(verdict, Differs(summary, "profit", verdict->profit, profit_error * fabs(verdict->profit)),
         "the summary's profit is not the selection's");
  Reject(verdict, Differs(summary, "weight", verdict->weight, weight_error * verdict->weight),
         "the summary's weight is not the selection's");
  Reject(verdict, Differs(summary, "gap", SelectionGap(selector, bound), gap_error),
         "the summary's gap is not that between the bound and the selection");
  const bool optimal = verdict->profit >= 0 && IsProvedOptimal(selector, verdict->checked_bound);
  Reject(verdict, ClaimsOptimality(verdict) && !optimal, "the bound does not prove the selection optimal");
}

static int CheckAll(const SqkProblem *problem, Model *model, Selector *selector, Verdict *verdict) {
  TRY(ModelCreate(problem, model));
  TRY(SelectorCreate(model, selector));
  TRY(CheckSelection(selector, verdict));
  if (IsRejected(verdict)) return 0;
  TRY(CheckBound(selector, verdict));
  CheckSummary(selector, verdict);
  return 0;
}

int JudgeResult(const SqkProblem *problem, Verdict *verdict) {
  Model model = {0};
  Selector selector = {0};
  const int code = CheckAll(problem, &model, &selector, verdict);
  SelectorDestroy(&selector);
  ModelDestroy(&model);
  return code;
}
