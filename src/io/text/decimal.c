/* Exact conversions between decimal digits and doubles. */
#include "io/text/decimal.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

/* The powers of ten that a double holds exactly. */
static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
enum { LARGEST_POWER = 22 };

/* In a long double of 64 bits or more both operands are exact. Rounding the result again, to a double, can be wrong
 * only if it lies halfway between two doubles, and then this returns false. */
static bool ScaleInExtendedPrecision(uint64_t digits, int64_t exponent, double *value) {
  if (LDBL_MANT_DIG != 64 && LDBL_MANT_DIG != 113) return false;
  const long double scaled =
      exponent < 0 ? (long double)digits / powers[-exponent] : (long double)digits * powers[exponent];
  *value = (double)scaled;
  const long double mirrored = scaled + (scaled - *value);
  return scaled == *value || mirrored != (double)mirrored;
}

bool ScaleExactly(uint64_t digits, int64_t exponent, double *value) {
  if (exponent < -LARGEST_POWER || exponent > LARGEST_POWER) return false;
  if (digits >> DBL_MANT_DIG || FLT_EVAL_METHOD != 0) return ScaleInExtendedPrecision(digits, exponent, value);
  /* Clinger's case: both operands are exact, so the one operation rounds correctly. */
  *value = exponent < 0 ? (double)digits / powers[-exponent] : (double)digits * powers[exponent];
  return true;
}

/* Compares the significant digits alone. Marks and the exponent can be ignored, as `value` is within rounding of
 * `word`. */
bool IsRoundedWhole(Span word, double value) {
  if (fabs(value) < EXACT_WHOLE_LIMIT) return false;
  char exact[DBL_MAX_10_EXP + 2];
  snprintf(exact, sizeof exact, "%.0f", fabs(value));
  const char *held = exact;
  for (const char *c = word.start; c < word.end && !strchr("eEdD", *c); c++) {
    const bool leading_zero = *c == '0' && held == exact;
    if (!IsDigit(*c) || leading_zero) continue;
    if (*c != (*held ? *held : '0')) return true;
    if (*held) held++;
  }
  return held[strspn(held, "0")] != '\0';
}
