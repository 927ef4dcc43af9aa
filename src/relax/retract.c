/* The Newton retraction of the paper's Section 5.1. Rows are normalised exactly, which leaves Newton's method one
 * unknown. */
#include "relax/retract.h"

#include <math.h>

#include "core/profile.h"
#include "core/random.h"
#include "linalg/dense.h"

/* Of |w| - 1: the first is aimed at, the second is enough where rounding stops the descent. */
static const double aimed_error = 2e-14, acceptable_error = 1e-11;
/* Newton's method mostly takes two or three passes; entering from afar takes damped steps, each halved until it gains.
 */
enum { NEWTON_PASSES = 14, ENTRY_ROUNDS = 300, ENTRY_HALVINGS = 30 };
/* A Newton step that must be damped below this is given up, and the caller shortens its own. */
static const double least_damping = 0.02;

/* U_i(t) = normalise(U_i + 2 length step_i + t c_i normal Pi_i), with U from `previous`. */
typedef struct {
  const Block *step;
  double length;
  const Row *normal;
  bool uniform; /* c_i is 1 for every item with a weight, not a_i / metric_i */
} Path;

/* Adds the tile's share of a'R to `load`, and of dw/dt to `rate`. */
ALWAYS_INLINE void MoveTileRows(int quads, Point *point, const Path *path, double t, int64_t first, int count,
                                Quad *load, Quad *rate) {
  const Quad *normal = path->normal->quad;
  const void *step = path->step ? path->step->data : NULL;
  const bool single = path->step && path->step->shape.single;
  Quad y[MAX_QUADS], n[MAX_QUADS], tile_load[MAX_QUADS], tile_rate[MAX_QUADS];
  for (int c = 0; c < quads; c++) {
    tile_load[c] = (Quad){0};
    tile_rate[c] = (Quad){0};
  }
  for (int64_t i = first; i < first + count; i++) {
    const Quad *from = (const Quad *)point->previous.data + i * quads;
    const double a = point->model->weights[i];
    const double share = path->uniform ? a > 0 : a * point->inverse_metric[i];
    Quad across = {0}, yn = {0};
    y[0] = 2 * from[0] - E1_QUAD(0);
    Quad un = y[0] * normal[0];
    for (int c = 1; c < quads; c++) {
      y[c] = 2 * from[c];
      un += y[c] * normal[c];
    }
    const double alignment = SUM_QUAD(un);
    for (int c = 0; c < quads; c++) {
      n[c] = share * (normal[c] - alignment * y[c]);
      y[c] += t * n[c];
      if (step) y[c] += 2 * path->length * LOAD_QUAD(step, single, i * quads + c);
      across += y[c] * y[c] * (1 - E1_QUAD(c));
      yn += y[c] * n[c];
    }
    const double y1 = y[0][0];
    const double sideways = SUM_QUAD(across);
    const double inverse = 1 / sqrt(sideways + y1 * y1 + TINY_DIVISOR);
    const double radial = SUM_QUAD(yn) * inverse * inverse;
    const double u1 = y1 * inverse;
    /* x = (1 + u1)/2, in a form that does not cancel near 0 or 1. */
    const double near_end = sideways * inverse * inverse / (2 + 2 * fabs(u1));
    const double x = u1 <= 0 ? near_end : 1 - near_end;
    for (int c = 0; c < quads; c++) {
      const Quad r = inverse / 2 * y[c] * (1 - E1_QUAD(c)) + x * E1_QUAD(c);
      ((Quad *)point->factor.data)[i * quads + c] = r;
      tile_load[c] += a * r;
      tile_rate[c] += a * inverse * (n[c] - radial * y[c]);
    }
  }
  for (int c = 0; c < quads; c++) {
    load[c] += tile_load[c];
    rate[c] += tile_rate[c];
  }
}

FOR_EACH_PROCESSOR static void MoveTile(Point *point, const Path *path, double t, int64_t first, Quad *sums) {
  const int quads = PointQuads(point);
  WITH_QUADS(quads, MoveTileRows, point, path, t, first, TileRows(first, point->model->rows), sums, sums + quads);
}

/* An acceptable error is pursued while each pass leaves at most the first share of it. A failed step is cut to the
 * second. */
static const double worthwhile_share = 0.25, shortening = 0.25;

typedef struct {
  double t, error, slope; /* |w| - 1 and its derivative */
} Trial;

static int MoveTo(Point *point, const Path *path, double t, Trial *trial) {
  const int64_t stride = point->factor.shape.stride;
  double sums[2 * MAX_RANK];
  memset(sums, 0, 2 * (size_t)stride * sizeof *sums);
  for (int64_t first = 0; first < point->model->rows; first += TILE) MoveTile(point, path, t, first, (Quad *)sums);
  TRY(SumDoubles(point->model->team, sums, 2 * stride));
  for (int k = 0; k < stride; k++) point->w.at[k] = 2 * sums[k] - (k == 0);
  point->excess = Dot(point->rank, sums, sums) - sums[0];
  const double norm = sqrt(Dot(point->rank, point->w.at, point->w.at));
  *trial = (Trial){t, 4 * point->excess / (norm + 1),
                   Dot(point->rank, point->w.at, sums + stride) / fmax(norm, TINY_DIVISOR)};
  return 0;
}

int MoveRows(Point *point, const Block *step, double length) {
  static const Row none;
  Trial trial;
  return MoveTo(point, &(Path){.step = step, .length = length, .normal = &none, .uniform = true}, 0, &trial);
}

int Retract(Point *point, const Block *step, double length, const Row *normal, bool *success) {
  IN_EVENT(Retract);
  *success = true;
  if (!point->tight) return MoveRows(point, step, length);
  const Path path = {.step = step, .length = length, .normal = normal};
  Trial best, last;
  TRY(MoveTo(point, &path, 0, &best));
  last = best;
  double damping = 1;
  for (int pass = 1;
       pass < NEWTON_PASSES && fabs(last.error) > aimed_error && best.slope > 0 && damping > least_damping; pass++) {
    TRY(MoveTo(point, &path, best.t - damping * best.error / best.slope, &last));
    if (fabs(last.error) <= acceptable_error && fabs(last.error) > worthwhile_share * fabs(best.error)) break;
    if (fabs(last.error) < fabs(best.error)) {
      best = last;
      damping = 1;
    } else {
      damping *= shortening;
    }
  }
  *success = fabs(last.error) <= acceptable_error;
  return 0;
}

/* One damped Newton step, in which no row turns by more than 45 degrees. From outside the rows turn against w. From
 * inside they turn towards e1, where all items are in and the row is broken, until w itself points the way. */
static int EnterStep(Point *point, double *error, bool *moved) {
  Row normal = point->w;
  const double norm = sqrt(Dot(point->rank, normal.at, normal.at));
  const bool raise = norm < 1 && normal.at[0] < 0.5;
  for (int k = 0; k < point->rank; k++) normal.at[k] = raise ? k == 0 : normal.at[k] / norm;
  const Path path = {.normal = &normal, .uniform = true};
  Trial start, trial;
  PointLeave(point);
  TRY(MoveTo(point, &path, 0, &start));
  const double t = raise || start.slope <= 0 ? 1 : fmax(-1, fmin(1, -start.error / start.slope));
  *moved = false;
  for (int attempt = 0; attempt < ENTRY_HALVINGS && !*moved; attempt++) {
    TRY(MoveTo(point, &path, ldexp(t, -attempt), &trial));
    *moved = fabs(trial.error) < fabs(start.error) || (raise && trial.error < 0);
  }
  if (!*moved) TRY(MoveTo(point, &path, 0, &trial));
  *error = fabs(trial.error);
  return 0;
}

int EnterVariety(Point *point, bool *success) {
  IN_EVENT(Retract);
  double error = 2 * fabs(point->excess);
  bool moved = true;
  for (int round = 0; round < ENTRY_ROUNDS && moved && error > aimed_error; round++)
    TRY(EnterStep(point, &error, &moved));
  *success = error <= acceptable_error;
  return 0;
}

int Perturb(Point *point, uint64_t key, int first_column, double size) {
  PointLeave(point);
  for (int64_t i = 0; i < point->model->rows; i++) {
    Random random = RandomStream(key, (uint64_t)(point->model->first + i));
    for (int k = first_column; k < point->rank; k++) BlockRow(&point->previous, i)[k] += size / 2 * RandomBell(&random);
  }
  return MoveRows(point, NULL, 0);
}
