/* Compiles the kernels for each precision and instruction set, and picks the set to run. */
#include "linalg/kernels.h"

#include <stdlib.h>
#include <string.h>

#include "linalg/lanes.h"

#define TARGET
#define REAL double
#define WIDTH 2
#define VERSION PlainDouble
#include "linalg/kernels_template.h"
#define REAL float
#define WIDTH 4
#define VERSION PlainSingle
#include "linalg/kernels_template.h"
#undef TARGET

#ifdef __x86_64__
#define TARGET WITH_AVX2
#define REAL double
#define WIDTH 4
#define VERSION Avx2Double
#include "linalg/kernels_template.h"
#define REAL float
#define WIDTH 8
#define VERSION Avx2Single
#include "linalg/kernels_template.h"
#undef TARGET

#define TARGET WITH_AVX512
#define REAL double
#define WIDTH 8
#define VERSION Avx512Double
#include "linalg/kernels_template.h"
#define REAL float
#define WIDTH 8
#define VERSION Avx512Single
#include "linalg/kernels_template.h"
#undef TARGET
#endif

int AvailableKernels(KernelSet sets[MOST_KERNEL_SETS]) {
  int count = 0;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl")) {
    sets[count] = (KernelSet){FOR_AVX512, "avx512", &kernelsAvx512Double, &kernelsAvx512Single};
    count++;
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    sets[count] = (KernelSet){FOR_AVX2, "avx2", &kernelsAvx2Double, &kernelsAvx2Single};
    count++;
  }
#endif
  sets[count] = (KernelSet){FOR_PLAIN_C, "plain", &kernelsPlainDouble, &kernelsPlainSingle};
  count++;
  return count;
}

KernelSet ChooseKernels(void) {
  KernelSet sets[MOST_KERNEL_SETS];
  const int count = AvailableKernels(sets);
  const char *wanted = getenv("SQK_KERNELS");
  if (!wanted) return sets[0];
  for (int k = 0; k < count; k++)
    if (strcmp(sets[k].name, wanted) == 0) return sets[k];
  return sets[0];
}
