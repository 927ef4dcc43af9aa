/* Keeps the lines above a table's header, and finds those that look like data. */
#include "io/text/title.h"

#include "io/text/amount.h"
#include "io/text/fields.h"

/* Wider than any real row, and small enough that the longest title takes 64 MiB. */
enum { KEPT_LINE_BYTES = 1 << 16 };

int AddTitleLine(Title *title, Span line) {
  const size_t length = Length(line) < KEPT_LINE_BYTES ? Length(line) : KEPT_LINE_BYTES;
  return AppendLetters(title->pool, &title->lines, (Span){line.start, line.start + length});
}

static bool HasNumberAt(Span line, char delimiter, int64_t place) {
  for (int64_t k = 0; k < place; k++) {
    const char *end = FieldEnd(line, delimiter);
    if (end == line.end) return false;
    line.start = end + 1;
  }
  const Span field = Trim((Span){line.start, FieldEnd(line, delimiter)});
  return LooksLikeAmount(Trim(Unquote(field)));
}

SkippedRows FindSkippedRows(const Title *title, char delimiter, int64_t place, bool skip_comments) {
  SkippedRows rows = {0};
  int64_t start = 0;
  for (int64_t number = 1; start < title->lines.used; number++) {
    const Span line = LettersAt(&title->lines, start);
    start += (int64_t)Length(line) + 1;
    if (skip_comments && StartsWith(Trim(line), "#")) continue;
    if (!HasNumberAt(line, delimiter, place)) continue;
    if (rows.count == 0) rows = (SkippedRows){.line = number, .start = Excerpt(Trim(line))};
    rows.count++;
  }
  return rows;
}
