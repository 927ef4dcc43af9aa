/* Measures the primal residue, the dual residue and the gap of a factor and its multipliers. */
#include "certify/residues.h"

#include <math.h>

#include "certify/eigen.h"
#include "core/profile.h"
#include "linalg/dense.h"

/* Products for the dual residue: one Krylov cycle polishes the span's Ritz vector; a search takes many. */
enum { POLISHING_PRODUCTS = 1, SEARCHING_PRODUCTS = 400 };
/* As many as that cycle has. */
enum { POLISHING_STEPS = 16 };
/* The eigenvalue is found to this share of the tolerance on the dual residue, so that its error seldom decides. */
static const double eigenvalue_share = 0.02;

static int PrimalResidue(const Model *model, ResidueRequest request, double *residue) {
  const int rank = request.view.rank;
  ASSERT(rank <= MAX_RANK);
  double sums[MAX_RANK + 1] = {0}; /* a'R, and then |diag X - x|^2 */
  for (int64_t i = 0; i < model->rows; i++) {
    const double *row = BlockRow(request.view.factor, i);
    const double error = Dot(rank, row, row) - row[0];
    for (int k = 0; k < rank; k++) sums[k] += model->weights[i] * row[k];
    sums[rank] += error * error;
  }
  TRY(SumDoubles(model->team, sums, rank + 1));
  const double excess = Dot(rank, sums, sums) - sums[0];
  *residue = hypot(sqrt(sums[rank]), request.tight ? excess : fmax(excess, 0)) / 2;
  return 0;
}

static int FrobeniusNorm(const Slack *slack, double *norm) {
  enum { SPARSE_PART, WEIGHT_SQUARES, COUNT };
  SCOPED_POOL(scratch);
  Model *model = slack->model;
  const double l = slack->knapsack;
  double *ca; /* Ca, without C's diagonal */
  double sums[COUNT] = {0};
  TRY(ALLOCATE(&scratch, model->rows, ca));
  TRY(MultiplyByPairs(model, model->weights, ca));
  for (int64_t i = 0; i < model->rows; i++) {
    const double a = model->weights[i];
    const double d = slack->diagonal[i];
    sums[SPARSE_PART] += 2 * slack->border[i] * slack->border[i] + d * d + 2 * l * a * (d * a - ca[i]);
    sums[WEIGHT_SQUARES] += a * a;
  }
  TRY(SumDoubles(model->team, sums, COUNT));
  *norm = sqrt(
      fmax(0, pow(slack->corner, 2) + sums[SPARSE_PART] + pow(l * sums[WEIGHT_SQUARES], 2) + pow(model->pair_norm, 2)));
  return 0;
}

/* The span's Ritz vector, plus as much of a random one if there may be lower eigenvalues elsewhere. */
static int MakeStart(Prover *prover, const Slack *slack, ResidueRequest request, const SpanEstimate *span, Vec *start) {
  const Model *model = prover->model;
  TRY(SlackRandomVector(slack, FreshKey(prover), start));
  TRY(VecScale(*start, request.certified ? 0 : 1 / sqrt((double)model->items)));
  double *entries;
  TRY(VecGetArray(*start, &entries));
  for (int64_t i = 0; i < model->rows; i++)
    entries[i] += Dot(request.view.rank, BlockRow(request.view.factor, i), span->mixture.at);
  if (HoldsCorner(model)) entries[model->rows] += span->mixture.at[0];
  return VecRestoreArray(*start, &entries);
}

int MeasureResidues(Prover *prover, ResidueRequest request, Residues *residues) {
  IN_STAGE(Certify);
  IN_EVENT(Residues);
  SCOPED_SLACK(slack);
  SCOPED_VEC(start);
  SCOPED_EIGENPAIRS(pairs);
  Model *model = prover->model;
  const double one = model->scale; /* the user's 1, in the model's units */
  const double bound = request.multipliers->bound;
  *residues = (Residues){.gap = fabs(request.value - bound) / (one + fabs(request.value) + fabs(bound))};
  TRY(PrimalResidue(model, request, &residues->primal));
  double norm;
  TRY(SlackCreate(model, request.multipliers, SLACK_PLAIN, prover->halt, &slack));
  TRY(FrobeniusNorm(&slack, &norm));
  SpanEstimate span;
  TRY(EstimateOnSpan(model, request.view, request.multipliers, SLACK_PLAIN, &span));
  TRY(MakeStart(prover, &slack, request, &span, &start));
  /* Starting SLEPc takes longer than a small solve's proof, and only the paper's rule needs its residual. */
  if (request.certified && !request.decides) {
    double estimate;
    TRY(EstimateLowestEigenvalue(&slack, start, POLISHING_STEPS, &estimate));
    residues->dual = fmax(0, -fmin(estimate, span.lowest)) / (one + norm);
    return 0;
  }
  const int64_t products = request.certified ? POLISHING_PRODUCTS : SEARCHING_PRODUCTS;
  const EigenRequest lowest = {
      .count = 1, .tolerance = eigenvalue_share * request.tolerance * norm, .products = products, .start = start};
  TRY(LowestEigenpairs(&slack, lowest, &pairs));
  residues->dual = fmax(0, -fmin(pairs.values[0], span.lowest)) / (one + norm);
  residues->dual_doubt = pairs.residual / (one + norm);
  return 0;
}
