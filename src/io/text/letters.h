/* Copies of spans, which outlast the text that they came from. */
#ifndef SQK_IO_TEXT_LETTERS_H
#define SQK_IO_TEXT_LETTERS_H

#include "core/error.h"
#include "core/pool.h"
#include "io/text/span.h"

/* The copies in order, each terminated. Start from zero. They move as more are added, so each goes by its start. */
typedef struct {
  char *bytes;
  int64_t used, room;
} Letters;

/* The copy starts at the value that `used` had before. */
static inline int AppendLetters(Pool *pool, Letters *letters, Span span) {
  const int64_t used = letters->used + (int64_t)Length(span) + 1;
  TRY(RESERVE(pool, used, letters->room, letters->bytes));
  memcpy(letters->bytes + letters->used, span.start, Length(span));
  letters->bytes[used - 1] = '\0';
  letters->used = used;
  return 0;
}

static inline Span LettersAt(const Letters *letters, int64_t start) { return SpanOf(letters->bytes + start); }

#endif
