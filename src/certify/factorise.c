/* Gathers a slack on process 0 and factorises it, for a proof or for the costs of flipping items. */
#include "certify/factorise.h"

#include <math.h>

#include "core/profile.h"
#include "linalg/dense.h"
#include "linalg/triangle.h"

typedef struct {
  int32_t row, column;
  double value;
} Term;

/* The slack's terms other than l vv'. Process 0 adds its own to the triangle; the others list theirs for sending. */
typedef struct {
  Triangle *triangle;
  Term *terms;
  int64_t count;
} Terms;

static void AddTerm(Terms *terms, int64_t row, int64_t column, double value) {
  if (terms->triangle) {
    *EntryOf(*terms->triangle, row, column) += value;
  } else {
    terms->terms[terms->count] = (Term){.row = (int32_t)row, .column = (int32_t)column, .value = value};
    terms->count++;
  }
}

static void AddRow(const Slack *slack, const double *scales, int64_t i, double shift, Terms *terms) {
  const Model *model = slack->model;
  const SqkProblem *problem = model->kept;
  const int64_t item = model->first + i;
  const double scale = slack->scales[i];
  AddTerm(terms, item, item, slack->diagonal[i] * scale * scale + shift);
  AddTerm(terms, item, model->items, slack->border[i] * scale * slack->corner_scale);
  for (int64_t k = problem->offsets[i]; k < problem->offsets[i + 1]; k++) {
    const int64_t other = problem->columns[k];
    if (other >= item) break; /* the other item's row adds this pair */
    AddTerm(terms, other, item, -model->scale * problem->values[k] * scale * scales[other]);
  }
}

static int StartTerms(const Slack *slack, const double *scales, const double *weights, Pool *pool, Triangle *triangle,
                      Terms *terms) {
  const Model *model = slack->model;
  *terms = (Terms){0};
  if (model->team.rank > 0) return ALLOCATE(pool, model->profits.entries + 2 * model->rows, terms->terms);
  double *spike;
  TRY(ALLOCATE(pool, model->items + 1, spike));
  for (int64_t j = 0; j < model->items; j++) spike[j] = weights[j] * scales[j];
  spike[model->items] = slack->corner_weight * slack->corner_scale;
  terms->triangle = triangle;
  return TriangleOfRankOne(model->items + 1, slack->knapsack, spike, pool, triangle);
}

/* Process 0 gets slack + shift I and factorises it; only there can it be `definite`. Everyone gets all the scales. */
static int WriteOutAndFactorise(const Slack *slack, double shift, Pool *pool, Triangle *triangle, double **scales,
                                bool *definite) {
  const Model *model = slack->model;
  double *weights;
  int64_t *counts, count;
  Terms terms;
  Term *arrived;
  TRY(GatherAll(model->team, pool, slack->scales, model->rows, sizeof **scales, scales, NULL));
  TRY(GatherAll(model->team, pool, model->weights, model->rows, sizeof *weights, &weights, NULL));
  TRY(ALLOCATE(pool, model->team.size, counts));
  TRY(Agree(model->team.comm, StartTerms(slack, *scales, weights, pool, triangle, &terms)));
  for (int64_t i = 0; i < model->rows; i++) AddRow(slack, *scales, i, shift, &terms);
  counts[0] = terms.count;
  TRY(SendToAll(model->team, pool, terms.terms, counts, sizeof *arrived, &arrived, &count));
  *definite = false;
  if (!terms.triangle) return 0;
  for (int64_t k = 0; k < count; k++) AddTerm(&terms, arrived[k].row, arrived[k].column, arrived[k].value);
  AddTerm(&terms, model->items, model->items, slack->corner * slack->corner_scale * slack->corner_scale + shift);
  *definite = FactoriseTriangle(model->profits.kernels.doubles, *triangle);
  return 0;
}

int FactoriseSlack(const Slack *slack, double shift, Factorisation *factorisation) {
  IN_EVENT(Cholesky);
  SCOPED_POOL(scratch);
  Triangle triangle = {0};
  double *scales;
  double error = -1; /* stays negative unless the factorisation succeeds */
  bool definite;
  TRY(WriteOutAndFactorise(slack, shift, &scratch, &triangle, &scales, &definite));
  TRY(Agree(slack->model->team.comm, definite ? FactorError(triangle, &error) : 0));
  TRY(MaxDoubles(slack->model->team, &error, 1));
  *factorisation = (Factorisation){.definite = error >= 0, .error = error};
  return 0;
}

/* A selection z in +-1 coordinates earns at most u - z'Sz. With z0 = 1 and z_i = +-1 given, the least z'Sz is a
 * quadratic form in the inverse of the 2 x 2 part of S's inverse, here in the shape of a Schur complement. */
static int CostsFromFactor(const Slack *slack, Triangle factor, const double *scales, double *costs) {
  SCOPED_POOL(scratch);
  const int64_t last = slack->model->items;
  const int64_t order = last + 1;
  double *inverse;
  TRY(ALLOCATE(&scratch, order * order, inverse));
  for (int64_t i = 0; i < order; i++)
    for (int64_t j = i; j < order; j++) inverse[i * order + j] = *EntryOf(factor, i, j);
  if (!InvertFactor((int)order, inverse)) return 0;
  const double corner = inverse[order * order - 1];
  const double z0 = 1 / slack->corner_scale;
  for (int64_t i = 0; i < last; i++) {
    const double *row = inverse + i * order;
    const double freedom = Dot((int)(last - i), row + i, row + i);
    const double centre = row[last] / corner * z0;
    for (int side = 0; side < 2; side++) {
      const int sign = 2 * side - 1; /* z_i: out, then in */
      costs[2 * i + side] = pow(sign / scales[i] - centre, 2) / freedom / 4;
    }
  }
  return 0;
}

int FlipCosts(Model *model, const Certificate *certificate, double *costs) {
  IN_EVENT(FlipCosts);
  SCOPED_POOL(scratch);
  SCOPED_SLACK(slack);
  Triangle factor = {0};
  double *scales, *all;
  bool definite;
  TRY(SlackCreate(model, &certificate->multipliers, SLACK_BALANCED, NULL, &slack));
  TRY(WriteOutAndFactorise(&slack, 0, &scratch, &factor, &scales, &definite));
  TRY(ALLOCATE(&scratch, 2 * model->items, all));
  TRY(Agree(model->team.comm, definite ? CostsFromFactor(&slack, factor, scales, all) : 0));
  TRY(MPI_Bcast(all, 2 * (int)model->items, MPI_DOUBLE, 0, model->team.comm));
  memcpy(costs, all + 2 * model->first, 2 * (size_t)model->rows * sizeof *costs);
  return 0;
}
