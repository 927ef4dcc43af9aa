#include "certify/check.h"

#include "certify/factorise.h"
#include "certify/prove.h"
#include "core/machine.h"
#include "core/profile.h"
#include "core/random.h"

static const double rounding_share = 1e-7;
/* Larger numbers in a certificate for entries of about 1 could overflow. */
static const double largest = 1e100;
enum { MOST_STEPS = 400000 };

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

static int ShiftByEnclosure(Slack *slack, double trial, uint64_t key, double *shift) {
  Enclosure enclosure;
  TRY(EncloseLowestEigenvalue(slack, (EnclosurePlan){.goal = -trial, .steps = MOST_STEPS, .key = key}, &enclosure));
  *shift = enclosure.lower >= -trial ? RoundingShift(slack, trial, enclosure.steps) - enclosure.lower : INFINITY;
  return 0;
}

static int ChooseMethod(const Model *model, ProofKind *method) {
  int64_t fits = model->items <= CHECK_CHOLESKY_ITEMS &&
                 16 * pow((double)model->items + 1, 2) / (model->team.size > 1 ? 1 : 2) < FreeMemoryBytes();
  fits = -fits;
  TRY(MaxIntegers(model->team, &fits, 1));
  *method = fits ? PROOF_CHOLESKY : PROOF_EIGENSOLVER;
  return 0;
}

/* A first trial allows for rounding. If that allowance is too large a part of the bound, a second must do without. */
static int CheckUnderScaling(Model *model, Multipliers *certificate, CertificateCheck *check, bool *holds) {
  SCOPED_SLACK(slack);
  TRY(TotalScaling(model, certificate));
  TRY(SlackCreate(model, certificate, SLACK_BALANCED, NULL, &slack));
  const double tolerance = fmax(rounding_share * certificate->bound, ZeroLevel(model));
  double trial = RoundingShift(&slack, 0, PetscMin(model->items / 8, 1000)), shift = INFINITY;
  for (uint64_t attempt = 0; attempt < 2; attempt++) {
    if (check->method == PROOF_CHOLESKY)
      TRY(ShiftByCholesky(&slack, trial, &shift));
    else
      TRY(ShiftByEnclosure(&slack, trial, HashPair(BitsOf(certificate->bound), attempt), &shift));
    if (!isfinite(shift) || ShiftCost(certificate, shift) <= tolerance) break;
    trial -= shift;
  }
  *holds = ShiftCost(certificate, shift) <= tolerance;
  if (*holds) check->bound += ShiftCost(certificate, fmax(shift, 0));
  return 0;
}

int CheckCertificate(Model *model, Multipliers *certificate, CertificateCheck *check) {
  IN_STAGE(Certify);
  bool sound, scaled, holds = false;
  *check = (CertificateCheck){.bound = certificate->bound};
  TRY(ChooseMethod(model, &check->method));
  TRY(CheckNumbers(model, certificate, &sound, &scaled));
  if (!sound)
    return check->fault = "the certificate has a number that is not finite, or a negative knapsack multiplier", 0;
  if (certificate->bound < 0) return check->fault = "the bound is below the empty selection's profit", 0;
  if (model->total_size == 0) return 0;
  if (scaled) TRY(CheckUnderScaling(model, certificate, check, &holds));
  if (holds) return 0;
  /* A bad scaling can drown a sound certificate in rounding. */
  TRY(RowScales(model, certificate->items, certificate->scaling, &certificate->total_scaling));
  TRY(CheckUnderScaling(model, certificate, check, &holds));
  if (!holds) check->fault = "the certificate's matrix is not positive semidefinite";
  return 0;
}
