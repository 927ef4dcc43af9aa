/* From multipliers to a certificate. Every bound from the relaxation comes through here. */
#ifndef SQK_CERTIFY_PROVE_H
#define SQK_CERTIFY_PROVE_H

#include "certify/lanczos.h"

/* Up to here a bound rests on a Cholesky factorisation, which takes a twentieth of a second at this size. */
enum { CHOLESKY_ITEMS = 2000 };

/* A factorisation's first trial allows for one rounding for every so many items; its worst case is seldom reached. */
enum { ITEMS_PER_ROUNDING = 8 };

/* The chance that any of a prover's Lanczos tests gives a wrong bound, however many it makes. */
#define RUN_RISK 1e-6

/* Keeps the lowest bound proved so far. */
typedef struct {
  Model *model;
  const Halt *halt;
  uint64_t seed;
  int64_t draws; /* of random vectors */
  int64_t tests; /* by Lanczos */
  Certificate best;
  /* If not NULL, is called now and then within a long Lanczos test, whose bound so far has been kept. See LanczosPlan.
   */
  void (*watch)(void *context, int64_t steps, double share);
  void *context;
} Prover;

int ProverCreate(Model *model, const Halt *halt, uint64_t seed, Pool *pool, Prover *prover);
uint64_t FreshKey(Prover *prover);
/* A fresh start vector, and the next part of RUN_RISK. */
RandomTest NextRandomTest(Prover *prover);
/* Keeps the multipliers, repaired by a shift that `proof` has shown to be enough, if their bound is the best. */
void KeepIfBest(Prover *prover, const Multipliers *multipliers, double shift, ProofKind proof);

/* All collective. The multipliers have l >= 0. */

/* Repairs by -plan.goal and bounds the lowest eigenvalue that results: `lower >= 0` proves the repaired slack
 * semidefinite. Either way a bound on the profit follows, which is kept if it is the best. */
int ProveByLanczos(Prover *prover, const Multipliers *multipliers, LanczosPlan plan, EigenvalueBounds *bounds);
/* Keeps the bound of a repair by `shift` if the factorisation confirms it and it is the best. */
int ProveByCholesky(Prover *prover, const Multipliers *multipliers, double shift, bool *proved);
/* The bound by diagonal dominance, which makes sure that there is one. */
int ProveByDominance(Prover *prover);
/* Up to CHOLESKY_ITEMS, puts the best bound on a factorisation, raising it if that is what it takes. */
int ConfirmBest(Prover *prover);

/* The shift that covers the rounding in forming the slack, in `steps` products with it, and in the repair. */
double RoundingShift(const Slack *slack, double shift, int64_t steps);

#endif
