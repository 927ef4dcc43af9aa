/* Adds doubles exactly, in a long accumulator in the manner of Kulisch whose carries are put off until needed. */
#include "core/exact_sum.h"

#include <math.h>
#include <stdbool.h>

#include "core/random.h"

/* The layout of an IEEE double. */
enum { FRACTION_BITS = 52, EXPONENT_MASK = 0x7ff, LOWEST_EXPONENT = -1074 };
/* A mantissa of 53 bits, shifted by less than a digit, reaches into three digits. */
enum { DIGIT_BITS = 32, DIGITS_OF_TERM = 3 };
/* A term adds less than 2^32 to a digit, which holds 2^63. */
enum { MOST_UNCARRIED = 1 << 30 };
static const int64_t digit_base = (int64_t)1 << DIGIT_BITS;

/* Leaves every digit but the last in [0, 2^32); the last has the sign. */
static void Carry(ExactSum *sum) {
  for (int k = 0; k + 1 < EXACT_DIGITS; k++) {
    const int64_t kept = sum->digits[k] & (digit_base - 1);
    sum->digits[k + 1] += (sum->digits[k] - kept) / digit_base;
    sum->digits[k] = kept;
  }
  sum->uncarried = 0;
}

void ExactAdd(ExactSum *sum, double term) {
  ASSERT(sum->uncarried < MOST_UNCARRIED);
  const uint64_t bits = BitsOf(term);
  const int exponent = (int)(bits >> FRACTION_BITS & EXPONENT_MASK);
  const bool normal = exponent > 0;
  const uint64_t mantissa = (bits & ((1ULL << FRACTION_BITS) - 1)) | (uint64_t)normal << FRACTION_BITS;
  const int place = exponent - normal;
  const __uint128_t shifted = (__uint128_t)mantissa << place % DIGIT_BITS;
  const int64_t sign = term < 0 ? -1 : 1;
  int64_t *digits = sum->digits + place / DIGIT_BITS;
  for (int k = 0; k < DIGITS_OF_TERM; k++) digits[k] += sign * (int64_t)(uint32_t)(shifted >> k * DIGIT_BITS);
  sum->uncarried++;
  if (sum->uncarried >= MOST_UNCARRIED) Carry(sum);
}

void ExactSubtract(ExactSum *sum, const ExactSum *other) {
  Carry(sum);
  for (int k = 0; k < EXACT_DIGITS; k++) sum->digits[k] -= other->digits[k];
  Carry(sum);
}

void ExactNegate(ExactSum *sum) {
  const ExactSum before = *sum;
  *sum = (ExactSum){0};
  ExactSubtract(sum, &before);
}

int ExactShare(Team team, ExactSum *sum) {
  Carry(sum);
  TRY(SumIntegers(team, sum->digits, EXACT_DIGITS));
  Carry(sum);
  return 0;
}

long double ExactValue(const ExactSum *sum) {
  ExactSum size = *sum;
  Carry(&size);
  const bool negative = size.digits[EXACT_DIGITS - 1] < 0;
  if (negative) {
    for (int k = 0; k < EXACT_DIGITS; k++) size.digits[k] = -size.digits[k];
    Carry(&size);
  }
  long double value = 0;
  for (int k = 0; k < EXACT_DIGITS; k++)
    if (size.digits[k] != 0) value += ldexpl((long double)size.digits[k], k * DIGIT_BITS + LOWEST_EXPONENT);
  return negative ? -value : value;
}
