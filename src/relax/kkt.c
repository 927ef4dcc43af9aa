/* Measures the iterate's KKT residues and holds them against the tolerance. */
#include "relax/kkt.h"

int UpdateResidues(Relaxation *run, bool certified) {
  const Point *point = &run->point;
  if (!run->at_binary_optimum) TRY(PointMultipliers(point, &run->multipliers));
  const ResidueRequest request = {.view = PointView(point),
                                  .multipliers = &run->multipliers,
                                  .value = point->value,
                                  .tight = point->tight,
                                  .certified = certified,
                                  .decides = run->settings.stop == STOP_KKT,
                                  .tolerance = run->settings.kkt_tolerance};
  TRY(MeasureResidues(&run->prover, request, &run->residues));
  run->has_residues = true;
  return 0;
}

int StopIfResiduesAreSmall(Relaxation *run, bool certified) {
  TRY(UpdateResidues(run, certified));
  const Residues residues = run->residues;
  const double largest = fmax(fmax(residues.primal, residues.gap), residues.dual + residues.dual_doubt);
  if (largest < run->settings.kkt_tolerance)
    run->stop_reason = RELAX_CONVERGED;
  else
    run->has_residues = false; /* the point will move on */
  return 0;
}
