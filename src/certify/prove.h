/* From multipliers to a certificate. Nothing else in sqk makes a bound. */
#ifndef SQK_CERTIFY_PROVE_H
#define SQK_CERTIFY_PROVE_H

#include "certify/enclosure.h"

/* Up to here a bound rests on a Cholesky factorisation, which takes a twentieth of a second at this size. */
enum { CHOLESKY_ITEMS = 2000 };

/* Keeps the lowest bound proved so far. */
typedef struct {
  Model *model;
  const Halt *halt;
  uint64_t seed;
  int64_t draws; /* of start vectors */
  Certificate best;
} Prover;

int ProverCreate(Model *model, const Halt *halt, uint64_t seed, Pool *pool, Prover *prover);
uint64_t FreshKey(Prover *prover);

/* All collective. The multipliers have l >= 0. */

/* Repairs by -plan.goal and encloses the lowest eigenvalue that results: from 0 on, that repair was enough. Either way
 * a bound follows, which is kept if it is the best. */
int ProveByEnclosure(Prover *prover, const Multipliers *multipliers, EnclosurePlan plan, Enclosure *enclosure);
/* Keeps the bound of a repair by `shift` if the factorisation confirms it and it is the best. */
int ProveByCholesky(Prover *prover, const Multipliers *multipliers, double shift, bool *proved);
/* The bound by diagonal dominance, which makes sure that there is one. */
int ProveByDominance(Prover *prover);
/* Up to CHOLESKY_ITEMS, puts the best bound on a factorisation, raising it if that is what it takes. */
int ConfirmBest(Prover *prover);

/* The shift that covers the rounding in forming the slack, in `steps` products with it, and in the repair. */
double RoundingShift(const Slack *slack, double shift, int64_t steps);

#endif
