/* Copies of spans, which outlast the text that they came from. */
#ifndef SQK_IO_TEXT_LETTERS_H
#define SQK_IO_TEXT_LETTERS_H

#include "core/pool.h"
#include "io/text/span.h"

/* The copies in order, each terminated. Start from zero. They move as more are added, so each goes by its start. */
typedef struct {
  char *bytes;
  int64_t used, room;
} Letters;

/* The copy starts at the value that `used` had before. */
int AppendLetters(Pool *pool, Letters *letters, Span span);

static inline Span LettersAt(const Letters *letters, int64_t start) { return SpanOf(letters->bytes + start); }

#endif
