/* Numbers as people and programs write them. `what` names the value in messages, as in "a weight". */
#ifndef SQK_IO_TEXT_NUMBER_H
#define SQK_IO_TEXT_NUMBER_H

#include <math.h>

#include "io/text/decimal.h"
#include "io/text/words.h"

/* Takes a decimal point or comma and grouped thousands; refuses NaN and sizes above LARGEST_NUMBER. Some character
 * that is no part of a number must follow the word. Counts large numbers that it rounds in text->rounded. */
int ParseNumber(Text *text, Span word, const char *what, double *value);
/* Whether the word has the form of a number, under either decimal mark. */
bool LooksLikeNumber(Span word);
/* Fails if a number such as 1,234 has been read and no other has shown what it means. */
int CheckNotation(const Text *text);

int RefuseNegative(const Text *text, const char *what, double value);
/* These take the line's next word. */
int ReadAnyNumber(Text *text, const char *what, double *value);
int ReadAnyWhole(Text *text, const char *what, int64_t *value);

static inline int ReadNumber(Text *text, const char *what, double *value) {
  const char *end = HasWord(text) ? ScanDecimal(text->at, text->notation.mark, value) : NULL;
  const bool plain = end && IsBlank(*end) && !text->comma_separates && fabs(*value) < EXACT_WHOLE_LIMIT;
  if (!plain) return ReadAnyNumber(text, what, value);
  text->at = end;
  return 0;
}

static inline int ReadNonnegative(Text *text, const char *what, double *value) {
  TRY(ReadNumber(text, what, value));
  return RefuseNegative(text, what, *value);
}

/* From 0 to 2^53. */
static inline int ReadWhole(Text *text, const char *what, int64_t *value) {
  enum { MOST_DIGITS = 15 }; /* that always stay below 2^53 */
  uint64_t digits = 0;
  const char *end = HasWord(text) ? ScanDigits(text->at, &digits) : text->at;
  if (end == text->at || end - text->at > MOST_DIGITS || !IsBlank(*end)) return ReadAnyWhole(text, what, value);
  text->at = end;
  *value = (int64_t)digits;
  return 0;
}

/* Refuses more words on this line, after `what`. */
static inline int EndLine(Text *text, const char *what) {
  if (!HasWord(text)) return 0;
  const ShortText extra = Excerpt(TakeWord(text));
  return TEXT_ERROR(text, "unexpected '%s' after %s", extra.text, what);
}

#endif
