/* The iterate: a factor R on the paper's variety, and its multipliers.
 *
 * With U = 2R - e e1' and w = 2a'R - e1', the constraints are |U_i| = 1 for each row and, if the knapsack row is held
 * tight, |w| = 1. Pi_i removes U_i from a row, and N_i = a_i w Pi_i is the one normal direction that couples the rows:
 *
 *   l = <2CR Pi, N> / <N, N>,    m_i = (2CR)_i . U_i - l a_i (U_i . w),    gradient = 2CR Pi - l N. */
#ifndef SQK_RELAX_POINT_H
#define SQK_RELAX_POINT_H

#include "certify/span.h"

/* How far rounding moves the weight a'v of a selection, and the excess of a point that is on the knapsack row. */
#define WEIGHT_ROUNDING 1e-14
#define EXCESS_ROUNDING 1e-13
/* Keeps a divisor from being zero, and is too small to change any other. */
#define TINY_DIVISOR 1e-300

typedef struct {
  Model *model;
  int rank;
  bool tight;          /* the knapsack row is held as an equality; else it is left out */
  bool preconditioned; /* inner products weigh row i by 1/p_i, not by 1 */
  Block factor;        /* R */
  Block previous;      /* where the current step started */

  /* Kept current by whatever moves the factor. */
  Row w;
  double excess; /* a'Xa - a'x = (|w|^2 - 1)/4 */

  /* From PointEvaluate. */
  Block cr;               /* the product CR */
  double value;           /* <C, RR'> */
  double binary_distance; /* |R - v e1'| for the nearest binary v */
  double factor_norm;
  double knapsack_estimate;  /* of l */
  double *along, *alignment; /* (2CR)_i . U_i and U_i . w */

  /* From PointAccept. */
  double knapsack;              /* l */
  double *multipliers, *scales; /* m, and the rows' scales p of certify/multipliers.h */
  double *inverse_metric;       /* 1/p, or ones */
  double total_scale;           /* the sum of p */
  Pool pool;
} Point;

/* All collective. */

int PointCreate(Model *model, bool preconditioned, Point *point);
void PointDestroy(Point *point);
/* Keeps the factor's leading columns and pads them with zeros; the other blocks lose their contents. */
int PointSetRank(Point *point, int rank);
/* Sets w and the excess, after the factor was written directly. */
int PointMeasureLoad(Point *point);
/* One product with C. Leaves what PointAccept set, so that a trial point can be given up. */
int PointEvaluate(Point *point);
int PointAccept(Point *point);
/* Evaluates and accepts a point that is not a step away from the last. `previous` loses its contents. */
int PointRefresh(Point *point);
/* The point's multipliers, with l raised to 0 if it is negative. */
int PointMultipliers(const Point *point, Multipliers *multipliers);

static inline int PointQuads(const Point *point) { return point->factor.shape.stride / QUAD; }
static inline FactorView PointView(const Point *point) { return (FactorView){&point->factor, &point->cr, point->rank}; }
/* Copies the factor to `previous`. Not collective. */
void PointRemember(Point *point);
/* The same before a jump, where CR makes room for it. */
void PointLeave(Point *point);
/* Goes back to `previous`, which loses its contents, and evaluates and accepts it. */
int PointRevert(Point *point);

#endif
