/* Forms the dual slack from multipliers, and multiplies vectors by it. */
#include "certify/slack.h"

#include <math.h>

#include "core/random.h"

/* What a product reduces over the processes. */
enum { ALONG_WEIGHTS, ALONG_BORDER, CORNER_ENTRY, WANTS_HALT, PRODUCT_SUMS };

FOR_EACH_PROCESSOR static void ScaleInput(const Slack *slack, const double *restrict x, double *restrict scaled,
                                          double *sums) {
  const int64_t rows = slack->model->rows;
  const double *weights = slack->model->weights;
  const double *scales = slack->scales;
  const double *border = slack->border;
  double along_weights = 0;
  double along_border = 0;
#pragma omp simd reduction(+ : along_weights, along_border)
  for (int64_t i = 0; i < rows; i++) {
    scaled[i] = scales[i] * x[i];
    along_weights += weights[i] * scaled[i];
    along_border += border[i] * scaled[i];
  }
  sums[ALONG_WEIGHTS] = along_weights;
  sums[ALONG_BORDER] = along_border;
}

/* On entry y holds the pairs' product. `spike` is l v' times the scaled input. */
FOR_EACH_PROCESSOR static void FinishOutput(const Slack *slack, const double *restrict scaled, double spike,
                                            double corner, double *restrict y) {
  const double *weights = slack->model->weights;
  const double *scales = slack->scales;
  const double *border = slack->border;
  const double *diagonal = slack->diagonal;
  const int64_t rows = slack->model->rows;
  for (int64_t i = 0; i < rows; i++)
    y[i] = scales[i] * (diagonal[i] * scaled[i] - y[i] + spike * weights[i] + corner * border[i]);
}

static int Apply(Slack *slack, const double *x, double *y) {
  Model *model = slack->model;
  double *scaled = model->profits.vector.data;
  double sums[PRODUCT_SUMS] = {0};
  ScaleInput(slack, x, scaled, sums);
  if (HoldsCorner(model)) sums[CORNER_ENTRY] = slack->corner_scale * x[model->rows];
  sums[WANTS_HALT] = slack->halt && HaltWanted(slack->halt);
  TRY(MultiplyByPairs(model, scaled, y));
  TRY(SumDoubles(model->team, sums, PRODUCT_SUMS));
  const double corner = sums[CORNER_ENTRY];
  const double spike = slack->knapsack * (sums[ALONG_WEIGHTS] + slack->corner_weight * corner);
  FinishOutput(slack, scaled, spike, corner, y);
  if (HoldsCorner(model))
    y[model->rows] = slack->corner_scale * (slack->corner * corner + sums[ALONG_BORDER] + spike * slack->corner_weight);
  slack->halted = sums[WANTS_HALT] > 0;
  slack->products++;
  return 0;
}

static PetscErrorCode Multiply(Mat mat, Vec x, Vec y) {
  Slack *slack;
  const double *from;
  double *to;
  TRY(MatShellGetContext(mat, &slack));
  TRY(VecGetArrayRead(x, &from));
  TRY(VecGetArrayWrite(y, &to));
  TRY(Apply(slack, from, to));
  TRY(VecRestoreArrayWrite(y, &to));
  return VecRestoreArrayRead(x, &from);
}

/* With x = (z + z0 e)/2, four times S becomes  [diag(m) - C, -Ce; -e'C, 4u - sum(m) - l - e'Ce] + l vv'  in (z, z0),
 * where v = (a, sum(a) - 1). Gershgorin's circles are taken for diag(omega)^-1 times this, which is similar to the
 * scaled matrix. */
static int Balance(Slack *slack, const Multipliers *multipliers) {
  enum { MULTIPLIERS, SIZES, BORDER_SIZES, SPIKE, SUM_COUNT };
  enum { MAGNITUDE, DEFICIT, MAX_COUNT };
  const Model *model = slack->model;
  long double sums[SUM_COUNT] = {0};
  double most[MAX_COUNT] = {[MAGNITUDE] = 0, [DEFICIT] = -INFINITY};
  for (int64_t i = 0; i < model->rows; i++) {
    const double m = multipliers->items[i];
    const double inverse = slack->scales[i] * slack->scales[i];
    slack->border[i] = -model->row_sums[i];
    sums[MULTIPLIERS] += m;
    sums[SIZES] += fabs(m);
    sums[BORDER_SIZES] += fabs(slack->border[i]);
    sums[SPIKE] += model->weights[i] * model->weights[i] * inverse;
    most[MAGNITUDE] = PetscMax(most[MAGNITUDE], (fabs(m) + 2 * (fabs(model->own[i]) + model->row_sizes[i])) * inverse);
    most[DEFICIT] =
        PetscMax(most[DEFICIT], (model->row_sizes[i] + fabs(slack->border[i]) - slack->diagonal[i]) * inverse);
  }
  TRY(SumPrecisely(model->team, sums, SUM_COUNT));
  TRY(MaxDoubles(model->team, most, MAX_COUNT));
  const double u = multipliers->bound;
  const double l = fabs(slack->knapsack);
  const double total = multipliers->total_scaling;
  slack->corner = (double)(4.0L * u - sums[MULTIPLIERS] - slack->knapsack - model->total_profit);
  slack->corner_weight = model->total_weight - 1;
  slack->corner_scale = 1 / sqrt(total);
  slack->magnitude = fmax(most[MAGNITUDE], (4 * fabs(u) + (double)sums[SIZES] + l + 2 * model->total_size) / total) +
                     l * ((double)sums[SPIKE] + pow(model->total_weight + 1, 2) / total);
  slack->floor = -fmax(most[DEFICIT], ((double)sums[BORDER_SIZES] - slack->corner) / total);
  return 0;
}

static int Fill(Slack *slack, const Multipliers *multipliers, SlackForm form) {
  const Model *model = slack->model;
  TRY(ALLOCATE(&slack->pool, model->rows, slack->diagonal));
  TRY(ALLOCATE(&slack->pool, model->rows, slack->border));
  TRY(ALLOCATE(&slack->pool, model->rows, slack->scales));
  for (int64_t i = 0; i < model->rows; i++) {
    slack->diagonal[i] = multipliers->items[i] - model->own[i];
    slack->scales[i] = form == SLACK_PLAIN ? 1 : 1 / sqrt(multipliers->scaling[i]);
    if (form == SLACK_PLAIN) slack->border[i] = -(multipliers->items[i] + slack->knapsack * model->weights[i]) / 2;
  }
  slack->corner = form == SLACK_PLAIN ? multipliers->bound : 1;
  slack->corner_scale = 1;
  return form == SLACK_BALANCED ? Balance(slack, multipliers) : 0;
}

int SlackCreate(Model *model, const Multipliers *multipliers, SlackForm form, const Halt *halt, Slack *slack) {
  SlackDestroy(slack);
  *slack = (Slack){.model = model, .knapsack = multipliers->knapsack, .halt = halt};
  TRY(Fill(slack, multipliers, form));
  const PetscInt rows = (PetscInt)model->rows + HoldsCorner(model);
  const PetscInt order = (PetscInt)model->items + 1;
  TRY(MatCreateShell(model->team.comm, rows, rows, order, order, slack, &slack->mat));
  TRY(MatShellSetManageScalingShifts(slack->mat));
  TRY(MatShellSetOperation(slack->mat, MATOP_MULT, (void (*)(void))Multiply));
  return MatSetOption(slack->mat, MAT_SYMMETRIC, PETSC_TRUE);
}

void SlackDestroy(Slack *slack) {
  MatDestroy(&slack->mat);
  PoolEmpty(&slack->pool);
}

int SlackRandomVector(const Slack *slack, uint64_t key, Vec *vector) {
  const Model *model = slack->model;
  double *entries;
  TRY(MatCreateVecs(slack->mat, vector, NULL));
  TRY(VecGetArrayWrite(*vector, &entries));
  for (int64_t i = 0; i < model->rows + HoldsCorner(model); i++) {
    Random random = RandomStream(key, (uint64_t)(model->first + i));
    entries[i] = RandomNormal(&random);
  }
  return VecRestoreArrayWrite(*vector, &entries);
}

int SlackUnscale(const Slack *slack, Vec vector, double *items, double *corner) {
  const Model *model = slack->model;
  const double *entries;
  TRY(VecGetArrayRead(vector, &entries));
  for (int64_t i = 0; i < model->rows; i++) items[i] = slack->scales[i] * entries[i];
  *corner = HoldsCorner(model) ? slack->corner_scale * entries[model->rows] : 0;
  TRY(VecRestoreArrayRead(vector, &entries));
  return SumDoubles(model->team, corner, 1);
}
