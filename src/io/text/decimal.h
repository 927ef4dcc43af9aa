/* The fast path for plain decimals. What it accepts, it rounds correctly; the rest it leaves to strtod. */
#ifndef SQK_IO_TEXT_DECIMAL_H
#define SQK_IO_TEXT_DECIMAL_H

#include <stdint.h>

#include "core/limits.h"
#include "io/text/span.h"

/* Whether `value`, the double nearest to the decimal `word`, differs from it and is at least EXACT_WHOLE_LIMIT in size.
 */
bool IsRoundedWhole(Span word, double value);

/* digits * 10^exponent, or false where a single rounding cannot be guaranteed. */
bool ScaleExactly(uint64_t digits, int64_t exponent, double *value);

/* Appends to `digits`, modulo 2^64. */
static inline const char *ScanDigits(const char *at, uint64_t *digits) {
  uint64_t sum = *digits;
  for (; IsDigit(*at); at++) sum = 10 * sum + (uint64_t)(*at - '0');
  *digits = sum;
  return at;
}

static inline const char *ScanExponent(const char *at, int64_t *exponent) {
  enum { MOST_EXPONENT_DIGITS = 3 }; /* enough for any double */
  const char *start = at + (*at == '-' || *at == '+');
  uint64_t size = 0;
  const char *end = ScanDigits(start, &size);
  if (end == start || end - start > MOST_EXPONENT_DIGITS) return NULL;
  *exponent += *at == '-' ? -(int64_t)size : (int64_t)size;
  return end;
}

/* Scans [-]digits[mark digits][e[+-]digits], which some other character must follow. `mark` is 0 to take whole numbers
 * alone. Returns the end, or NULL. */
static inline const char *ScanDecimal(const char *at, char mark, double *value) {
  enum { MOST_DIGITS = 19 }; /* that always fit in 64 bits */
  const bool negative = *at == '-';
  const char *start = at + negative;
  uint64_t digits = 0;
  const char *end = ScanDigits(start, &digits);
  int64_t count = end - start;
  int64_t exponent = 0;
  if (count == 0 || count > MOST_DIGITS) return NULL;
  if (mark && *end == mark) {
    const char *fraction = end + 1;
    const char *significant = fraction;
    if (digits == 0) {
      /* Leading zeros take no room in `digits`. */
      count = 0;
      while (*significant == '0') significant++;
    }
    end = ScanDigits(significant, &digits);
    exponent = fraction - end;
    if (count + (end - significant) > MOST_DIGITS) return NULL;
  }
  if (*end == 'e' || *end == 'E') {
    end = ScanExponent(end + 1, &exponent);
    if (!end) return NULL;
  }
  double size = (double)digits;
  if (exponent != 0 && !ScaleExactly(digits, exponent, &size)) return NULL;
  *value = negative ? -size : size;
  return end;
}

#endif
