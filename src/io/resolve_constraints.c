/* Joins the constraints of the options to those of a problem. Process 0 does the work, since it holds the names. */
#include "io/resolve_constraints.h"
#include "io/share_constraints.h"
#include "io/text/conflicts.h"

static int AddStated(ConstraintList *list, const Constraints *stated) {
  list->constraints.minimize = stated->minimize;
  list->constraints.constant = stated->constant;
  if (stated->counted) AddCount(list, stated->least, stated->most);
  for (int64_t i = 0; stated->demands && i < list->items; i++) TRY(AddDemand(list, i, stated->demands[i]));
  for (int64_t k = 0; k < stated->conflict_count; k++) {
    const Conflict conflict = stated->conflicts[k];
    if (conflict.item < conflict.partner) TRY(AddConflict(list, conflict.item, conflict.partner));
  }
  return 0;
}

static int AddDemands(ConstraintList *list, const Directory *directory, const TextList *words, int demand) {
  for (int64_t k = 0; k < words->count; k++) {
    const Span word = Trim(SpanOf(words->values[k]));
    int64_t item;
    TRY(FindNameOrIndex(directory, list->items, word, &item));
    if (item >= 0) {
      TRY(AddDemand(list, item, demand));
      continue;
    }
    RefuseNameOrIndex(directory, list->items, word);
    const char *hint = memchr(word.start, ',', Length(word)) ? "; repeat the option for each item" : "";
    return BAD_INPUT("--%s: %s%s", demand == DEMAND_INCLUDE ? "include" : "exclude", ErrorMessage(), hint);
  }
  return 0;
}

static int AddNamed(ConstraintList *list, const SqkProblem *problem, const SqkOptions *options) {
  SCOPED_POOL(scratch);
  if (options->include.count == 0 && options->exclude.count == 0 && !options->conflicts) return 0;
  Directory directory;
  TRY(DirectoryOf(&scratch, problem->items, problem->origin.names, &directory));
  TRY(AddDemands(list, &directory, &options->include, DEMAND_INCLUDE));
  TRY(AddDemands(list, &directory, &options->exclude, DEMAND_EXCLUDE));
  return options->conflicts ? ParseConflicts(options, &directory, list) : 0;
}

static int Collect(ConstraintList *list, const SqkProblem *problem, const SqkOptions *options) {
  TRY(AddStated(list, &problem->constraints));
  if (options->minimize) list->constraints.minimize = true;
  if (options->count.given) AddCount(list, options->count.least, options->count.most);
  TRY(AddNamed(list, problem, options));
  FinishConstraints(list);
  return 0;
}

int ResolveConstraints(const SqkProblem *problem, const SqkOptions *options, Pool *pool, Constraints *constraints) {
  SCOPED_POOL(scratch);
  const Team team = problem->team;
  ConstraintList list = {.pool = &scratch, .items = problem->items};
  TRY(Agree(team.comm, team.rank == 0 ? Collect(&list, problem, OptionsOrDefaults(options)) : 0));
  return ShareConstraints(team, problem->items, &list.constraints, pool, constraints);
}

const char *ConstraintPhrase(const Constraints *constraints) {
  if (constraints->minimize) return "costs to minimise";
  if (constraints->counted) return "a count of items";
  if (constraints->demands) return "items that must be in or out";
  if (constraints->conflict_count > 0) return "conflicts";
  return constraints->constant != 0 ? "a constant in its objective" : NULL;
}
