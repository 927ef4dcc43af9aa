/* Sorts a program's rows into the knapsack, counts, conflicts and fixed items, and refuses any other. */
#include "io/text/rows.h"

#include <stdio.h>
#include <stdlib.h>

int AddRow(RowSet *set, const Text *text) {
  if (set->count == MAX_ROWS) return TEXT_ERROR(text, "more rows than the limit of %d", MAX_ROWS);
  TRY(RESERVE(set->pool, set->count + 1, set->room, set->rows));
  set->rows[set->count] = (Row){.lower = -INFINITY, .upper = INFINITY, .line = text->line, .name_start = -1};
  set->count++;
  return 0;
}

int NameRow(RowSet *set, int64_t row, Span name) {
  set->rows[row].name_start = set->names.used;
  return AppendLetters(set->pool, &set->names, name);
}

int AddCoefficient(RowSet *set, int64_t row, int64_t variable, double value) {
  if (value == 0) return 0;
  TRY(RESERVE(set->pool, set->coefficient_count + 1, set->coefficient_room, set->coefficients));
  set->coefficients[set->coefficient_count] = (Coefficient){(int32_t)row, (int32_t)variable, value};
  set->coefficient_count++;
  return 0;
}

static Span GivenName(const RowSet *set, int64_t row) {
  const int64_t start = set->rows[row].name_start;
  return start < 0 ? SpanOf("") : LettersAt(&set->names, start);
}

/* A row without a name goes by its position, from 1. */
static ShortText RowName(const RowSet *set, int64_t row) {
  ShortText name = Excerpt(GivenName(set, row));
  if (!*name.text) snprintf(name.text, sizeof name.text, "%" PRId64, row + 1);
  return name;
}

int RefuseRow(const RowSet *set, const Text *text, int64_t row, const char *fault) {
  return TEXT_ERROR_AT(text, set->rows[row].line, "the row '%s' %s", RowName(set, row).text, fault);
}

int RestrictItem(ConstraintList *list, int64_t item, double value, double lower, double upper) {
  if (lower > 0 || upper < 0) TRY(AddDemand(list, item, DEMAND_INCLUDE));
  if (lower > value || upper < value) TRY(AddDemand(list, item, DEMAND_EXCLUDE));
  return 0;
}

/* ---- One form for every row ---- */

/* By value too, so that repeated coefficients add up in one order. */
static int CompareCoefficients(const void *left, const void *right) {
  const Coefficient *one = left;
  const Coefficient *other = right;
  if (one->row != other->row) return one->row < other->row ? -1 : 1;
  if (one->variable != other->variable) return one->variable < other->variable ? -1 : 1;
  return (one->value > other->value) - (one->value < other->value);
}

static void MergeCoefficients(RowSet *set) {
  Coefficient *list = set->coefficients;
  if (set->coefficient_count == 0) return;
  qsort(list, (size_t)set->coefficient_count, sizeof *list, CompareCoefficients);
  int64_t kept = 0;
  int64_t k = 0;
  while (k < set->coefficient_count) {
    Coefficient sum = list[k];
    for (k++; k < set->coefficient_count && list[k].row == sum.row && list[k].variable == sum.variable; k++)
      sum.value += list[k].value;
    if (sum.value == 0) continue;
    list[kept] = sum;
    kept++;
  }
  set->coefficient_count = kept;
}

typedef enum { KIND_IDLE, KIND_FIXING, KIND_CONFLICT, KIND_COUNT, KIND_KNAPSACK, KIND_OTHER } Kind;

/* A row, negated if all its coefficients are negative. */
typedef struct {
  int64_t row, first, count; /* its coefficients are `count` from `first` on */
  double sign, lower, upper;
  bool mixed, all_ones, too_large;
} Form;

/* `first` is where the row's coefficients start, if it has any. */
static Form FormOf(const RowSet *set, int64_t row, int64_t first) {
  Form form = {.row = row, .first = first, .sign = 1, .all_ones = true};
  for (int64_t k = first; k < set->coefficient_count && set->coefficients[k].row == row; k++) {
    const double value = set->coefficients[k].value;
    if (k == first && value < 0) form.sign = -1;
    form.mixed = form.mixed || form.sign * value < 0;
    form.all_ones = form.all_ones && form.sign * value == 1;
    form.too_large = form.too_large || fabs(value) > LARGEST_NUMBER;
    form.count++;
  }
  const Row *bounds = &set->rows[row];
  form.lower = form.sign > 0 ? bounds->lower : -bounds->upper;
  form.upper = form.sign > 0 ? bounds->upper : -bounds->lower;
  return form;
}

static bool CanBeKnapsack(const Form *form) {
  return !form->mixed && !form->too_large && form->lower <= 0 && form->upper >= 0 && form->upper <= LARGEST_NUMBER;
}

static Kind KindOf(const Form *form, int64_t items) {
  if (form->lower == -INFINITY && form->upper == INFINITY) return KIND_IDLE;
  if (form->mixed) return KIND_OTHER;
  if (form->lower <= 0 && (form->upper == INFINITY || (form->count == 0 && form->upper >= 0))) return KIND_IDLE;
  if (form->count == 1) return KIND_FIXING;
  if (form->count == 2 && form->all_ones && form->lower <= 0 && floor(form->upper) == 1) return KIND_CONFLICT;
  if (form->count == items && form->all_ones) return KIND_COUNT;
  return CanBeKnapsack(form) ? KIND_KNAPSACK : KIND_OTHER;
}

/* ---- All rows together ---- */

/* The row that can be nothing else. Failing that, the one that sqk's own export names so, or the only row, so that a
 * program that is a plain knapsack stays one. Its `row` is -1 if there is none. */
static Form ChooseKnapsack(const RowSet *set, int64_t items) {
  Form named = {.row = -1};
  Form last = {.row = -1};
  int64_t active = 0;
  int64_t first = 0;
  for (int64_t row = 0; row < set->count; row++) {
    const Form form = FormOf(set, row, first);
    const Kind kind = KindOf(&form, items);
    first += form.count;
    if (kind == KIND_KNAPSACK) return form;
    if (CanBeKnapsack(&form) && Equals(GivenName(set, row), "knapsack")) named = form;
    if (kind == KIND_IDLE) continue;
    last = form;
    active++;
  }
  if (named.row < 0 && active == 1 && CanBeKnapsack(&last)) return last;
  return named;
}

static int ApplyKnapsack(Listing *listing, const Text *text, const RowSet *set, const Form *form, int64_t items) {
  if (form->row < 0) {
    listing->findings.unlimited = true;
    Remark(listing->findings.details, "no knapsack row");
    return UseUnitWeights(listing, items);
  }
  Remark(listing->findings.details, "the row '%s' is the knapsack", RowName(set, form->row).text);
  while (listing->items < items) TRY(AppendWeight(listing, 0));
  for (int64_t k = form->first; k < form->first + form->count; k++)
    listing->weights[set->coefficients[k].variable] = fabs(set->coefficients[k].value);
  return AppendCapacity(listing, text, set->rows[form->row].line, fabs(form->upper));
}

/* One beyond either end says as much as any count further out. */
static int64_t ClampCount(double count, int64_t items) { return (int64_t)fmax(-1, fmin(count, (double)items + 1)); }

static const char *FaultOf(const Form *form) {
  if (form->count == 0) return "has no variable, and cannot hold";
  if (form->mixed) return "has coefficients of both signs, which sqk cannot express";
  if (form->lower > 0) return "sets a lower limit, which sqk takes only on the number of all chosen items";
  return form->upper < 0 ? "has a negative capacity" : "has a weight or a capacity beyond the limit";
}

static int ApplyRow(const Text *text, const RowSet *set, const Form *form, ConstraintList *list) {
  const Coefficient *all = set->coefficients;
  const int64_t first = form->first;
  switch (KindOf(form, list->items)) {
    case KIND_IDLE:
      return 0;
    case KIND_FIXING:
      return RestrictItem(list, all[first].variable, fabs(all[first].value), form->lower, form->upper);
    case KIND_CONFLICT:
      return AddConflict(list, all[first].variable, all[first + 1].variable);
    case KIND_COUNT:
      AddCount(list, ClampCount(ceil(form->lower), list->items), ClampCount(floor(form->upper), list->items));
      return 0;
    case KIND_KNAPSACK:
      return RefuseRow(set, text, form->row,
                       "is a second knapsack; sqk takes one, a count of all items, and rows x + y <= 1");
    default:
      return RefuseRow(set, text, form->row, FaultOf(form));
  }
}

int ApplyRows(Listing *listing, const Text *text, RowSet *set, ConstraintList *list) {
  MergeCoefficients(set);
  const Form knapsack = ChooseKnapsack(set, list->items);
  TRY(ApplyKnapsack(listing, text, set, &knapsack, list->items));
  int64_t first = 0;
  for (int64_t row = 0; row < set->count; row++) {
    const Form form = FormOf(set, row, first);
    first += form.count;
    if (row != knapsack.row) TRY(ApplyRow(text, set, &form, list));
  }
  FinishConstraints(list);
  listing->constraints = list->constraints;
  return 0;
}
