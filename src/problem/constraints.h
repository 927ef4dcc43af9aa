/* What may be asked of a selection besides fitting the capacity. Only the exact solver can answer such questions. */
#ifndef SQK_PROBLEM_CONSTRAINTS_H
#define SQK_PROBLEM_CONSTRAINTS_H

#include <stdbool.h>
#include <stdint.h>

/* Bits. An item with both makes the problem infeasible. */
enum { DEMAND_INCLUDE = 1, DEMAND_EXCLUDE = 2 };

typedef struct {
  int32_t item, partner;
} Conflict;

/* Alike on every process. {0} asks for nothing. */
typedef struct {
  bool minimize;   /* the profits are costs */
  double constant; /* is added to every selection's profit or cost */
  bool counted;    /* the number of chosen items is from `least` to `most`; these two may contradict each other */
  int64_t least, most;
  uint8_t *demands;    /* by item; NULL if there are none */
  Conflict *conflicts; /* each once under both of its two items, sorted by item and then by partner */
  int64_t conflict_count;
} Constraints;

static inline int DemandOn(const Constraints *constraints, int64_t item) {
  return constraints->demands ? constraints->demands[item] : 0;
}

static inline bool AsksForMore(const Constraints *constraints) {
  return constraints->minimize || constraints->constant != 0 || constraints->counted || constraints->demands ||
         constraints->conflict_count > 0;
}

#endif
