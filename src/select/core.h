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
/* Proposes the selection in hand with the core's items as in `state`. `kept` may be NULL. Collective. */
int ProposeCore(Selector *selector, const Core *core, const uint8_t *state, bool *kept);

/* A selection on a core, with exact running totals relative to the core's start. */
typedef struct {
  const Core *core;
  uint8_t *state;
  double *gains;
  double profit;  /* of a whole core only */
  int64_t excess; /* weight above the capacity */
} Walker;

int WalkerCreate(const Core *core, Pool *pool, Walker *walker);
void WalkerReset(Walker *walker);
void WalkerMoveTo(Walker *walker, const uint8_t *state);

static inline void Flip(Walker *walker, int32_t item) {
  const Core *core = walker->core;
  const int sign = walker->state[item] ? -1 : 1;
  double *restrict gains = walker->gains;
  walker->state[item] ^= 1;
  walker->profit += sign * gains[item];
  walker->excess += sign * core->weights[item];
  for (const Link *link = core->links + core->offsets[item], *end = core->links + core->offsets[item + 1]; link < end;
       link++)
    gains[link->item] += sign * link->profit;
}

/* The chosen item held here that earns least for its weight, or -1. */
int32_t LeastEfficient(const Walker *walker);
/* The other item held here that would earn most for its weight, or -1. */
int32_t MostEfficient(const Walker *walker);
/* On a whole core: removes items until the rest fit, then adds, removes and swaps while that gains over `tolerance`. */
int Descend(Walker *walker, double tolerance);

#endif
