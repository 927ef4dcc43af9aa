#include "certify/factorise.h"

#include <float.h>
#include <math.h>

#include "core/profile.h"
#include "linalg/dense.h"

/* The entries of local row i on and right of the diagonal. `all` has every item's scale times weight, then scales. */
static void FillRow(const Slack *slack, const double *spike, const double *scales, int64_t i, double shift,
                    double *row) {
  const Model *model = slack->model;
  const SqkProblem *problem = model->kept;
  const int64_t item = model->first + i, last = model->items;
  const double scale = slack->scales[i], pull = slack->knapsack * spike[item];
  for (int64_t j = item; j < last; j++) row[j] = pull * spike[j];
  row[item] += slack->diagonal[i] * scale * scale + shift;
  for (int64_t k = problem->offsets[i + 1] - 1; k >= problem->offsets[i] && problem->columns[k] > item; k--)
    row[problem->columns[k]] -= model->scale * problem->values[k] * scale * scales[problem->columns[k]];
  row[last] = (slack->border[i] * scale + pull * slack->corner_weight) * slack->corner_scale;
}

static int CollectRows(const Model *model, double *matrix) {
  SCOPED_POOL(scratch);
  const Team team = model->team;
  int *counts, *starts;
  TRY(ALLOCATE(&scratch, team.size, counts));
  TRY(ALLOCATE(&scratch, team.size, starts));
  for (int p = 0; p < team.size; p++) {
    starts[p] = (int)model->kept->starts[p];
    counts[p] = (int)model->kept->starts[p + 1] - starts[p];
  }
  MPI_Datatype row;
  TRY(MPI_Type_contiguous((int)model->items + 1, MPI_DOUBLE, &row));
  TRY(MPI_Type_commit(&row));
  TRY(MPI_Gatherv(team.rank == 0 ? MPI_IN_PLACE : matrix, (int)model->rows, row, matrix, counts, starts, row, 0,
                  team.comm));
  return MPI_Type_free(&row);
}

/* Process 0 gets the matrix; every process gets all the items' scales. */
static int WriteOut(const Slack *slack, double shift, Pool *pool, double **matrix, double **scales) {
  const Model *model = slack->model;
  const int64_t order = model->items + 1;
  double *spike;
  TRY(GatherAll(model->team, pool, slack->scales, model->rows, sizeof **scales, scales, NULL));
  TRY(GatherAll(model->team, pool, model->weights, model->rows, sizeof *spike, &spike, NULL));
  for (int64_t j = 0; j < model->items; j++) spike[j] *= (*scales)[j];
  TRY(Agree(model->team.comm, ALLOCATE(pool, (model->team.rank == 0 ? order : model->rows) * order, *matrix)));
  for (int64_t i = 0; i < model->rows; i++) FillRow(slack, spike, *scales, i, shift, *matrix + i * order);
  TRY(CollectRows(model, *matrix));
  const double corner = slack->corner + slack->knapsack * slack->corner_weight * slack->corner_weight;
  if (model->team.rank == 0) (*matrix)[order * order - 1] = corner * slack->corner_scale * slack->corner_scale + shift;
  return 0;
}

FOR_EACH_PROCESSOR static double AddColumnSizes(int64_t count, const double *restrict column,
                                                double *restrict row_sums) {
  double sum = 0, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
  for (int64_t k = 0; k < count; k++) sum += fabs(column[k]), squares += column[k] * column[k];
  for (int64_t k = 0; k < count; k++) row_sums[k] += sum * fabs(column[k]);
  return squares;
}

/* The computed L satisfies |A - LL'| <= g |L||L'| with g about (N + 1) unit roundoffs, in any order of summation
 * (Higham, Accuracy and Stability of Numerical Algorithms, chapter 10). This takes twice that g, and for the norm of
 * |L||L'| the lesser of its trace and its largest row sum. */
static double FactorError(int64_t order, const double *factor, double *row_sums) {
  double trace = 0, largest = 0;
  for (int64_t j = 0; j < order; j++) {
    trace += AddColumnSizes(order - j, factor + j * order + j, row_sums + j);
    largest = fmax(largest, row_sums[j]);
  }
  return (double)(order + 4) * DBL_EPSILON * fmin(trace, largest);
}

int FactoriseSlack(const Slack *slack, double shift, Factorisation *factorisation) {
  IN_EVENT(Cholesky);
  SCOPED_POOL(scratch);
  const Model *model = slack->model;
  const int order = (int)model->items + 1;
  double *matrix, *scales, *row_sums, error = -1;
  TRY(WriteOut(slack, shift, &scratch, &matrix, &scales));
  TRY(ALLOCATE(&scratch, order, row_sums));
  if (model->team.rank == 0 && Cholesky(order, order, matrix)) error = FactorError(order, matrix, row_sums);
  TRY(MaxDoubles(model->team, &error, 1));
  *factorisation = (Factorisation){error >= 0, error};
  return 0;
}

/* A selection z in +-1 coordinates earns at most u - z'Sz. With z0 = 1 and z_i = +-1 given, the least z'Sz is a
 * quadratic form in the inverse of the 2 x 2 part of S's inverse, here in the shape of a Schur complement. */
static void CostsFromInverse(const Slack *slack, const double *inverse, const double *scales, double *costs) {
  const int64_t last = slack->model->items, order = last + 1;
  const double corner = inverse[order * order - 1], z0 = 1 / slack->corner_scale;
  for (int64_t i = 0; i < last; i++) {
    const double *row = inverse + i * order;
    const double freedom = Dot((int)(last - i), row + i, row + i), centre = row[last] / corner * z0;
    for (int side = 0; side < 2; side++)
      costs[2 * i + side] = pow((2 * side - 1) / scales[i] - centre, 2) / freedom / 4;
  }
}

int FlipCosts(Model *model, const Certificate *certificate, double *costs) {
  IN_EVENT(FlipCosts);
  SCOPED_POOL(scratch);
  SCOPED_SLACK(slack);
  const int order = (int)model->items + 1;
  double *matrix, *scales, *all;
  TRY(SlackCreate(model, &certificate->multipliers, SLACK_BALANCED, NULL, &slack));
  TRY(WriteOut(&slack, 0, &scratch, &matrix, &scales));
  TRY(ALLOCATE(&scratch, 2 * model->items, all));
  if (model->team.rank == 0 && Cholesky(order, order, matrix) && InvertFactor(order, matrix))
    CostsFromInverse(&slack, matrix, scales, all);
  TRY(MPI_Bcast(all, 2 * (int)model->items, MPI_DOUBLE, 0, model->team.comm));
  memcpy(costs, all + 2 * model->first, 2 * (size_t)model->rows * sizeof *costs);
  return 0;
}
