/* The rank bounds of the paper's Section 4.1, and the rank that sparse graphs are seen to need. */
#include "relax/rank_bounds.h"

/* The rank of the paper's experiments, and the least that its escapes need. */
enum { PAPER_RANK = 20, LEAST_RANK = 3 };

/* On random sparse graphs the optimal rank is about twice the cube root of sum(min(x, 1 - x)); a little more is faster.
 */
static const double rank_per_root = 2.2;

int SufficientRank(int64_t items) { return (int)fmin(MAX_RANK, ceil(sqrt(2.0 * (double)(items + 1))) + 2); }

/* Rank 2 + k is enough for bandwidth k. The default starts from one vector register, which costs no more than rank 2.
 */
int FirstRank(const Model *model, const RelaxSettings *settings) {
  if (settings->fixed_rank) return PetscMin(settings->fixed_rank, settings->rank_limit);
  const int structural = (int)PetscMin(SufficientRank(model->items), PetscMax(LEAST_RANK, 2 + model->bandwidth));
  const bool as_published = settings->method == METHOD_BB || settings->stop == STOP_KKT;
  const int usual = as_published ? PAPER_RANK : LANES;
  return PetscMin(PetscMin(structural, usual), settings->rank_limit);
}

int FittedRank(const Model *model, const RelaxSettings *settings, double fractionality) {
  const int rank = PetscMin(StrideOfRank((int)(rank_per_root * cbrt(fractionality))), settings->rank_limit);
  const bool adaptive = !settings->fixed_rank && settings->stop == STOP_GAP && model->bandwidth + 2 > rank;
  return adaptive && rank > NARROW_RANK ? rank : 0;
}
