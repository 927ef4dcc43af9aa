/* The three cases of Algorithm 1's Step 2. The paper's Case 1 has every rounding that is off the variety; here one
 * that fits with room to spare is tested too, since it may be the optimum. */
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

static bool CanEscape(const BinaryPoint *binary) {
  if (binary->row == ROW_SLACK) return false; /* the point is regular, so Step 1 leaves it by itself */
  if (binary->ceiling >= 0) return false;     /* phi is not known to stay negative, so there may be no direction */
  if (binary->run->point.rank > binary->run->settings.inner_rank_limit) return false; /* no room for its blocks */
  const bool lets_row_go = !binary->rising.found;
  return !lets_row_go || binary->run->policy.row_releases < MOST_RELEASES;
}

int CertifyOrEscape(Relaxation *run, RoundingRule rule, BinaryOutcome *outcome) {
  IN_EVENT(BinaryTest);
  SCOPED_POOL(scratch);
  BinaryPoint binary;
  bool proved, halted, escaped;
  *outcome = BINARY_UNTOUCHED;
  TRY(RoundIterate(run, &scratch, &binary));

  /* Case 1: the rounded point is not feasible. */
  if (!binary.fits) return 0;

  /* The test is dear, so it is spared for a point that has just failed it, or that earns too little. */
  if ((int64_t)binary.hash == run->policy.tested_binary) return 0;
  TRY(EvaluateBinaryPoint(&binary));
  const double as_good = run->point.value - run->settings.gap * fabs(run->point.value);
  if (rule == TEST_IF_AS_GOOD && binary.value < as_good) return 0;

  /* Case 2: it is optimal. Its certificate closes the gap, on which StopIfSolved ends the run. */
  TRY(MaximisePhi(&binary));
  TRY(ProveBinaryPoint(&binary, &proved));
  if (proved) {
    *outcome = BINARY_OPTIMAL;
    return AdoptAsOptimum(&binary);
  }
  TRY(HaltAgreed(run->model->team, run->halt, &halted));
  if (halted) return 0;
  run->policy.tested_binary = (int64_t)binary.hash;

  /* Case 3: it is not optimal. */
  if (!CanEscape(&binary)) return 0;
  TRY(Escape(&binary, &escaped));
  *outcome = escaped ? BINARY_ESCAPED : BINARY_RESTORED;
  return 0;
}
