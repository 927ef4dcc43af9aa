/* Proves bounds by Lanczos, Cholesky or diagonal dominance, allows for rounding, and keeps the best. */
#include "certify/prove.h"

#include <float.h>
#include <math.h>

#include "certify/factorise.h"
#include "core/profile.h"
#include "core/random.h"

/* Roundings that an entry goes through, from the user's numbers to the slack and back to the result file, with room. */
enum { ENTRY_ROUNDINGS = 16 };
/* This many Lanczos tests, which most runs stay within, share half of the risk. */
enum { USUAL_TESTS = 4 };
/* Smaller or shorter tests are over too soon for a look at them to be worth its cost. */
enum { WATCHED_ITEMS = 20000, WATCHED_STEPS = 300 };
/* ConfirmBest tries no shift, and then this one times 10, 100, ...: from the level of rounding to far above C's. */
static const double base_shift = 1e-13;
enum { SHIFT_GROWTH = 10, SHIFT_ATTEMPTS = 20 };

int ProverCreate(Model *model, const Halt *halt, uint64_t seed, Pool *pool, Prover *prover) {
  *prover = (Prover){.model = model, .halt = halt, .seed = seed};
  return MultipliersAllocate(model, pool, &prover->best.multipliers);
}

uint64_t FreshKey(Prover *prover) {
  const uint64_t key = HashPair(~prover->seed, (uint64_t)prover->draws);
  prover->draws++;
  return key;
}

/* With k = USUAL_TESTS, test t gets k/((t + k)(t + k + 1)) of the risk, and these shares add up to 1. */
RandomTest NextRandomTest(Prover *prover) {
  const double place = (double)(prover->tests + USUAL_TESTS);
  prover->tests++;
  const uint64_t key = FreshKey(prover);
  return (RandomTest){.key = key, .risk = RUN_RISK * USUAL_TESTS / (place * (place + 1))};
}

double RoundingShift(const Slack *slack, double shift, int64_t steps) {
  const double long_sums = (double)slack->model->items * (double)LDBL_EPSILON;
  return ((double)(ENTRY_ROUNDINGS + steps) * DBL_EPSILON + long_sums) * (slack->magnitude + fabs(shift));
}

void KeepIfBest(Prover *prover, const Multipliers *multipliers, double shift, ProofKind proof) {
  if (!(ShiftedBound(multipliers, shift) < prover->best.multipliers.bound)) return;
  ASSERT(multipliers->knapsack >= 0);
  ASSERT(proof != PROOF_NONE);
  Repair(prover->model, multipliers, shift, &prover->best.multipliers);
  prover->best.proof = proof;
}

typedef struct {
  Prover *prover;
  const Multipliers *multipliers;
  const Slack *slack;
} Trial;

static void KeepBound(const Trial *trial, EigenvalueBounds bounds) {
  const double shift = fmax(0, -bounds.lower);
  KeepIfBest(trial->prover, trial->multipliers, shift + RoundingShift(trial->slack, shift, bounds.steps),
             PROOF_EIGENSOLVER);
}

static void WatchTrial(void *context, EigenvalueBounds bounds, double share) {
  const Trial *trial = context;
  KeepBound(trial, bounds);
  trial->prover->watch(trial->prover->context, bounds.steps, share);
}

int ProveByLanczos(Prover *prover, const Multipliers *multipliers, LanczosPlan plan, EigenvalueBounds *bounds) {
  IN_STAGE(Certify);
  SCOPED_SLACK(slack);
  SCOPED_POOL(scratch);
  Multipliers repaired;
  Trial trial = {.prover = prover, .multipliers = &repaired, .slack = &slack};
  TRY(RepairAndRescale(prover->model, multipliers, -plan.goal, &scratch, &repaired));
  TRY(SlackCreate(prover->model, &repaired, SLACK_BALANCED, prover->halt, &slack));
  plan.goal = 0;
  if (prover->watch && plan.steps > WATCHED_STEPS && prover->model->items > WATCHED_ITEMS) {
    plan.watch = WatchTrial;
    plan.context = &trial;
  }
  TRY(BoundLowestEigenvalue(&slack, plan, NextRandomTest(prover), bounds));
  KeepBound(&trial, *bounds);
  return 0;
}

/* On success, `shift` becomes one that is sure to be enough. */
static int ConfirmShift(Prover *prover, const Multipliers *multipliers, double *shift, bool *proved) {
  IN_STAGE(Certify);
  SCOPED_SLACK(slack);
  Factorisation factorisation;
  TRY(SlackCreate(prover->model, multipliers, SLACK_BALANCED, NULL, &slack));
  /* A singular slack, as at an exact optimum, factorises only with a little room. */
  *shift += RoundingShift(&slack, 0, prover->model->items / ITEMS_PER_ROUNDING);
  TRY(FactoriseSlack(&slack, *shift, &factorisation));
  *proved = factorisation.definite;
  if (*proved) *shift += factorisation.error + RoundingShift(&slack, *shift, 0);
  return 0;
}

int ProveByCholesky(Prover *prover, const Multipliers *multipliers, double shift, bool *proved) {
  TRY(ConfirmShift(prover, multipliers, &shift, proved));
  if (*proved) KeepIfBest(prover, multipliers, shift, PROOF_CHOLESKY);
  return 0;
}

int ProveByDominance(Prover *prover) {
  IN_STAGE(Certify);
  SCOPED_POOL(scratch);
  SCOPED_SLACK(slack);
  Model *model = prover->model;
  if (model->total_size == 0) { /* S = 0 is its own factorisation */
    for (int64_t i = 0; i < model->rows; i++) {
      prover->best.multipliers.items[i] = 0;
      prover->best.multipliers.scaling[i] = 1;
    }
    prover->best.multipliers.bound = 0;
    prover->best.multipliers.knapsack = 0;
    prover->best.multipliers.total_scaling = (double)model->items;
    prover->best.proof = PROOF_CHOLESKY;
    return 0;
  }
  Multipliers dominant;
  TRY(MultipliersAllocate(model, &scratch, &dominant));
  TRY(DominantMultipliers(model, &dominant));
  TRY(SlackCreate(model, &dominant, SLACK_BALANCED, NULL, &slack));
  const double shift = fmax(0, -slack.floor);
  KeepIfBest(prover, &dominant, shift + RoundingShift(&slack, shift, 0), PROOF_EIGENSOLVER);
  return 0;
}

int ConfirmBest(Prover *prover) {
  Certificate *best = &prover->best;
  if (best->proof == PROOF_CHOLESKY || prover->model->items > CHOLESKY_ITEMS) return 0;
  for (int attempt = 0; attempt < SHIFT_ATTEMPTS; attempt++) {
    double shift = attempt == 0 ? 0 : base_shift * pow(SHIFT_GROWTH, attempt);
    bool proved;
    TRY(ConfirmShift(prover, &best->multipliers, &shift, &proved));
    if (!proved) continue;
    Repair(prover->model, &best->multipliers, shift, &best->multipliers);
    best->proof = PROOF_CHOLESKY;
    return 0;
  }
  return FAILURE("no repair makes the certificate positive definite");
}
