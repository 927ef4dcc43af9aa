/* The three cases of Algorithm 1's Step 2. */
#include "relax/non_regular.h"

#include "core/profile.h"
#include "relax/escape.h"
#include "relax/start.h"

/* An escape that lets the knapsack row go may lead back to it; this many are enough. */
enum { MOST_RELEASES = 4 };

static int AdoptAsOptimum(const BinaryPoint *binary) {
  Relaxation *run = binary->run;
  run->point.tight = binary->row != ROW_SLACK;
  TRY(SetBinary(&run->point, binary->v));
  TRY(ResetAfterJump(run));
  run->at_binary_optimum = true;
  return 0;
}

/* A point with room to spare is regular, so Step 1 leaves it by itself. */
static bool CanEscape(const BinaryPoint *binary) {
  const bool goes_in_circles = !binary->rising.found && binary->run->policy.row_releases >= MOST_RELEASES;
  return binary->row != ROW_SLACK && !(binary->ceiling >= 0) && !goes_in_circles;
}

int CertifyOrEscape(Relaxation *run, RoundingRule rule, BinaryOutcome *outcome) {
  IN_EVENT(BinaryTest);
  SCOPED_POOL(scratch);
  BinaryPoint binary;
  bool proved, halted, escaped;
  *outcome = BINARY_UNTOUCHED;
  TRY(RoundIterate(run, &scratch, &binary));

  /* Case 1: the rounded point is not feasible. Nor is there news in one that has failed before, or earns too little. */
  if (!binary.fits || (int64_t)binary.hash == run->policy.tested_binary) return 0;
  TRY(EvaluateBinaryPoint(&binary));
  const double as_good = run->point.value - run->settings.gap * fabs(run->point.value);
  if (rule == TEST_IF_AS_GOOD && binary.value < as_good) return 0;

  /* Case 2: it is optimal. */
  TRY(MaximisePhi(&binary));
  TRY(ProveBinaryPoint(&binary, &proved));
  if (proved) {
    *outcome = BINARY_OPTIMAL;
    return AdoptAsOptimum(&binary);
  }
  TRY(HaltAgreed(run->model->team, run->halt, &halted));
  if (halted) return 0;
  run->policy.tested_binary = (int64_t)binary.hash;

  /* Case 3: it is not. */
  if (!CanEscape(&binary)) return 0;
  TRY(Escape(&binary, &escaped));
  *outcome = escaped ? BINARY_ESCAPED : BINARY_RESTORED;
  return 0;
}
