/* The paper's method for Step 1: gradient ascent with alternating Barzilai-Borwein steps and the non-monotone line
 * search of Zhang and Hager, on the same product and retraction as the trust region. */
#include "relax/retract.h"
#include "relax/steps.h"

/* The customary constants of this line search. */
static const double sufficient_share = 1e-4, shortening = 0.2, forgetting = 0.85;
enum { SHORTENINGS = 20 };
/* A length stays within these multiples of the natural one, whatever the secant says. */
static const double shortest = 1e-12, longest = 1e12;

enum { SS, SY, YY, SECANT_SUMS };

/* s is the last move and y the last fall in h; tangent.z holds the h before. */
FOR_EACH_PROCESSOR static void SumSecants(const Relaxation *run, double *sums) {
  const Lanes *now = run->point.factor.data, *before = run->point.previous.data;
  const Lanes *h = run->tangent.h.data, *old_h = run->tangent.z.data;
  Lanes ss = {0}, sy = {0}, yy = {0};
  for (int64_t k = 0; k < run->model->rows * run->point.factor.shape.stride / LANES; k++) {
    const Lanes s = now[k] - before[k], y = old_h[k] - h[k];
    ss += s * s;
    sy += s * y;
    yy += y * y;
  }
  sums[SS] = SUM_LANES(ss);
  sums[SY] = SUM_LANES(sy);
  sums[YY] = SUM_LANES(yy);
}

static int ChooseLength(Relaxation *run, double *length) {
  const Point *point = &run->point;
  const double natural = (double)run->model->items / point->total_scale;
  *length = run->policy.radius > 0 ? run->policy.radius : natural;
  if (!run->line_search.valid) {
    run->line_search.reference = Merit(point);
    run->line_search.weight = 1;
    return 0;
  }
  double sums[SECANT_SUMS];
  SumSecants(run, sums);
  TRY(SumDoubles(run->model->team, sums, SECANT_SUMS));
  if (sums[SY] != 0) *length = run->work.iterations % 2 ? sums[SS] / fabs(sums[SY]) : fabs(sums[SY]) / sums[YY];
  *length = fmax(shortest * natural, fmin(*length, longest * natural));
  return 0;
}

int BarzilaiBorweinStep(Relaxation *run) {
  Point *point = &run->point;
  Tangent *tangent = &run->tangent;
  const double slope = tangent->gradient_norm * tangent->gradient_norm / 2;
  double length;
  TRY(ChooseLength(run, &length));
  PointRemember(point);
  bool accepted = false;
  for (int k = 0; k < SHORTENINGS && !accepted; k++) {
    if (k > 0) length *= shortening;
    TRY(Retract(point, &tangent->h, length, &tangent->normal, &accepted));
    if (accepted) TRY(PointEvaluate(point));
    accepted =
        accepted && Merit(point) + ValueNoise(point) >= run->line_search.reference + sufficient_share * length * slope;
  }
  run->line_search.valid = accepted;
  run->policy.radius = length;
  if (!accepted) return PointRevert(point);
  const double old_weight = forgetting * run->line_search.weight;
  run->line_search.weight = old_weight + 1;
  run->line_search.reference = (old_weight * run->line_search.reference + Merit(point)) / run->line_search.weight;
  const Block old_h = tangent->h;
  tangent->h = tangent->z;
  tangent->z = old_h;
  return PointAccept(point);
}
