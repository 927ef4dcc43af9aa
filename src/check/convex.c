/* Checks a semidefinite bound: adds the multipliers' terms to the profit, which gives  k + 2b'x - x'Ax,  and
 * factorises.
 *
 * With A = LL' and Lr = b, that is  k + |r|^2 - |L'x - r|^2.  The computed L and r have |A - LL'| <= g |L||L'| and
 * |b - Lr| <= g |L||r|, where g is n + 2 unit roundoffs (Higham, Accuracy and Stability of Numerical Algorithms,
 * chapters 8 and 10). So for x in {0,1}^n the identity is off by at most g (s + |r|)^2, where s is the sum of the
 * lengths of L's rows. */
#include <float.h>
#include <math.h>

#include "check/cholesky.h"
#include "check/piece.h"

/* Roundings in one entry of A or b, without those of the products. */
enum { ENTRY_ROUNDINGS = 12 };
/* Covers the terms of second order, and the rounding of the error bounds themselves. */
static const double unit_roundoff = 1.05 * DBL_EPSILON / 2;

typedef struct {
  const Piece *piece;
  Lower matrix;
  double *linear; /* b, and then r */
  long double constant;
  double size;      /* of all terms together */
  int64_t *touches; /* by item: its number of products */
  double reach;     /* s + |r| */
  long double margin;
  Pool pool;
} Quadratic;

/* Adds  factor x_i x_j  for j < i,  factor x_i,  or a number. */
static void AddPair(Quadratic *form, int32_t i, int32_t j, double factor) {
  form->matrix.rows[i][j] -= factor / 2;
  form->size += fabs(factor);
}

static void AddSingle(Quadratic *form, int32_t i, double factor) {
  form->linear[i] += factor / 2;
  form->size += fabs(factor);
}

static void AddConstant(Quadratic *form, long double term) {
  form->constant += term;
  form->size += fabs((double)term);
}

/* multiplier (high - c'x)(c'x - low) */
static int AddBand(Quadratic *form, double multiplier, const int64_t *whole, double low, double high) {
  const int32_t size = form->piece->size;
  const double total = (double)SumOf(whole, size);
  double *coefficients;
  if (multiplier == 0) return 0;
  TRY(ALLOCATE(&form->pool, size, coefficients));
  for (int32_t i = 0; i < size; i++) coefficients[i] = (double)whole[i];
  for (int32_t i = 0; i < size; i++) {
    const double factor = multiplier * coefficients[i];
    for (int32_t j = 0; j <= i; j++) form->matrix.rows[i][j] += factor * coefficients[j];
    AddSingle(form, i, factor * (low + high));
  }
  form->size += multiplier * total * total;
  AddConstant(form, -(long double)multiplier * low * high);
  return 0;
}

static int ReadBands(Trial *trial, Cursor *cursor, Quadratic *form) {
  const Piece *piece = form->piece;
  const double low = (double)PetscMax(piece->least, 0);
  const double high = (double)PetscMin(piece->most, SumOf(piece->counts, piece->size));
  const double on_weight = TakeDouble(cursor);
  const double on_count = TakeDouble(cursor);
  const double count_price = TakeDouble(cursor);
  Require(trial, on_weight >= 0 && on_count >= 0 && (count_price == 0 || low == high),
          "a semidefinite bound has a multiplier with the wrong sign");
  TRY(AddBand(form, on_weight, piece->weights, 0, (double)piece->capacity));
  TRY(AddBand(form, on_count, piece->counts, low, high));
  for (int32_t i = 0; i < piece->size; i++) AddSingle(form, i, count_price * (double)piece->counts[i]);
  AddConstant(form, -(long double)count_price * low);
  return 0;
}

static void AddProfitsAndDiagonal(Cursor *cursor, Quadratic *form) {
  const Piece *piece = form->piece;
  AddConstant(form, piece->constant);
  for (int64_t k = 0; k < piece->edge_count; k++)
    AddPair(form, piece->edges[k].high, piece->edges[k].low, (double)OrZero(piece->edges[k].profit));
  for (int32_t i = 0; i < piece->size; i++) {
    const double diagonal = TakeFloat(cursor);
    AddSingle(form, i, (double)OrZero(piece->own[i]));
    AddSingle(form, i, diagonal);
    form->matrix.rows[i][i] += diagonal;
    form->size += fabs(diagonal);
  }
}

/* Literal 2i is x_i, and 2i + 1 is 1 - x_i. */
static void ReadProduct(Trial *trial, Cursor *cursor, Quadratic *form) {
  const int64_t first = TakeWhole(cursor, 2 * (int64_t)form->piece->size - 1);
  const int64_t second = TakeWhole(cursor, first / 2 * 2 - 1);
  const double multiplier = TakeFloat(cursor);
  if (cursor->failed) return;
  const int32_t i = (int32_t)(first / 2), j = (int32_t)(second / 2);
  const bool not_i = first % 2, not_j = second % 2;
  if (!(multiplier >= 0)) {
    const Edge *edge = FindEdge(form->piece, i, j);
    Require(trial, !not_i && !not_j && edge && edge->profit == FORBIDDEN,
            "a semidefinite bound has a multiplier with the wrong sign");
  }
  AddPair(form, i, j, not_i == not_j ? multiplier : -multiplier);
  if (not_j) AddSingle(form, i, not_i ? -multiplier : multiplier);
  if (not_i) AddSingle(form, j, not_j ? -multiplier : multiplier);
  if (not_i && not_j) AddConstant(form, multiplier);
  form->touches[i]++;
  form->touches[j]++;
}

static int ReadForm(Trial *trial, Cursor *cursor, Quadratic *form) {
  TRY(AllocateLower(form->piece->size, &form->pool, &form->matrix));
  TRY(ALLOCATE(&form->pool, form->matrix.order, form->linear));
  TRY(ALLOCATE(&form->pool, form->piece->size, form->touches));
  TRY(ReadBands(trial, cursor, form));
  AddProfitsAndDiagonal(cursor, form);
  const int64_t products = TakeWhole(cursor, INT32_MAX);
  for (int64_t k = 0; k < products && !cursor->failed; k++) ReadProduct(trial, cursor, form);
  return 0;
}

static long double Dot(const double *x, const double *y, int64_t first, int64_t end) {
  long double sum = 0;
  for (int64_t k = first; k < end; k++) sum += (long double)x[k] * y[k];
  return sum;
}

static double Roundoff(const Quadratic *form) { return (form->piece->size + 2) * unit_roundoff; }

/* The error of writing the form down. The constant's terms are summed with 11 more bits. */
static double FormingError(const Quadratic *form) {
  int64_t most = 0, all = 0;
  for (int32_t i = 0; i < form->piece->size; i++) {
    most = PetscMax(most, form->touches[i]);
    all += form->touches[i];
  }
  return ((double)(ENTRY_ROUNDINGS + most) * unit_roundoff + (double)(all * LDBL_EPSILON) / 4) * form->size;
}

static int FindMargin(Trial *trial, Quadratic *form) {
  const int32_t size = form->piece->size;
  double *unused;
  TRY(ALLOCATE(&form->pool, form->matrix.order, unused));
  Require(trial, FactoriseLower(form->matrix), "a semidefinite bound's matrix is not positive definite");
  if (trial->fault) return 0;
  SubstituteForwards(form->matrix, (double *[]){form->linear, unused, unused, unused}, 4, 0);
  const long double squares = Dot(form->linear, form->linear, 0, size);
  form->reach = (double)sqrtl(squares);
  for (int32_t i = 0; i < size; i++)
    form->reach += (double)sqrtl(Dot(form->matrix.rows[i], form->matrix.rows[i], 0, i + 1));
  const double error = Roundoff(form) * form->reach * form->reach + FormingError(form);
  form->margin = form->constant + squares + error - trial->threshold;
  return 0;
}

/* With Lw = e_i, a selection has  x_i - w'r = w'(L'x - r),  which limits |L'x - r| from below. The computed w solves
 * that with L off by g |L|, which takes g s off the limit. */
static bool LosesTooMuch(const Quadratic *form, const double *w, int64_t first, int value) {
  const int32_t size = form->piece->size;
  const long double distance = fabsl(value - Dot(w, form->linear, first, size)) / sqrtl(Dot(w, w, first, size));
  const long double least = distance * (1 - Roundoff(form)) - Roundoff(form) * form->reach;
  return least > 0 && isfinite(least) && least * least > form->margin;
}

static void CheckPanel(Trial *trial, const Quadratic *form, const int32_t *map, int64_t first, double *space) {
  const int64_t order = form->matrix.order;
  double *vectors[PANEL];
  int64_t items[PANEL];
  int count = 0;
  for (int64_t i = first; i < first + PANEL && i < form->piece->size; i++)
    if (map[i] < 0) items[count++] = i;
  const int padded = (count + 3) / 4 * 4;
  for (int k = 0; k < padded; k++) {
    vectors[k] = space + k * order;
    memset(vectors[k] + first, 0, (size_t)(order - first) * sizeof *space);
    if (k < count) vectors[k][items[k]] = 1;
  }
  SubstituteForwards(form->matrix, vectors, padded, first);
  for (int k = 0; k < count; k++)
    Require(trial, LosesTooMuch(form, vectors[k], first, map[items[k]] == LEFT_OUT),
            "a semidefinite bound does not justify a fixing");
}

static int Judge(Trial *trial, Quadratic *form, Cursor *cursor, Pool *pool, int32_t **map) {
  double *space;
  TRY(ReadForm(trial, cursor, form));
  TRY(ReadMap(cursor, form->piece->size, false, pool, map));
  if (cursor->failed || trial->fault) return 0;
  TRY(FindMargin(trial, form));
  if (trial->fault) return 0;
  if (form->margin < 0) {
    *map = NULL;
    return 0;
  }
  TRY(ALLOCATE(&form->pool, PANEL * form->matrix.order, space));
  for (int64_t first = 0; first < form->matrix.order; first += PANEL) CheckPanel(trial, form, *map, first, space);
  return 0;
}

int CheckConvex(Trial *trial, const Piece *piece, Cursor *cursor, Pool *pool, int32_t **map) {
  Quadratic form = {.piece = piece};
  /* A damaged file must not ask for a huge matrix. */
  if (BytesLeft(cursor) < (int64_t)sizeof(float) * piece->size) cursor->failed = true;
  const int code = cursor->failed ? 0 : Judge(trial, &form, cursor, pool, map);
  PoolEmpty(&form.pool);
  return code;
}
