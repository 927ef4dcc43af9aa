/* Compares, trims and quotes spans, and checks that they are UTF-8. */
#include "io/text/span.h"

#include <stdio.h>
#include <strings.h>
#include <utf8proc.h>

bool StartsWith(Span span, const char *prefix) {
  const size_t length = strlen(prefix);
  return Length(span) >= length && strncasecmp(span.start, prefix, length) == 0;
}

bool Equals(Span span, const char *word) { return Length(span) == strlen(word) && StartsWith(span, word); }

bool IsOneOf(Span span, const char *const *words) {
  for (; *words; words++)
    if (Equals(span, *words)) return true;
  return false;
}

bool SkipPrefix(Span *span, const char *prefix) {
  if (!StartsWith(*span, prefix)) return false;
  span->start += strlen(prefix);
  return true;
}

size_t BlankLength(Span span) {
  static const char *const spaces[] = {u8"\u00a0", u8"\u2009", u8"\u200b", u8"\u202f", u8"\u3000", u8"\ufeff", NULL};
  if (IsEmpty(span)) return 0;
  if ((unsigned char)*span.start < 0x80) return IsBlank(*span.start);
  for (const char *const *space = spaces; *space; space++)
    if (StartsWith(span, *space)) return strlen(*space);
  return 0;
}

Span Trim(Span span) {
  for (;;) {
    const size_t length = BlankLength(span);
    if (length == 0) break;
    span.start += length;
  }
  while (!IsEmpty(span)) {
    const char *last = span.end - 1;
    while (last > span.start && IsContinuationByte(*last)) last--;
    if (!BlankLength((Span){last, span.end})) break;
    span.end = last;
  }
  return span;
}

const char *FindAfterBlank(Span span, char mark) {
  for (size_t k = 1; k < Length(span); k++)
    if (span.start[k] == mark && IsBlank(span.start[k - 1])) return span.start + k;
  return span.end;
}

Span Unquote(Span span) {
  const bool quoted = Length(span) >= 2 && (*span.start == '"' || *span.start == '\'') && span.end[-1] == *span.start;
  return quoted ? (Span){span.start + 1, span.end - 1} : span;
}

bool IsAscii(Span span) {
  unsigned char bits = 0;
  for (const char *c = span.start; c < span.end; c++) bits |= (unsigned char)*c;
  return bits < 0x80;
}

bool IsDigits(Span span) {
  for (const char *c = span.start; c < span.end; c++)
    if (!IsDigit(*c)) return false;
  return !IsEmpty(span);
}

int64_t WholeOf(Span span) {
  enum { MOST_DIGITS = 18 }; /* that always fit an int64_t */
  if (!IsDigits(span) || Length(span) > MOST_DIGITS) return -1;
  int64_t value = 0;
  for (const char *c = span.start; c < span.end; c++) value = 10 * value + (*c - '0');
  return value;
}

size_t ValidLength(Span span) {
  const utf8proc_uint8_t *bytes = (const utf8proc_uint8_t *)span.start;
  size_t valid = 0;
  while (valid < Length(span)) {
    utf8proc_int32_t character;
    const utf8proc_ssize_t left = (utf8proc_ssize_t)(Length(span) - valid);
    const utf8proc_ssize_t length = bytes[valid] < 0x80 ? 1 : utf8proc_iterate(bytes + valid, left, &character);
    if (length < 0) break;
    valid += (size_t)length;
  }
  return valid;
}

ShortText Excerpt(Span span) {
  ShortText excerpt;
  const size_t most = sizeof excerpt.text - sizeof "...";
  const size_t length = ValidLength(Length(span) > most ? (Span){span.start, span.start + most} : span);
  snprintf(excerpt.text, sizeof excerpt.text, "%.*s%s", (int)length, span.start, length < Length(span) ? "..." : "");
  return excerpt;
}
