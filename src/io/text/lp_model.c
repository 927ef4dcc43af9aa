/* Makes the binary variables of an LP file items, and removes the two other kinds that writers add: a fixed variable,
 * which carries a constant, and one that stands in a single row, which makes that row a range. */
#include "io/text/lp_model.h"

/* Pyomo fixes the variable for its constant by a row, and not by its bounds. This also counts the variables' uses. */
static int FixByRows(LpModel *model, const Text *text) {
  const RowSet *set = &model->rows;
  const Coefficient *list = set->coefficients;
  for (int64_t k = 0; k < set->coefficient_count; k++) {
    const bool is_first = k == 0 || list[k - 1].row != list[k].row;
    const bool is_last = k + 1 == set->coefficient_count || list[k + 1].row != list[k].row;
    const Row *row = &set->rows[list[k].row];
    Variable *variable = &model->variables[list[k].variable];
    variable->uses++;
    if (!is_first || !is_last || variable->integer || row->lower != row->upper || list[k].value != 1) continue;
    if (row->lower < variable->lower || row->lower > variable->upper)
      return RefuseRow(set, text, list[k].row, "fixes a variable outside its bounds");
    variable->lower = row->lower;
    variable->upper = row->lower;
  }
  return 0;
}

static void MarkObjective(LpModel *model) {
  for (int64_t k = 0; k < model->objective.count; k++) {
    const HeldProfit term = model->objective.list[k];
    if (term.i != NO_VARIABLE) model->variables[term.i].in_objective = true;
    if (term.j != NO_VARIABLE) model->variables[term.j].in_objective = true;
  }
}

static bool IsItem(const Variable *variable) {
  return variable->binary || (variable->integer && variable->lower > -1 && variable->upper < 2);
}

static bool IsRemovable(const Variable *variable) {
  const bool whole = !variable->integer || variable->lower == floor(variable->lower);
  if (variable->lower == variable->upper) return isfinite(variable->lower) && whole;
  return !variable->integer && !variable->in_objective && variable->uses <= 1 && variable->lower < variable->upper;
}

static int NumberItems(LpModel *model, const Text *text, Listing *listing, int64_t *items) {
  TRY(ALLOCATE(listing->pool, model->names.count, listing->names));
  *items = 0;
  for (int64_t k = 0; k < model->names.count; k++) {
    Variable *variable = &model->variables[k];
    const Span name = NameOf(&model->names, k);
    variable->item = IsItem(variable) ? *items : -1;
    if (variable->item >= 0) {
      listing->names[*items] = name.start;
      *items += 1;
    } else if (!IsRemovable(variable)) {
      return TEXT_ERROR_AT(text, variable->line, "the variable '%s' is not binary; sqk needs it listed under Binary",
                           Excerpt(name).text);
    }
  }
  return 0;
}

/* A variable that is no item is fixed, and so a factor. */
static int ListTerm(const LpModel *model, const Text *text, const Listing *listing, HeldProfit term, double *constant) {
  const int32_t factors[2] = {term.i, term.j};
  int64_t items[2];
  int count = 0;
  for (int k = 0; k < 2 && factors[k] != NO_VARIABLE; k++) {
    const Variable *variable = &model->variables[factors[k]];
    items[count] = variable->item;
    if (variable->item >= 0)
      count++;
    else
      term.profit *= variable->lower;
  }
  if (count == 0) *constant += term.profit;
  if (!(fabs(term.profit) <= LARGEST_NUMBER && fabs(*constant) <= LARGEST_NUMBER))
    return TEXT_ERROR_AT(text, term.line, "this term is beyond the limit of %g", LARGEST_NUMBER);
  return count == 0 ? 0 : AddProfit(listing, items[0], items[count - 1], term.profit, term.line);
}

/* Moves the terms of removed variables into their rows' bounds. */
static int RenumberRows(LpModel *model, const Text *text) {
  RowSet *set = &model->rows;
  int64_t kept = 0;
  for (int64_t k = 0; k < set->coefficient_count; k++) {
    Coefficient term = set->coefficients[k];
    const Variable *variable = &model->variables[term.variable];
    if (variable->item >= 0) {
      term.variable = (int32_t)variable->item;
      set->coefficients[kept] = term;
      kept++;
      continue;
    }
    Row *row = &set->rows[term.row];
    const double at_lower = term.value * variable->lower;
    const double at_upper = term.value * variable->upper;
    row->lower -= fmax(at_lower, at_upper);
    row->upper -= fmin(at_lower, at_upper);
    if (isnan(row->lower) || isnan(row->upper)) return RefuseRow(set, text, term.row, "asks for an infinite sum");
  }
  set->coefficient_count = kept;
  return 0;
}

static int RestrictByBounds(const LpModel *model, ConstraintList *list) {
  for (int64_t k = 0; k < model->names.count; k++) {
    const Variable *variable = &model->variables[k];
    if (variable->item >= 0) TRY(RestrictItem(list, variable->item, 1, variable->lower, variable->upper));
  }
  return 0;
}

/* It may as well be an item that was left out of the section Binary. */
static int WarnOfSlack(const LpModel *model, const Text *text, Listing *listing) {
  for (int64_t k = 0; k < model->names.count; k++) {
    const Variable *variable = &model->variables[k];
    if (variable->item >= 0 || variable->uses == 0 || variable->lower == variable->upper) continue;
    return WARN_AT(listing, text, variable->line,
                   "the variable '%s' is not binary, and like any other such is read as the slack of its row",
                   Excerpt(NameOf(&model->names, k)).text);
  }
  return 0;
}

int ListLpModel(LpModel *model, const Text *text, Listing *listing) {
  int64_t items;
  MarkObjective(model);
  TRY(FixByRows(model, text));
  TRY(NumberItems(model, text, listing, &items));
  TRY(BeginProfits(listing, text, items, model->objective.count));
  ConstraintList list = {.pool = listing->pool, .items = items};
  list.constraints.minimize = model->minimize;
  listing->findings.repeats = REPEATS_ADD;
  for (int64_t k = 0; k < model->objective.count; k++)
    TRY(ListTerm(model, text, listing, model->objective.list[k], &list.constraints.constant));
  TRY(RestrictByBounds(model, &list));
  TRY(RenumberRows(model, text));
  TRY(WarnOfSlack(model, text, listing));
  TRY(WarnOfEncoding(listing, text, AllNames(&model->names)));
  return ApplyRows(listing, text, &model->rows, &list);
}
