/* The three residues of Tang and Toh, for unrepaired multipliers, with C in the user's units and the capacity as 1:
 *
 *   primal = sqrt(|diag X - x|^2 + (a'Xa - a'x)^2) / 2
 *   dual   = max(0, -lowest eigenvalue of S) / (1 + |S|_F)
 *   gap    = |<C,X> - u| / (1 + |<C,X>| + |u|) */
#ifndef SQK_CERTIFY_RESIDUES_H
#define SQK_CERTIFY_RESIDUES_H

#include "certify/prove.h"
#include "certify/span.h"

typedef struct {
  double primal, dual, gap;
  double dual_doubt; /* the eigenvalue's residual, in the units of `dual` */
} Residues;

typedef struct {
  FactorView view;
  const Multipliers *multipliers;
  double value;
  bool tight;       /* the knapsack row is held as an equality; else only an excess counts */
  bool certified;   /* the slack is known to have no low eigenvalue away from the factor's span */
  bool decides;     /* whether the run stops depends on them, so dual_doubt is needed */
  double tolerance; /* of interest in `dual` */
} ResidueRequest;

/* Collective. */
int MeasureResidues(Prover *prover, ResidueRequest request, Residues *residues);

#endif
