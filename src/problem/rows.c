/* Problems made from rows that are already spread over the processes. */
#include <math.h>

#include "core/random.h"
#include "problem/assembly.h"

typedef struct {
  const int64_t *offsets, *columns;
  const double *values, *weights;
} Rows;

static bool IsUsable(double number) { return fabs(number) <= LARGEST_NUMBER; }

static int CheckRow(const SqkProblem *problem, Rows rows, int64_t row) {
  const int64_t item = problem->first + row;
  if (!IsUsable(rows.weights[row]) || rows.weights[row] < 0)
    return BAD_INPUT("item %" PRId64 " has weight %g; weights go from 0 to %g", item, rows.weights[row],
                     LARGEST_NUMBER);
  for (int64_t k = rows.offsets[row]; k < rows.offsets[row + 1]; k++) {
    if (rows.columns[k] < 0 || rows.columns[k] >= problem->items)
      return BAD_INPUT("row %" PRId64 " has column %" PRId64 ", out of range for %" PRId64 " items", item,
                       rows.columns[k], problem->items);
    if (!IsUsable(rows.values[k]))
      return BAD_INPUT("row %" PRId64 ", column %" PRId64 " has profit %g; profits are finite, up to %g", item,
                       rows.columns[k], rows.values[k], LARGEST_NUMBER);
  }
  return 0;
}

static int CheckRows(const SqkProblem *problem, Rows rows) {
  if (problem->items == 0) return BAD_INPUT("the problem has no items");
  if (!isfinite(problem->capacity) || problem->capacity < 0)
    return BAD_INPUT("the capacity is %g; it must be finite and at least 0", problem->capacity);
  if (problem->rows == 0) return 0;
  if (!rows.offsets || !rows.weights) return BAD_INPUT("the offsets or the weights are NULL");
  for (int64_t i = 0; i < problem->rows; i++)
    if (rows.offsets[i] < 0 || rows.offsets[i + 1] < rows.offsets[i])
      return BAD_INPUT("the offsets of row %" PRId64 " are negative or descend", problem->first + i);
  if (rows.offsets[problem->rows] > rows.offsets[0] && (!rows.columns || !rows.values))
    return BAD_INPUT("the columns or the values are NULL");
  for (int64_t i = 0; i < problem->rows; i++) TRY(CheckRow(problem, rows, i));
  return 0;
}

/* Mirrored entries cancel in a sum of hashes, which spares a symmetric matrix its transposition. */
static int IsSortedAndSymmetric(const SqkProblem *problem, Rows rows, bool *answer) {
  enum { ASYMMETRY, UNSORTED, COUNT };
  uint64_t sums[COUNT] = {0};
  for (int64_t i = 0; i < problem->rows; i++) {
    const uint64_t item = (uint64_t)(problem->first + i);
    for (int64_t k = rows.offsets[i]; k < rows.offsets[i + 1]; k++) {
      const uint64_t other = (uint64_t)rows.columns[k];
      const uint64_t bits = BitsOf(rows.values[k]);
      if (other > item) sums[ASYMMETRY] += HashPair(item << 32 | other, bits);
      if (other < item) sums[ASYMMETRY] -= HashPair(other << 32 | item, bits);
      if (k > rows.offsets[i] && rows.columns[k] <= rows.columns[k - 1]) sums[UNSORTED]++;
    }
  }
  TRY(SumHashes(problem->team, sums, COUNT));
  *answer = sums[ASYMMETRY] == 0 && sums[UNSORTED] == 0;
  return 0;
}

static int CopyRows(SqkProblem *problem, Rows rows) {
  const int64_t most = problem->rows > 0 ? rows.offsets[problem->rows] - rows.offsets[0] : 0;
  TRY(ALLOCATE(&problem->pool, most, problem->columns));
  TRY(ALLOCATE(&problem->pool, most, problem->values));
  int64_t place = 0;
  for (int64_t i = 0; i < problem->rows; i++) {
    for (int64_t k = rows.offsets[i]; k < rows.offsets[i + 1]; k++) {
      if (rows.columns[k] == problem->first + i) {
        problem->own[i] = rows.values[k];
      } else if (rows.values[k] != 0) {
        problem->columns[place] = (PetscInt)rows.columns[k];
        problem->values[place] = rows.values[k];
        place++;
      }
    }
    problem->offsets[i + 1] = place;
  }
  return 0;
}

static int AddRows(Assembly *assembly, Rows rows) {
  const SqkProblem *problem = assembly->problem;
  for (int64_t i = 0; i < problem->rows; i++)
    for (int64_t k = rows.offsets[i]; k < rows.offsets[i + 1]; k++)
      TRY(AssemblyAdd(assembly, problem->first + i, rows.columns[k], rows.values[k], 0));
  return 0;
}

/* In x'Cx a pair earns C[i][j] + C[j][i]. */
static int Symmetrise(SqkProblem *problem, Rows rows) {
  Assembly assembly = {.problem = problem};
  int code = Agree(problem->team.comm, AddRows(&assembly, rows));
  if (!code) code = AssemblyFinish(&assembly, REPEATS_ADD, "");
  PoolEmpty(&assembly.pool);
  return code;
}

static int FillFromRows(SqkProblem *problem, Rows rows) {
  TRY(Agree(problem->team.comm, CheckRows(problem, rows)));
  double extremes[2] = {problem->capacity, -problem->capacity};
  TRY(MaxDoubles(problem->team, extremes, 2));
  if (extremes[0] != -extremes[1]) return BAD_INPUT("the processes give different capacities");
  for (int64_t i = 0; i < problem->rows; i++) problem->weights[i] = rows.weights[i];
  bool ready;
  TRY(IsSortedAndSymmetric(problem, rows, &ready));
  if (ready)
    TRY(Agree(problem->team.comm, CopyRows(problem, rows)));
  else
    TRY(Symmetrise(problem, rows));
  return ProblemFinish(problem);
}

int ProblemFromRows(MPI_Comm comm, int64_t rows, const int64_t *offsets, const int64_t *columns, const double *values,
                    const double *weights, double capacity, SqkProblem **problem) {
  TRY(Agree(comm, rows < 0 ? BAD_INPUT("%" PRId64 " rows", rows) : 0));
  TRY(ProblemCreate(comm, rows, problem));
  (*problem)->capacity = capacity;
  const Rows given = {.offsets = offsets, .columns = columns, .values = values, .weights = weights};
  return KeepIfMade(FillFromRows(*problem, given), problem);
}
