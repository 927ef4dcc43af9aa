/* The problem on a few items, with all others fixed as the selection in hand has them. */
#ifndef SQK_SELECT_CORE_H
#define SQK_SELECT_CORE_H

#include "select/selector.h"

typedef struct {
  int32_t item;  /* in the core */
  double profit; /* of the pair */
} __attribute__((packed, aligned(4))) Link;

/* A process either holds the whole core, or its own items and, for every core item, the links to those. */
typedef struct {
  Team team;
  bool whole;
  int32_t size;
  int32_t first, end; /* the items held */
  int32_t *items;     /* their indices in the problem, ascending; this and the next two cover the whole core */
  int64_t *weights;
  uint8_t *start;   /* the selection in hand */
  double *gains;    /* what each item held adds to that selection */
  int64_t *offsets; /* size + 1 */
  Link *links;
  int64_t slack; /* capacity that the selection in hand leaves */
  Pool pool;
} Core;

/* For `most_items`: whole, however many links there are. */
#define ALWAYS_WHOLE INT64_MAX
#define SCOPED_CORE(name) __attribute__((cleanup(CoreDestroy))) Core name = {0}

/* From the items here that are marked. It is whole if it has at most `most_items` and its links are few. Collective. */
int GatherCore(const Selector *selector, const uint8_t *marked, int64_t most_items, Core *core);
void CoreDestroy(Core *core);
/* Proposes the selection in hand with the core's items as in `core_chosen`. `kept` may be NULL. Collective. */
int ProposeCore(Selector *selector, const Core *core, const uint8_t *core_chosen, bool *kept);

/* A selection on a core, with exact running totals relative to the core's start. */
typedef struct {
  const Core *core;
  uint8_t *chosen;
  double *gains;  /* what each item held adds to the rest of the selection */
  double profit;  /* of a whole core only */
  int64_t excess; /* weight above the capacity */
} CoreState;

int CoreStateCreate(const Core *core, Pool *pool, CoreState *state);
void CoreStateReset(CoreState *state);
void CoreStateMoveTo(CoreState *state, const uint8_t *chosen);

static inline void Flip(CoreState *state, int32_t item) {
  const Core *core = state->core;
  const int sign = state->chosen[item] ? -1 : 1;
  double *restrict gains = state->gains;
  state->chosen[item] ^= 1;
  state->profit += sign * gains[item];
  state->excess += sign * core->weights[item];
  const Link *end = core->links + core->offsets[item + 1];
  for (const Link *link = core->links + core->offsets[item]; link < end; link++)
    gains[link->item] += sign * link->profit;
}

/* The chosen item held here that earns least for its weight, or -1. */
int32_t LeastEfficient(const CoreState *state);
/* The other item held here that would earn most for its weight, or -1. */
int32_t MostEfficient(const CoreState *state);
/* On a whole core: removes items until the rest fit, then adds, removes and swaps while that gains over `tolerance`. */
int Descend(CoreState *state, double tolerance);

#endif
