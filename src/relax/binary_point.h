/* A binary point R = v e1', and its test of optimality (the paper's Section 4.2). All collective.
 *
 * If a'v is 1 or 0 the point is non-regular, and its multipliers are not unique. With q = 2v - e, and sigma = 1 for
 * a'v = 1 and -1 for a'v = 0, they form a line:
 *
 *   m(l) = 2(Cv) q - l sigma a q,     K(l) = diag m(l) + l aa' - C,     phi(l) = the lowest eigenvalue of K(l).
 *
 * Products of vectors are entrywise. v is optimal if phi(l) >= 0 for some l >= 0. Maximising phi is the dual of the
 * SDP by which the paper seeks an escaping direction; its d, alpha and beta are q, -l and phi. phi is concave, with
 * slope h'Ah at its eigenvector h, where A = aa' - sigma diag(a q). A binary point with room to spare is tested at
 * l = 0 alone. */
#ifndef SQK_RELAX_BINARY_POINT_H
#define SQK_RELAX_BINARY_POINT_H

#include "relax/run.h"

/* The values are sigma. */
typedef enum { ROW_EMPTY = -1, ROW_SLACK = 0, ROW_TIGHT = 1 } RowState;

/* The tangent of phi that one unit vector h gives. It lies above phi, also if h is no eigenvector. */
typedef struct {
  bool found;
  double at, value, slope;
  double *h;
} Cut;

typedef struct {
  Relaxation *run;
  double *v;
  bool fits;
  RowState row;
  uint64_t hash;

  double *cv; /* Cv, from EvaluateBinaryPoint, like the next */
  double value;

  Cut rising, falling; /* from MaximisePhi, like the rest: the last cuts on either side of the maximum */
  double best_at, best_phi;
  double ceiling; /* phi is nowhere higher */
} BinaryPoint;

/* The paper's Round(R): v = 1 where x >= 1/2. */
int RoundIterate(Relaxation *run, Pool *pool, BinaryPoint *binary);
int EvaluateBinaryPoint(BinaryPoint *binary);
/* Ends once phi is not negative, or is known to stay negative. */
int MaximisePhi(BinaryPoint *binary);
/* Whether the multipliers at the best l give a bound within the gap of the point's value. */
int ProveBinaryPoint(const BinaryPoint *binary, bool *proved);

#endif
