/* The inner loops of a node's relaxation, in single precision and in one version for each instruction set.
 *
 * They ascend the augmented Lagrangian
 *
 *     sum(linear_i v_i . e1) + sum over pairs(coupling_ij v_i . v_j) - sum over bands(m_k . r_k) - r'Pr / 2,
 *
 * where band k has the multiplier m_k and the residual  r_k = sum(b_ki v_i) + width_k t_k + offset_k e1,  with a slack
 * row t_k in the unit ball. The loops keep the forces w = m + Pr current in place of the residuals. */
#ifndef SQK_EXACT_NODE_SWEEP_H
#define SQK_EXACT_NODE_SWEEP_H

#include "exact/node/iterate.h"

typedef struct {
  float linear;
  float band[BANDS];  /* b */
  float force[BANDS]; /* Pb: what a move of the row does to the forces */
  float inertia;      /* b'Pb, which takes the row's own part out of the forces, and any damping */
} RowTerms;

/* A product's places among the near couplings, and its own step. */
typedef struct {
  int32_t places[2];
  float step;
  float lowest;  /* of its multiplier */
  float applied; /* the multiplier that the couplings have now */
  float value;   /* (e1 +- v_i) . (e1 +- v_j), which is 4 times the product */
} ProductTerms;

/* Rows of a sparse matrix. Each is padded with zeros to a multiple of PADDING, the most that a kernel takes at a time.
 */
enum { PADDING = 4 };

typedef struct {
  int64_t *offsets;
  int32_t *partners; /* times the width */
  float *values;
  int64_t room;
} Couplings;

/* Most items of a large sub-problem are all but in or out, and their rows hardly move. Those rest, while the active
 * ones are swept several times in the field of the others. */
typedef struct {
  int32_t size, width;
  float *rows;
  RowTerms *terms;
  int32_t *order; /* the active items, and then the resting ones */
  int32_t active_count;
  Couplings all;    /* by item; not set if none rests */
  Couplings near;   /* by place in the order: an active item's pairs with active ones, and then its products */
  int64_t *middles; /* where those pairs end */
  float *fields;    /* by place in the order: the pull of the resting rows */

  _Alignas(64) float multipliers[BANDS][WIDEST_ROW];
  float forces[BANDS][WIDEST_ROW], slacks[BANDS][WIDEST_ROW];
  RowTerms slack_terms[BANDS];
  float offset[BANDS];

  Product *products;
  ProductTerms *product_terms;
  int64_t product_count;
  float *plain_linear; /* without the products' part */
  float product_share, band_share;
} Lagrangian;

typedef struct {
  /* Moves each active row to its best place in turn, and then the bands' multipliers. */
  void (*sweep)(Lagrangian *lagrangian);
  /* Moves the resting rows if asked to, and sets the fields. */
  void (*renew_fields)(Lagrangian *lagrangian, bool move);
  /* Moves the products' multipliers, and puts them into the couplings and linear terms. */
  void (*update_products)(Lagrangian *lagrangian);
  /* Sets each v_i . gradient_i and the gradient's norm, without inertia. Returns the first two sums above. */
  double (*evaluate)(const Lagrangian *lagrangian, float *along, float *norms);
  /* Sets the residuals from scratch. */
  void (*residuals)(const Lagrangian *lagrangian, float residuals[BANDS][WIDEST_ROW]);
} SweepKernels;

/* Idle multipliers and the sideways parts of settled rows decay into subnormal numbers, which many processors handle a
 * hundred times more slowly. Between these two calls such numbers count as 0. No proof is computed there. */
unsigned BeginFlushingToZero(void);
void EndFlushingToZero(unsigned before);

/* For the set that ChooseKernels picks. */
const SweepKernels *ChooseSweepKernels(void);

#endif
