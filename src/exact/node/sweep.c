/* Compiles the sweeps for each instruction set, and picks the set to run. */
#include "exact/node/sweep.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "linalg/kernels.h"
#include "linalg/lanes.h"

/* Profits are whole numbers, so a gradient this small is none, and gives its row no direction. */
static const float least_gradient = 1e-9F;
static const float literal_signs[2] = {1, -1};

#define WIDTH 4
#define TARGET
#define VERSION Plain
#include "exact/node/sweep_template.h"

#ifdef __x86_64__
#define WIDTH 8
#define TARGET WITH_AVX2
#define VERSION Avx2
#include "exact/node/sweep_template.h"

#define WIDTH 16
#define TARGET WITH_AVX512
#define VERSION Avx512
#include "exact/node/sweep_template.h"
#endif

unsigned BeginFlushingToZero(void) {
#ifdef __x86_64__
  const unsigned before = _mm_getcsr();
  _mm_setcsr(before | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
  return before;
#else
  return 0;
#endif
}

void EndFlushingToZero(unsigned before) {
#ifdef __x86_64__
  _mm_setcsr(before);
#else
  (void)before;
#endif
}

const SweepKernels *ChooseSweepKernels(void) {
#ifdef __x86_64__
  const Instructions instructions = ChooseKernels().instructions;
  if (instructions == FOR_AVX512) return &kernelsAvx512;
  if (instructions == FOR_AVX2) return &kernelsAvx2;
#endif
  return &kernelsPlain;
}
