/* Items' names, and the way from a name back to its item. */
#ifndef SQK_IO_TEXT_NAMES_H
#define SQK_IO_TEXT_NAMES_H

#include "core/pool.h"
#include "io/text/span.h"

typedef struct {
  uint32_t hash;
  int32_t position; /* the item + 1; 0 in a free slot */
  char start[24];   /* of the name, padded with zeros: most look-ups then miss the cache once, not three times */
} NameSlot;

/* Start from {.pool = pool}. */
typedef struct {
  Pool *pool;
  int64_t count, slot_count, letter_room, start_room;
  char *letters;   /* the names in order, each terminated */
  int64_t *starts; /* of each name, then of the next to come */
  NameSlot *slots;
} Names;

/* The name must be new. */
int NamesAdd(Names *names, Span name);
/* The item, or -1. */
int64_t NamesFind(const Names *names, Span name);
/* Valid until the next name is added. */
static inline Span NameOf(const Names *names, int64_t item) {
  return (Span){names->letters + names->starts[item], names->letters + names->starts[item + 1] - 1};
}

/* With a zero byte after each. */
static inline Span AllNames(const Names *names) {
  return names->count ? (Span){names->letters, names->letters + names->starts[names->count]} : SpanOf("");
}

#endif
