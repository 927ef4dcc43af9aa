/* The relative gap, as results report it and as verify recomputes it. */
#ifndef SQK_SOLVER_GAP_H
#define SQK_SOLVER_GAP_H

#include "problem/model.h"

/* Both numbers are in the user's units. */
static inline double GapTo(const Model *model, double bound, double value) {
  if (bound <= 0 || BothVanish(model, bound * model->scale, value * model->scale)) return 0;
  return fmax(0, (bound - value) / bound);
}

#endif
