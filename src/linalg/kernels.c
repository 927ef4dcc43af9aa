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
#define TARGET __attribute__((target("avx2,fma")))
#define REAL double
#define WIDTH 4
#define VERSION Avx2Double
#include "linalg/kernels_template.h"
#define REAL float
#define WIDTH 8
#define VERSION Avx2Single
#include "linalg/kernels_template.h"
#undef TARGET

#define TARGET __attribute__((target("avx512f,avx512vl,avx2,fma")))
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

int AvailableKernels(KernelSet sets[3]) {
  int count = 0;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl"))
    sets[count++] = (KernelSet){"avx512", &kernelsAvx512Double, &kernelsAvx512Single};
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    sets[count++] = (KernelSet){"avx2", &kernelsAvx2Double, &kernelsAvx2Single};
#endif
  sets[count++] = (KernelSet){"plain", &kernelsPlainDouble, &kernelsPlainSingle};
  return count;
}

KernelSet ChooseKernels(void) {
  KernelSet sets[3];
  const int count = AvailableKernels(sets);
  const char *wanted = getenv("SQK_KERNELS");
  for (int k = 0; wanted && k < count; k++)
    if (strcmp(sets[k].name, wanted) == 0) return sets[k];
  return sets[0];
}
