/* One pass over the node in hand with the bounds that are due, and what their files share. */
#ifndef SQK_EXACT_TREE_PASS_H
#define SQK_EXACT_TREE_PASS_H

#include "exact/tree/simplify.h"

typedef struct {
  double bounds[BOUND_KINDS]; /* infinite for those that were not taken; the relaxation's is its estimate */
  double handicap;            /* the relaxation's margin counts this many times beside a linear bound's */
  bool awaits_relaxation;     /* which will guide a search better */
  BoundKind leader;           /* BOUND_KINDS until there is one */
} Pass;

static inline double WeighedMargin(const Worker *worker, const Pass *pass, BoundKind kind) {
  /* Caps fall fast with each item that is taken, so their margin counts for less than it is too. */
  const double handicaps[BOUND_KINDS] = {[BY_LEVELS] = 1, [BY_CAPS] = 0.25, [BY_RELAXATION] = pass->handicap};
  return handicaps[kind] * fmax(pass->bounds[kind] - Cutoff(worker), 1);
}

/* Enters a bound, and says whether it is the best of the pass. */
static inline bool Leads(const Worker *worker, Pass *pass, BoundKind kind, double bound) {
  pass->bounds[kind] = bound;
  if (pass->leader == BOUND_KINDS || WeighedMargin(worker, pass, kind) < WeighedMargin(worker, pass, pass->leader))
    pass->leader = kind;
  return pass->leader == kind;
}

/* Takes note of a bound that is proved, and leaves worker->step as the map that changes nothing. Returns whether it is
 * a new low. */
static inline bool Lower(Worker *worker, double bound) {
  const bool lowers = bound < worker->label.bound;
  if (lowers) worker->label.bound = bound;
  IdentityMap(worker->sub.size, worker->step);
  return lowers;
}

/* Closes the node, or applies the map that was made for this cutoff. */
static inline int Conclude(Worker *worker, double cutoff, const char *rule) {
  if (worker->label.bound < cutoff) return Close(worker, rule);
  TRY(Reduce(worker, rule));
  return Simplify(worker);
}

/* by_split.c and by_relaxation.c: take the bound; if it leads, let it guide a search; fix what it allows. */
int UseSplit(Worker *worker, BoundKind kind, Pass *pass);
int UseRelaxation(Worker *worker, Pass *pass);

#endif
