/* The dual multipliers that make up a certificate. For any u, m and l >= 0,
 * with b = (m + l a)/2 and K = diag(m) + l aa' - C,
 *
 *     S = [u -b'; -b K]  positive semidefinite   proves   x'Cx <= u  for every selection that fits.
 *
 * Multipliers that miss this are repaired by a shift s: m += s omega, u += s sum(omega)/2, for any positive omega. */
#ifndef SQK_CERTIFY_MULTIPLIERS_H
#define SQK_CERTIFY_MULTIPLIERS_H

#include "problem/model.h"

typedef struct {
  double *items;        /* m */
  double knapsack;      /* l */
  double bound;         /* u */
  double *scaling;      /* omega */
  double total_scaling; /* its sum */
} Multipliers;

typedef enum { PROOF_NONE, PROOF_EIGENSOLVER, PROOF_CHOLESKY } ProofKind;

/* Repaired multipliers, and how S was shown to be semidefinite. */
typedef struct {
  Multipliers multipliers;
  ProofKind proof;
} Certificate;

int MultipliersAllocate(const Model *model, Pool *pool, Multipliers *multipliers);
/* Sets u and omega from m and l, for a factor whose first column is x[0], x[stride], ... Collective. */
int CompleteMultipliers(const Model *model, const double *x, int64_t stride, Multipliers *multipliers);
/* Multipliers that need no iteration and no repair, by diagonal dominance. Exact if C >= 0 and all fits. Collective. */
int DominantMultipliers(const Model *model, Multipliers *multipliers);
/* p, the size of each row's curvature m - diag(C), kept away from zero. Collective. */
int RowScales(const Model *model, const double *item_multipliers, double *scales, double *total);

/* Sets total_scaling. Collective. */
int TotalScaling(const Model *model, Multipliers *multipliers);

/* What a shift adds to the bound. */
static inline double ShiftCost(const Multipliers *multipliers, double shift) {
  return shift * multipliers->total_scaling / 2;
}
static inline double ShiftedBound(const Multipliers *multipliers, double shift) {
  return multipliers->bound + ShiftCost(multipliers, shift);
}
void Repair(const Model *model, const Multipliers *from, double shift, Multipliers *repaired);
/* Repairs into new arrays, and takes the rows' scales p for the scaling. Whether S is semidefinite does not depend on
 * the scaling, but under omega the fractional items crowd the spectrum near zero, and Lanczos needs ten times the
 * steps. Collective. */
int RepairAndRescale(const Model *model, const Multipliers *from, double shift, Pool *pool, Multipliers *repaired);
const char *ProofName(ProofKind proof);

#endif
