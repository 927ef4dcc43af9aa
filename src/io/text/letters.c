/* Appends a span to a growing list of terminated copies. */
#include "io/text/letters.h"

#include "core/error.h"

int AppendLetters(Pool *pool, Letters *letters, Span span) {
  const int64_t used = letters->used + (int64_t)Length(span) + 1;
  TRY(RESERVE(pool, used, letters->room, letters->bytes));
  memcpy(letters->bytes + letters->used, span.start, Length(span));
  letters->bytes[used - 1] = '\0';
  letters->used = used;
  return 0;
}
