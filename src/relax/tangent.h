/* The gradient at a point, and the preconditioner  P = diag(p) + |l| aa'  on its tangent space.
 *
 * For rows Z in the spheres' tangent spaces, the part of P's inverse times Z that is tangent to the knapsack row too
 * is  (Z_i - a_i zeta Pi_i) / p_i,  for one r-vector zeta that follows from  s = sum(a_i Z_i / p_i)  through the
 * r x r matrix  A = sum(a_i^2 Pi_i / p_i). */
#ifndef SQK_RELAX_TANGENT_H
#define SQK_RELAX_TANGENT_H

#include "relax/point.h"

typedef struct {
  bool single;         /* the blocks' precision */
  Block h, z;          /* after Linearise, h is half the gradient */
  Block unit, d, step; /* for the preconditioned method alone; see InnerBlocks */
  void *scalars;

  double *coupling, *factorised; /* A, and the Cholesky factor of I + |l| A */
  Row normal;                    /* the direction of the retraction */
  Row normal_image;              /* (I + |l| A)^-1 A w */
  Row gradient_sum;              /* s for Z = h */
  double gradient_over_p;        /* sum(|h_i|^2 / p_i) */
  double gradient_norm;          /* Frobenius, of the whole gradient */
  double decrement;              /* <h, P^-1 h>: about what a step can still gain */
  double *tile;
  Pool pool;
} Tangent;

/* Allocates the blocks if the point's width or `single` has changed. Collective. */
int Linearise(const Point *point, bool single, Tangent *tangent);
void TangentDestroy(Tangent *tangent);

/* Applies the preconditioner to Z = h + a_i extra Pi_i, given h's sums s and sum(|h_i|^2 / p_i): the result is
 * (h_i - a_i zeta Pi_i) / p_i. Returns its squared norm under P. `extra` may be NULL. */
double Precondition(const Point *point, const Tangent *tangent, const double *s, double h_over_p, const double *extra,
                    double *zeta);

#endif
