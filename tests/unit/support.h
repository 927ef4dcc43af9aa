/* What the unit tests share: assertions, and small random instances that every process holds in full. It calls only
 * the public interface. */
#ifndef SQK_TESTS_SUPPORT_H
#define SQK_TESTS_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* cmocka needs the headers above. */
#include <cmocka.h>

#include "core/random.h"
#include "sqk.h"

/* ---- Assertions; a NaN fails them ---- */

#define OK(call) ExpectSuccess((int)(call), #call, __FILE__, __LINE__)
#define AT_MOST(value, limit) ExpectWithin((value), -INFINITY, (limit), #value, __FILE__, __LINE__)
#define AT_LEAST(value, limit) ExpectWithin((value), (limit), INFINITY, #value, __FILE__, __LINE__)
#define NEAR(value, expected, error) ExpectNear((value), (expected), (error), #value, __FILE__, __LINE__)
#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))

static inline void ExpectSuccess(int code, const char *call, const char *file, int line) {
  if (code == 0) return;
  print_error("%s:%d: %s gave %d: %s\n", file, line, call, code, SqkErrorMessage());
  _fail(file, line);
  abort(); /* not reached, which cmocka does not declare */
}

static inline void ExpectWithin(double value, double low, double high, const char *name, const char *file, int line) {
  if (value >= low && value <= high) return;
  print_error("%s:%d: %s is %.17g, outside [%.17g, %.17g]\n", file, line, name, value, low, high);
  _fail(file, line);
}

static inline void ExpectNear(double value, double expected, double error, const char *name, const char *file,
                              int line) {
  ExpectWithin(value, expected - error, expected + error, name, file, line);
}

/* ---- Zeroed memory that lasts to the end of the test, or to ReleaseMemory ---- */

typedef struct Allocation {
  struct Allocation *before;
  max_align_t data[];
} Allocation;

static Allocation *last_allocation;

#define NEW(type, count) ((type *)NewMemory((size_t)(count) * sizeof(type)))

static inline void *NewMemory(size_t bytes) {
  Allocation *made = calloc(1, sizeof *made + bytes);
  if (!made) abort();
  made->before = last_allocation;
  last_allocation = made;
  return made->data;
}

static inline double *Doubles(int64_t count) { return NEW(double, count); }

static inline int ReleaseMemory(void **state) {
  (void)state;
  while (last_allocation) {
    Allocation *before = last_allocation->before;
    free(last_allocation);
    last_allocation = before;
  }
  return 0;
}

/* ---- Running ---- */

#define TEST(name) static void name(void **state __attribute__((unused)))
#define LISTED(name) cmocka_unit_test_teardown(name, ReleaseMemory)

static inline int RankIn(MPI_Comm comm) {
  int rank;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

static inline int SizeOf(MPI_Comm comm) {
  int size;
  MPI_Comm_size(comm, &size);
  return size;
}

/* A process that went on to the next test after a failure would leave the others waiting. */
static inline void AbortOnFailureIfParallel(void) {
  if (SizeOf(MPI_COMM_WORLD) > 1) setenv("CMOCKA_TEST_ABORT", "1", 1);
}

#define MAIN(...)                                                   \
  int main(int argc, char **argv) {                                 \
    const struct CMUnitTest tests[] = {__VA_ARGS__};                \
    if (SqkInitialize(argc, argv)) return 1;                        \
    AbortOnFailureIfParallel();                                     \
    const int failures = cmocka_run_group_tests(tests, NULL, NULL); \
    return SqkFinalize() || failures;                               \
  }

/* This process's part of `count` things that are spread evenly. */
typedef struct {
  int first, count;
} Part;

static inline Part PartOf(MPI_Comm comm, int count) {
  const int first = count * RankIn(comm) / SizeOf(comm);
  return (Part){first, count * (RankIn(comm) + 1) / SizeOf(comm) - first};
}

/* ---- Instances ---- */

typedef struct {
  int items;
  double density; /* of the pairs */
  bool negative;  /* some profits are */
  bool real;      /* profits and weights are not whole */
} Recipe;

typedef struct {
  int n;
  double *c, *a; /* c is symmetric, n x n */
  double capacity;
} Instance;

static inline double DrawNumber(Random *random, int low, int high, bool real) {
  return low + (double)RandomBelow(random, high - low + 1) + (real ? RandomUniform(random) : 0);
}

static inline double *DrawNormals(Random *random, int count) {
  double *numbers = Doubles(count);
  for (int k = 0; k < count; k++) numbers[k] = RandomNormal(random);
  return numbers;
}

/* Every item fits alone, and about two fifths fit together. */
static inline Instance DrawInstance(Recipe recipe, int seed) {
  const int n = recipe.items, lowest = recipe.negative ? -60 : 1;
  Random random = RandomStream((uint64_t)seed, (uint64_t)n);
  Instance instance = {n, Doubles(n * n), Doubles(n), 0};
  double total = 0, heaviest = 0;
  for (int i = 0; i < n; i++) {
    total += instance.a[i] = DrawNumber(&random, 1, 50, recipe.real);
    heaviest = fmax(heaviest, instance.a[i]);
    instance.c[i * n + i] = DrawNumber(&random, lowest, 100, recipe.real);
    for (int j = 0; j < i; j++)
      if (RandomUniform(&random) < recipe.density)
        instance.c[i * n + j] = instance.c[j * n + i] = DrawNumber(&random, lowest, 100, recipe.real) / 2;
  }
  instance.capacity = fmax(heaviest, floor(0.4 * total)) + (recipe.real ? 0.25 : 0);
  return instance;
}

/* Runs through sparse, dense and diagonal profits, signed or not, whole or not, as the seed rises. */
static inline Recipe MixedRecipe(int items, int seed) {
  static const double densities[] = {0.3, 1, 0};
  return (Recipe){items, densities[seed % 3], seed / 3 % 2, seed / 6 % 2};
}

static inline SqkError MakeProblem(MPI_Comm comm, Instance instance, SqkProblem **problem) {
  const Part part = PartOf(comm, instance.n);
  int64_t *offsets = NEW(int64_t, part.count + 1), *columns = NEW(int64_t, part.count * instance.n), count = 0;
  double *values = Doubles(part.count * instance.n);
  for (int i = 0; i < part.count; offsets[++i] = count) {
    const double *row = &instance.c[(part.first + i) * instance.n];
    for (int j = 0; j < instance.n; j++)
      if (row[j] != 0) columns[count] = j, values[count++] = row[j];
  }
  return SqkProblemFromRows(comm, part.count, offsets, columns, values, instance.a + part.first, instance.capacity,
                            problem);
}

static inline double PlainProfit(Instance instance, const uint8_t *x) {
  double sum = 0;
  for (int i = 0; i < instance.n; i++)
    for (int j = 0; j < instance.n && x[i]; j++) sum += x[j] * instance.c[i * instance.n + j];
  return sum;
}

static inline double PlainWeight(Instance instance, const uint8_t *x) {
  double sum = 0;
  for (int i = 0; i < instance.n; i++) sum += x[i] * instance.a[i];
  return sum;
}

/* Minus infinity for a selection that does not fit. */
static inline double ProfitIfFits(Instance instance, const uint8_t *x) {
  return PlainWeight(instance, x) <= instance.capacity ? PlainProfit(instance, x) : -INFINITY;
}

/* Counts in binary; false once all are zero again. */
static inline bool NextSubset(int count, uint8_t *x) {
  for (int k = 0; k < count; k++)
    if ((x[k] ^= 1)) return true;
  return false;
}

static inline double EnumeratedOptimum(Instance instance) {
  uint8_t *x = NEW(uint8_t, instance.n);
  double best = 0;
  while (NextSubset(instance.n, x)) best = fmax(best, ProfitIfFits(instance, x));
  return best;
}

static inline double PlainDot(int count, const double *x, const double *y) {
  double sum = 0;
  for (int k = 0; k < count; k++) sum += x[k] * y[k];
  return sum;
}

static inline double PlainNorm(int count, const double *x) { return sqrt(PlainDot(count, x, x)); }

#endif
