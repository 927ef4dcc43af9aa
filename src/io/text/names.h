/* Items' names, and the way from a name back to its item. */
#ifndef SQK_IO_TEXT_NAMES_H
#define SQK_IO_TEXT_NAMES_H

#include "io/text/letters.h"

typedef struct {
  uint32_t hash;
  int32_t position; /* the item + 1; 0 in a free slot */
  char start[24];   /* of the name, padded with zeros: most look-ups then miss the cache once, not three times */
} NameSlot;

/* Start from {.pool = pool}. */
typedef struct {
  Pool *pool;
  int64_t count, slot_count, start_room;
  Letters letters;
  int64_t *starts; /* of each name, then of the next to come */
  NameSlot *slots;
} Names;

/* The name must be new. */
int NamesAdd(Names *names, Span name);
/* The item, or -1. */
int64_t NamesFind(const Names *names, Span name);
/* Valid until the next name is added. */
static inline Span NameOf(const Names *names, int64_t item) {
  const char *bytes = names->letters.bytes;
  return (Span){bytes + names->starts[item], bytes + names->starts[item + 1] - 1};
}

/* With a zero byte after each. */
static inline Span AllNames(const Names *names) {
  const Letters *letters = &names->letters;
  return names->count ? (Span){letters->bytes, letters->bytes + letters->used} : SpanOf("");
}

#endif
