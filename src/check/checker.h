/* The checker of proofs. It takes the instance from the rest of sqk and nothing else, so that it cannot share a fault
 * with the solver. docs/proofs.md gives the rules that it applies. */
#ifndef SQK_CHECK_CHECKER_H
#define SQK_CHECK_CHECKER_H

#include "problem/proof.h"
#include "problem/units.h"

typedef struct {
  char fault[MESSAGE_BYTES]; /* empty if the proof holds */
  bool leaves_nothing;       /* the threshold is so low that no selection can meet the constraints */
} ProofVerdict;

/* If the proof holds, every selection that meets the problem's constraints earns at most `threshold` - 1 steps, or at
 * most `rival`, which may be NULL. That is in the units of ExactProfit, and negated for costs. The processes share the
 * subtrees, and each holds the whole instance. Collective. */
int CheckProof(const SqkProblem *problem, const Proof *proof, const ExactSum *rival, ProofVerdict *verdict);

#endif
