/* Finds how far a given certificate must be shifted before its slack is sure to be semidefinite. */
#include "certify/check.h"

#include "certify/factorise.h"
#include "core/machine.h"
#include "core/profile.h"
#include "core/random.h"

/* Larger numbers in a certificate for entries of about 1 could overflow. */
static const double largest = 1e100;
/* A second trial takes back a little more than the first one's margin, as its own margin may be a little larger. */
static const double take_back = 1.001;
/* A resumed bound that rises by no more than this share has only gained another margin for rounding. */
static const double resumed_share = 1e-9;
/* Lanczos steps: the most that one test takes, and the number whose rounding a first trial allows for. */
enum { MOST_STEPS = 400000, EXPECTED_STEPS = 1000 };
/* The check factorises only if this much is free for each entry of the full matrix: twice what its triangle takes, and
 * twice that again if other processes' terms must be gathered too. */
enum { ENTRY_BYTES_ALONE = 8, ENTRY_BYTES_SHARED = 16 };

static int CheckNumbers(const Model *model, const Multipliers *certificate, bool *sound, bool *scaled) {
  enum { BAD_MULTIPLIERS, BAD_SCALES, COUNT };
  int64_t counts[COUNT] = {0};
  for (int64_t i = 0; i < model->rows; i++) {
    counts[BAD_MULTIPLIERS] += !(fabs(certificate->items[i]) < largest);
    counts[BAD_SCALES] += !(certificate->scaling[i] > 1 / largest && certificate->scaling[i] < largest);
  }
  TRY(SumIntegers(model->team, counts, COUNT));
  *sound = counts[BAD_MULTIPLIERS] == 0 && fabs(certificate->bound) < largest && certificate->knapsack >= 0 &&
           certificate->knapsack < largest;
  *scaled = counts[BAD_SCALES] == 0;
  return 0;
}

/* The shift that is shown to make the slack semidefinite, trying `trial`; infinite if that fails. */
static int ShiftByCholesky(const Slack *slack, double trial, double *shift) {
  Factorisation factorisation;
  TRY(FactoriseSlack(slack, trial, &factorisation));
  *shift = factorisation.definite ? trial + factorisation.error + RoundingShift(slack, trial, 0) : INFINITY;
  return 0;
}

static int ShiftByLanczos(Prover *prover, Slack *slack, double trial, double *shift) {
  const LanczosPlan plan = {.goal = -trial, .steps = MOST_STEPS};
  EigenvalueBounds bounds;
  TRY(BoundLowestEigenvalue(slack, plan, NextRandomTest(prover), &bounds));
  *shift = bounds.lower >= -trial ? RoundingShift(slack, trial, bounds.steps) - bounds.lower : INFINITY;
  return 0;
}

static int ShiftBy(ProofKind method, Prover *prover, Slack *slack, double trial, double *shift) {
  if (method == PROOF_CHOLESKY) return ShiftByCholesky(slack, trial, shift);
  return ShiftByLanczos(prover, slack, trial, shift);
}

/* The least shift, not below 0, that two trials show to be enough. The first allows for rounding. If that takes the
 * bound above `wanted`, the second draws on the margin that an honest certificate has in it already. */
static int LeastShift(ProofKind method, Prover *prover, Multipliers *certificate, double wanted, double *shift) {
  SCOPED_SLACK(slack);
  Model *model = prover->model;
  TRY(TotalScaling(model, certificate));
  TRY(SlackCreate(model, certificate, SLACK_BALANCED, NULL, &slack));
  const double trial = RoundingShift(&slack, 0, PetscMin(model->items / ITEMS_PER_ROUNDING, EXPECTED_STEPS));
  TRY(ShiftBy(method, prover, &slack, trial, shift));
  if (isfinite(*shift) && *shift > 0 && ShiftedBound(certificate, *shift) > wanted) {
    double second;
    TRY(ShiftBy(method, prover, &slack, trial - take_back * *shift, &second));
    *shift = fmin(*shift, second);
  }
  *shift = fmax(*shift, 0);
  return 0;
}

static int ChooseMethod(const Model *model, ProofKind *method) {
  const int entry_bytes = model->team.size > 1 ? ENTRY_BYTES_SHARED : ENTRY_BYTES_ALONE;
  const double bytes = entry_bytes * pow((double)model->items + 1, 2);
  int64_t too_large = model->items > CHECK_CHOLESKY_ITEMS || bytes >= FreeMemoryBytes();
  TRY(MaxIntegers(model->team, &too_large, 1));
  *method = too_large ? PROOF_EIGENSOLVER : PROOF_CHOLESKY;
  return 0;
}

/* Lowers check->bound to what `method` proves under the certificate's scaling. */
static int TryCheck(ProofKind method, Prover *prover, Multipliers *certificate, double wanted,
                    CertificateCheck *check) {
  double shift;
  if (check->bound <= wanted) return 0;
  TRY(LeastShift(method, prover, certificate, wanted, &shift));
  if (!(ShiftedBound(certificate, shift) < check->bound)) return 0;
  check->bound = ShiftedBound(certificate, shift);
  check->method = method;
  return 0;
}

static int CheckSlack(Prover *prover, Multipliers *certificate, bool scaled, double wanted, CertificateCheck *check) {
  const ProofKind method = check->method;
  check->bound = INFINITY;
  if (scaled) TRY(TryCheck(method, prover, certificate, wanted, check));
  if (check->bound <= wanted) return 0;
  /* Under a bad scaling, rounding can hide that a certificate is sound, so try again with the rows' own scales. */
  TRY(RowScales(prover->model, certificate->items, certificate->scaling, &certificate->total_scaling));
  TRY(TryCheck(method, prover, certificate, wanted, check));
  /* A large factorisation's rounding can also exceed the margin of a certificate that was made for the Lanczos test. */
  const bool try_lanczos = method == PROOF_CHOLESKY && prover->model->items > CHOLESKY_ITEMS && isfinite(check->bound);
  return try_lanczos ? TryCheck(PROOF_EIGENSOLVER, prover, certificate, wanted, check) : 0;
}

int CheckCertificate(Model *model, Multipliers *certificate, CheckRequest request, CertificateCheck *check) {
  IN_STAGE(Certify);
  bool sound, scaled;
  *check = (CertificateCheck){.bound = certificate->bound};
  TRY(ChooseMethod(model, &check->method));
  TRY(CheckNumbers(model, certificate, &sound, &scaled));
  if (!sound)
    check->fault = "the certificate has a number that is not finite, or a negative knapsack multiplier";
  else if (certificate->bound < 0)
    check->fault = "the bound is below the empty selection's profit";
  /* Without a positive profit the optimum is 0, so any bound that is not negative holds. */
  if (check->fault || !model->has_positive) return 0;
  Prover prover = {.model = model, .seed = request.seed};
  TRY(CheckSlack(&prover, certificate, scaled, fmin(request.wanted, request.tolerated), check));
  ASSERT(check->bound >= certificate->bound);
  if (!(check->bound <= request.tolerated)) check->fault = "the certificate's matrix is not positive semidefinite";
  return 0;
}

/* Two Lanczos tests. The first asks whether the certificate's margin covers this test's rounding too, as most do. If
 * not, the second finds a shift that is enough, whatever the slack and however soon a halt comes. */
static int ShiftByLanczosInTime(Prover *prover, const Multipliers *certificate, uint64_t seed, double *shift) {
  SCOPED_SLACK(slack);
  TRY(SlackCreate(prover->model, certificate, SLACK_BALANCED, prover->halt, &slack));
  const LanczosPlan plans[] = {{.goal = RoundingShift(&slack, 0, EXPECTED_STEPS), .steps = EXPECTED_STEPS},
                               {.goal = 0, .settle = true, .steps = MOST_STEPS}};
  *shift = INFINITY;
  for (int k = 0; k < 2 && *shift > 0; k++) {
    EigenvalueBounds bounds;
    RandomTest test = NextRandomTest(prover);
    test.key = HashPair(test.key, seed);
    TRY(BoundLowestEigenvalue(&slack, plans[k], test, &bounds));
    const double deficit = -bounds.lower;
    *shift = fmin(*shift, fmax(0, deficit + RoundingShift(&slack, deficit, bounds.steps)));
  }
  return 0;
}

/* A small instance's bound must rest on a factorisation, so one that does replaces a lower one that does not. */
static int FactoriseAgain(Prover *prover, Multipliers *certificate) {
  double shift;
  TRY(LeastShift(PROOF_CHOLESKY, prover, certificate, certificate->bound, &shift));
  if (shift == 0) prover->best.multipliers.bound = INFINITY;
  KeepIfBest(prover, certificate, shift, PROOF_CHOLESKY);
  return 0;
}

static int TestAgain(Prover *prover, Multipliers *certificate, uint64_t seed) {
  double shift;
  if (certificate->bound >= prover->best.multipliers.bound) return 0;
  TRY(TotalScaling(prover->model, certificate));
  TRY(ShiftByLanczosInTime(prover, certificate, seed, &shift));
  KeepIfBest(prover, certificate, shift, PROOF_EIGENSOLVER);
  return 0;
}

int ProveAgain(Prover *prover, Multipliers *certificate, uint64_t seed, bool *confirmed) {
  IN_STAGE(Certify);
  const Model *model = prover->model;
  bool sound, scaled;
  TRY(CheckNumbers(model, certificate, &sound, &scaled));
  if (sound && scaled && model->total_size > 0) {
    if (model->items <= CHOLESKY_ITEMS)
      TRY(FactoriseAgain(prover, certificate));
    else
      TRY(TestAgain(prover, certificate, seed));
  }
  const double rise = prover->best.multipliers.bound - certificate->bound;
  *confirmed = sound && rise <= resumed_share * certificate->bound;
  return 0;
}
