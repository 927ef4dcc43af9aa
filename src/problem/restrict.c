/* Copies a problem without some of its items. */
#include "problem/problem.h"

/* How many of the ascending `items` lie below `item`. */
static int64_t CountBelow(const int64_t *items, int64_t count, int64_t item) {
  int64_t low = 0;
  int64_t high = count;
  while (low < high) {
    const int64_t middle = (low + high) / 2;
    if (items[middle] < item)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

static int FillFromKept(SqkProblem *to, const SqkProblem *from, const bool *keep) {
  SCOPED_POOL(scratch);
  int64_t *mine, *dropped;
  int64_t count = 0;
  TRY(ALLOCATE(&scratch, from->rows - to->rows, mine));
  for (int64_t i = 0; i < from->rows; i++)
    if (!keep[i]) {
      mine[count] = from->first + i;
      count++;
    }
  TRY(GatherAll(from->team, &scratch, mine, count, sizeof *mine, &dropped, &count));
  TRY(Agree(to->team.comm, ALLOCATE(&to->pool, from->offsets[from->rows], to->columns)));
  TRY(Agree(to->team.comm, ALLOCATE(&to->pool, from->offsets[from->rows], to->values)));
  int64_t row = 0;
  int64_t place = 0;
  for (int64_t i = 0; i < from->rows; i++) {
    if (!keep[i]) continue;
    for (int64_t k = from->offsets[i]; k < from->offsets[i + 1]; k++) {
      const int64_t below = CountBelow(dropped, count, from->columns[k]);
      if (below < count && dropped[below] == from->columns[k]) continue;
      to->columns[place] = (PetscInt)(from->columns[k] - below);
      to->values[place] = from->values[k];
      place++;
    }
    to->own[row] = from->own[i];
    to->weights[row] = from->weights[i];
    to->offsets[row + 1] = place;
    row++;
  }
  ASSERT(row == to->rows);
  to->capacity = from->capacity;
  TRY(SumIntegers(to->team, &place, 1));
  to->pairs = place / 2;
  return 0;
}

int ProblemRestrict(const SqkProblem *problem, const bool *keep, SqkProblem **restricted) {
  int64_t rows = 0;
  for (int64_t i = 0; i < problem->rows; i++) rows += keep[i];
  TRY(ProblemCreate(problem->team.comm, rows, restricted));
  return KeepIfMade(FillFromKept(*restricted, problem, keep), restricted);
}
