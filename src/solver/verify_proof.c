/* Checks a proof file: its selection, its tree, and that its summary says no more than those two show. */
#include "check/checker.h"
#include "io/hdf5/proof.h"
#include "io/resolve_constraints.h"
#include "solver/appraise.h"
#include "solver/gap.h"
#include "solver/json.h"
#include "solver/verify.h"

typedef struct {
  const SqkProblem *problem;
  Verdict *verdict;
  Granularity granularity;
  Proof proof;
  uint8_t *chosen; /* NULL if the file has no selection */
  Appraisal appraisal;
  bool optimal, infeasible;
  Pool *pool;
} Hearing;

static int CheckSelection(Hearing *hearing) {
  const SqkProblem *problem = hearing->problem;
  Verdict *verdict = hearing->verdict;
  double *listed;
  if (!StoreHas(verdict->store, "/selection")) return 0;
  TRY(ALLOCATE(hearing->pool, problem->items, listed));
  TRY(ALLOCATE(hearing->pool, problem->items, hearing->chosen));
  TRY(StoreRead(verdict->store, VectorField("/selection", STORE_DOUBLE, problem->items, 0, problem->items, listed)));
  for (int64_t i = 0; i < problem->items; i++) {
    hearing->chosen[i] = listed[i] == 1;
    Reject(verdict, listed[i] != 0 && listed[i] != 1, "the selection has an entry that is neither 0 nor 1");
  }
  TRY(AppraiseSelection(problem, &problem->constraints, hearing->granularity, hearing->chosen, &hearing->appraisal));
  if (hearing->appraisal.fault) Reject(verdict, true, hearing->appraisal.fault);
  verdict->profit = hearing->appraisal.objective;
  verdict->weight = hearing->appraisal.weight;
  return 0;
}

/* The product of the steps and their number is split into two doubles, so that nothing is rounded. */
static bool EarnsTheBound(const Hearing *hearing) {
  const double steps = hearing->proof.threshold - 1;
  const double product = steps * hearing->proof.step;
  ExactSum lead = hearing->appraisal.earned;
  if (!hearing->chosen || !isfinite(product)) return false;
  ExactAdd(&lead, -product);
  ExactAdd(&lead, -fma(steps, hearing->proof.step, -product));
  return ExactValue(&lead) >= 0;
}

static double CheckedBound(const Hearing *hearing) {
  const Constraints *constraints = &hearing->problem->constraints;
  const long double unit = hearing->proof.step * (hearing->granularity.decimal ? hearing->granularity.unit : 1);
  if (hearing->infeasible) return NAN;
  if (hearing->optimal) return hearing->appraisal.objective;
  return (double)((constraints->minimize ? -unit : unit) * (hearing->proof.threshold - 1) + constraints->constant);
}

static int CheckTree(Hearing *hearing) {
  Verdict *verdict = hearing->verdict;
  ProofVerdict checked;
  TRY(CheckProof(hearing->problem, &hearing->proof, hearing->chosen ? &hearing->appraisal.earned : NULL, &checked));
  verdict->method = "tree";
  Reject(verdict, checked.fault[0], checked.fault);
  if (IsRejected(verdict)) return 0;
  hearing->optimal = EarnsTheBound(hearing);
  hearing->infeasible = checked.leaves_nothing && !hearing->chosen;
  verdict->checked_bound = CheckedBound(hearing);
  verdict->status = hearing->optimal ? "optimal" : hearing->infeasible ? "infeasible" : "bounded";
  return 0;
}

static bool HasStatus(const Verdict *verdict, SqkStatus status) {
  const char *claim = json_string_value(json_object_get(verdict->summary, "status"));
  return claim && strcasecmp(claim, SqkStatusName(status)) == 0;
}

/* Names are compared with names only, since a converted instance has lost them. */
static bool ListsOthers(const Hearing *hearing) {
  const json_t *claim = json_object_get(hearing->verdict->summary, "chosen");
  const char **names = hearing->problem->origin.names;
  size_t place = 0;
  if (!json_is_array(claim)) return false;
  for (int64_t i = 0; hearing->chosen && i < hearing->problem->items; i++) {
    if (!hearing->chosen[i]) continue;
    const json_t *entry = json_array_get(claim, place++);
    const char *name = json_string_value(entry);
    if (name ? names && strcmp(name, names[i]) != 0 : !json_is_number(entry) || json_number_value(entry) != (double)i)
      return true;
  }
  return place != json_array_size(claim);
}

static int CheckSummary(Hearing *hearing) {
  Verdict *verdict = hearing->verdict;
  const json_t *summary = verdict->summary;
  const double bound = verdict->checked_bound;
  const json_t *claimed = json_object_get(summary, "bound");
  int64_t lists_others = ListsOthers(hearing);
  TRY(MaxIntegers(hearing->problem->team, &lists_others, 1));
  verdict->claimed_bound = json_is_number(claimed) ? json_number_value(claimed) : bound;
  Reject(verdict, (HasStatus(verdict, SQK_OPTIMAL) || ClaimsOptimality(verdict)) && !hearing->optimal,
         "the bound does not prove the selection optimal");
  Reject(verdict, HasStatus(verdict, SQK_INFEASIBLE) && !hearing->infeasible,
         "the proof does not show that there is no selection");
  Reject(verdict,
         Differs(summary, "bound", bound, bound_error * (fabs(bound) + fabs(hearing->problem->constraints.constant))),
         "the summary's bound is not the proof's");
  Reject(verdict, Differs(summary, "objective", verdict->profit, bound_error * fabs(verdict->profit)),
         "the summary's objective is not the selection's");
  Reject(verdict, Differs(summary, "weight", verdict->weight, weight_error * verdict->weight),
         "the summary's weight is not the selection's");
  Reject(verdict,
         lists_others || Differs(summary, "selected", hearing->chosen ? (double)hearing->appraisal.count : NAN, 0),
         "the summary's items are not the selection's");
  Reject(verdict, Differs(summary, "gap", ExactGap(verdict->claimed_bound, verdict->profit), gap_error),
         "the summary's gap is not that between the bound and the selection");
  return 0;
}

/* The likeliest cause of a refusal is that verify was not given the run's constraints. */
static int HintAtConstraints(Hearing *hearing) {
  static const char *const names[] = {"count", "minimize", "include", "exclude", "conflicts", NULL};
  Verdict *verdict = hearing->verdict;
  const char *text;
  if (!StoreHas(verdict->store, "/provenance/options")) return 0;
  TRY(StoreReadText(verdict->store, "/provenance/options", hearing->pool, &text));
  json_t *options = json_loads(text, 0, NULL);
  char given[sizeof " --count --minimize --include --exclude --conflicts"] = "";
  for (const char *const *name = names; *name; name++) {
    const size_t length = strlen(given);
    if (json_object_get(options, *name)) snprintf(given + length, sizeof given - length, " --%s", *name);
  }
  json_decref(options);
  if (!*given) return 0;
  const char *fault;
  TRY(PoolCopyText(hearing->pool, verdict->fault, &fault));
  static const char hint[] = "verify needs the same constraints as the run, which had";
  if (ConstraintPhrase(&hearing->problem->constraints))
    snprintf(verdict->fault, sizeof verdict->fault, "%s; %s%s", fault, hint, given);
  else
    snprintf(verdict->fault, sizeof verdict->fault, "%s%s; without them, %s", hint, given, fault);
  return 0;
}

int JudgeProof(const SqkProblem *problem, const char *path, Verdict *verdict) {
  SCOPED_POOL(pool);
  Hearing hearing = {.problem = problem, .verdict = verdict, .pool = &pool};
  verdict->profit = NAN;
  verdict->weight = NAN;
  TRY(FindProfitGranularity(problem, &hearing.granularity));
  TRY(ReadProofFields(problem->team, verdict->store, path, &pool, &hearing.proof));
  TRY(CheckSelection(&hearing));
  if (!IsRejected(verdict)) TRY(CheckTree(&hearing));
  if (!IsRejected(verdict)) TRY(CheckSummary(&hearing));
  return IsRejected(verdict) ? HintAtConstraints(&hearing) : 0;
}
