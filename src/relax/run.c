#include "relax/run.h"

/* The rest of the gap is kept for the margins. */
static const double usable_share = 0.92;

bool IsFeasible(const Point *point) {
  return point->tight || point->excess <= 1e-13 || point->model->total_weight <= 1;
}

bool GapIsClosed(const Relaxation *run) {
  const double bound = run->prover.best.multipliers.bound, value = run->point.value;
  return IsFeasible(&run->point) &&
         (bound - value <= run->settings.gap * bound || BothVanish(run->model, bound, value));
}

double AllowedShift(const Relaxation *run, const Multipliers *multipliers, double value) {
  const double zero = ZeroLevel(run->model);
  const double room = fabs(value) <= zero / 2 ? zero / 2 : run->settings.gap * value;
  return (value + usable_share * room - multipliers->bound) / ShiftCost(multipliers, 1);
}

int Resettle(Relaxation *run) {
  RelaxState *state = &run->state;
  TRY(PointRefresh(&run->point));
  state->radius = 0;
  state->idle_steps = 0;
  state->best_stationarity = INFINITY;
  state->best_value = run->point.value;
  state->headway_products = run->model->profits.block_products;
  run->memory.valid = run->exact = run->has_residues = false;
  return 0;
}
