/* Packs and unpacks rows, and compiles the pass that turns them for each instruction set. */
#include "linalg/packed.h"

#include <math.h>
#include <string.h>

enum { HALF_BITS = 16, LOW_HALF = 0xffff };

/* The integer that stands for 1, with room for rounding; and the same in a word's high half. */
#define ONE 32760.0F
#define HIGH_ONE (ONE * (1 << HALF_BITS))
/* Adding this rounds a float to an integer, which then stands in its lowest bits. */
#define ROUNDER 12582912.0F
/* A gradient below this has no direction. */
#define LEAST_NORM 1e-18F

ALWAYS_INLINE uint32_t HalfOf(double number) {
  const float rounded = (float)number * ONE + ROUNDER;
  uint32_t bits;
  memcpy(&bits, &rounded, sizeof bits);
  return bits & LOW_HALF;
}

FOR_EACH_PROCESSOR void PackRow(int lines, const double *numbers, uint32_t *row) {
  for (int64_t k = 0; k < (int64_t)lines * LINE_WORDS; k++)
    row[k] = HalfOf(numbers[2 * k]) | HalfOf(numbers[2 * k + 1]) << HALF_BITS;
}

FOR_EACH_PROCESSOR void UnpackRow(int lines, const uint32_t *row, double *numbers) {
  for (int64_t k = 0; k < (int64_t)lines * LINE_WORDS; k++) {
    numbers[2 * k] = (int32_t)(row[k] << HALF_BITS) * (1.0 / HIGH_ONE);
    numbers[2 * k + 1] = (int32_t)(row[k] & ~(uint32_t)LOW_HALF) * (1.0 / HIGH_ONE);
  }
}

#define TARGET
#define WIDTH 4
#define VERSION Plain
#include "linalg/packed_template.h"

#ifdef __x86_64__
#define TARGET WITH_AVX2
#define WIDTH 8
#define VERSION Avx2
#include "linalg/packed_template.h"

#define TARGET WITH_AVX512
#define WIDTH 16
#define VERSION Avx512
#include "linalg/packed_template.h"
#endif

TurnRows TurnRowsFor(KernelSet kernels) {
#ifdef __x86_64__
  if (kernels.instructions == FOR_AVX512) return TurnAvx512;
  if (kernels.instructions == FOR_AVX2) return TurnAvx2;
#endif
  (void)kernels;
  return TurnPlain;
}
