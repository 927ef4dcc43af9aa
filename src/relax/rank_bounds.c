/* The rank bounds of the paper's Section 4.1. */
#include "relax/rank_bounds.h"

/* The rank of the paper's experiments, and the least that its escapes need. */
enum { PAPER_RANK = 20, LEAST_RANK = 3 };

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
