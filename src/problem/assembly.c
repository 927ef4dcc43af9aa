/* Routes entries to the processes that own their ends, and sorts and merges them into rows. */
#include "problem/assembly.h"

#include <stdlib.h>

/* Up to this length, sorting a row by insertion beats qsort. */
enum { SHORT_ROW = 32 };
/* Entries whose places are fetched together; their cache lines fit into the first level. */
enum { SPREAD_BATCH = 64 };

static bool IsHere(const SqkProblem *problem, int64_t item) {
  return item >= problem->first && item < problem->first + problem->rows;
}

int AssemblyAdd(Assembly *assembly, int64_t i, int64_t j, double profit, int64_t line) {
  ASSERT(i >= 0 && i < assembly->problem->items && j >= 0 && j < assembly->problem->items);
  const Entry entry = {.i = (int32_t)i, .j = (int32_t)j, .profit = profit, .line = line};
  const int ends_here = IsHere(assembly->problem, i) + IsHere(assembly->problem, j);
  if (ends_here > 0) {
    TRY(RESERVE(&assembly->pool, assembly->held_count + 1, assembly->held_room, assembly->held));
    assembly->held[assembly->held_count] = entry;
    assembly->held_count++;
  }
  if (ends_here < 2) {
    TRY(RESERVE(&assembly->pool, assembly->outbox_count + 1, assembly->outbox_room, assembly->outbox));
    assembly->outbox[assembly->outbox_count] = entry;
    assembly->outbox_count++;
  }
  return 0;
}

/* Counts the outbox by destination in `places`, or, given `sorted`, files it from those places on. */
static void Route(const Assembly *assembly, int64_t *places, Entry *sorted) {
  const SqkProblem *problem = assembly->problem;
  for (int64_t k = 0; k < assembly->outbox_count; k++) {
    const Entry entry = assembly->outbox[k];
    const int owners[2] = {ProblemOwner(problem, entry.i), ProblemOwner(problem, entry.j)};
    const int owner_count = owners[0] == owners[1] ? 1 : 2;
    for (int end = 0; end < owner_count; end++) {
      if (owners[end] == problem->team.rank) continue;
      if (sorted) sorted[places[owners[end]]] = entry;
      places[owners[end]]++;
    }
  }
}

int AssemblyExchange(Assembly *assembly) {
  SCOPED_POOL(scratch);
  const Team team = assembly->problem->team;
  int64_t *counts, *places, count;
  TRY(ALLOCATE(&scratch, team.size, counts));
  TRY(ALLOCATE(&scratch, team.size + 1, places));
  Route(assembly, counts, NULL);
  for (int p = 0; p < team.size; p++) places[p + 1] = places[p] + counts[p];
  Entry *sorted, *arrived;
  TRY(Agree(team.comm, ALLOCATE(&scratch, places[team.size], sorted)));
  Route(assembly, places, sorted);
  assembly->outbox_count = 0;
  TRY(SendToAll(team, &scratch, sorted, counts, sizeof *sorted, &arrived, &count));
  TRY(Agree(team.comm, RESERVE(&assembly->pool, assembly->held_count + count, assembly->held_room, assembly->held)));
  if (count > 0) memcpy(assembly->held + assembly->held_count, arrived, (size_t)count * sizeof *arrived);
  assembly->held_count += count;
  return 0;
}

/* Adds the held entries' ends to the lengths of their rows. */
static void CountEnds(const Assembly *assembly, int64_t *lengths) {
  const SqkProblem *problem = assembly->problem;
  for (int64_t k = 0; k < assembly->held_count; k++) {
    const Entry entry = assembly->held[k];
    if (IsHere(problem, entry.i)) lengths[entry.i - problem->first]++;
    if (IsHere(problem, entry.j) && entry.j != entry.i) lengths[entry.j - problem->first]++;
  }
}

/* The next place in the item's row, fetched for writing; -1 if the row is elsewhere. */
static inline int64_t ClaimPlace(const SqkProblem *problem, int64_t item, int64_t *next) {
  if (!IsHere(problem, item)) return -1;
  const int64_t place = next[item - problem->first];
  next[item - problem->first] = place + 1;
  __builtin_prefetch(problem->columns + place, 1);
  __builtin_prefetch(problem->values + place, 1);
  return place;
}

static inline void FileEnd(const SqkProblem *problem, int64_t place, int32_t column, double profit) {
  if (place < 0) return;
  problem->columns[place] = column;
  problem->values[place] = profit;
}

/* Files each held entry under its local ends. The places lie all over the memory, so a batch of them is fetched before
 * the first is written. */
static void Spread(const Assembly *assembly, int64_t *next) {
  const SqkProblem *problem = assembly->problem;
  int64_t places[SPREAD_BATCH][2];
  for (int64_t first = 0; first < assembly->held_count; first += SPREAD_BATCH) {
    const Entry *batch = assembly->held + first;
    const int64_t count = PetscMin(SPREAD_BATCH, assembly->held_count - first);
    for (int64_t k = 0; k < count; k++) {
      places[k][0] = ClaimPlace(problem, batch[k].i, next);
      places[k][1] = batch[k].j == batch[k].i ? -1 : ClaimPlace(problem, batch[k].j, next);
    }
    for (int64_t k = 0; k < count; k++) {
      FileEnd(problem, places[k][0], batch[k].j, batch[k].profit);
      FileEnd(problem, places[k][1], batch[k].i, batch[k].profit);
    }
  }
}

typedef struct {
  PetscInt column;
  double profit;
} Cell;

/* By profit too, so that both rows of a repeated pair add it up in one order and stay exactly symmetric. */
static int CompareCells(const void *left, const void *right) {
  const Cell *a = left;
  const Cell *b = right;
  if (a->column != b->column) return a->column < b->column ? -1 : 1;
  return (a->profit > b->profit) - (a->profit < b->profit);
}

static void SortCells(Cell *cells, int64_t count) {
  if (count > SHORT_ROW) {
    qsort(cells, (size_t)count, sizeof *cells, CompareCells);
    return;
  }
  for (int64_t k = 1; k < count; k++) {
    const Cell cell = cells[k];
    int64_t place = k;
    while (place > 0 && CompareCells(&cell, &cells[place - 1]) < 0) {
      cells[place] = cells[place - 1];
      place--;
    }
    cells[place] = cell;
  }
}

/* The pair's first listing after the line of `earlier`; with `differing`, the first with another profit. */
static Entry NextListing(const Assembly *assembly, Entry earlier, bool differing) {
  Entry next = {.line = INT64_MAX};
  for (int64_t k = 0; k < assembly->held_count; k++) {
    const Entry entry = assembly->held[k];
    const bool same_pair =
        (entry.i == earlier.i && entry.j == earlier.j) || (entry.i == earlier.j && entry.j == earlier.i);
    if (!same_pair || (differing && entry.profit == earlier.profit)) continue;
    if (entry.line > earlier.line && entry.line < next.line) next = entry;
  }
  return next;
}

static int RefuseRepeat(const Assembly *assembly, int64_t i, int64_t j, Repeats repeats, const char *path) {
  const Entry first = NextListing(assembly, (Entry){.i = (int32_t)i, .j = (int32_t)j, .line = -1}, false);
  Entry second = NextListing(assembly, first, repeats == REPEATS_ONCE);
  if (second.line == INT64_MAX) second = first; /* both are on one line */
  if (repeats == REPEATS_ONCE)
    return BAD_INPUT("%s:%" PRId64 ": this pair is listed more than once with different profits, first on line %" PRId64
                     "; --repeats add adds them up",
                     path, second.line, first.line);
  return BAD_INPUT("%s:%" PRId64 ": this %s is listed twice, first on line %" PRId64
                   "%s; --repeats add adds the profits up, --repeats once counts equal ones once",
                   path, second.line, i == j ? "item's own profit" : "pair", first.line,
                   first.i != second.i ? " in the other direction" : "");
}

/* Takes the diagonal and zeros out of the row. Returns the next place. */
static inline int64_t StoreCell(SqkProblem *problem, int64_t row, Cell cell, int64_t place) {
  if (cell.column == problem->first + row) {
    problem->own[row] = cell.profit;
    return place;
  }
  if (cell.profit / 2 == 0) return place;
  problem->columns[place] = cell.column;
  problem->values[place] = cell.profit / 2;
  return place + 1;
}

/* Writes one row's sorted cells back from offsets[row] on, merging repeats. */
static int StoreRow(const Assembly *assembly, int64_t row, const Cell *cells, int64_t count, Repeats repeats,
                    const char *path) {
  SqkProblem *problem = assembly->problem;
  int64_t place = problem->offsets[row];
  int64_t k = 0;
  while (k < count) {
    Cell cell = cells[k];
    k++;
    while (k < count && cells[k].column == cell.column) {
      if (repeats == REPEATS_ADD)
        cell.profit += cells[k].profit;
      else if (repeats == REPEATS_REFUSE || cells[k].profit != cell.profit)
        return RefuseRepeat(assembly, problem->first + row, cell.column, repeats, path);
      k++;
    }
    place = StoreCell(problem, row, cell, place);
  }
  problem->offsets[row + 1] = place;
  return 0;
}

static bool Ascends(const PetscInt *columns, int64_t count) {
  bool ascends = true;
  for (int64_t k = 1; k < count; k++) ascends &= columns[k - 1] < columns[k];
  return ascends;
}

/* As StoreRow, for a row that lies in order and without repeats from `start` to `end`, as most files list theirs. */
static void StoreOrderedRow(SqkProblem *problem, int64_t row, int64_t start, int64_t end) {
  int64_t place = problem->offsets[row];
  for (int64_t k = start; k < end; k++)
    place = StoreCell(problem, row, (Cell){problem->columns[k], problem->values[k]}, place);
  problem->offsets[row + 1] = place;
}

static int BuildRows(Assembly *assembly, Repeats repeats, const char *path) {
  SqkProblem *problem = assembly->problem;
  int64_t *ends;
  int64_t longest = 0;
  TRY(ALLOCATE(&assembly->pool, problem->rows + 1, ends));
  CountEnds(assembly, ends + 1);
  for (int64_t i = 0; i < problem->rows; i++) {
    longest = PetscMax(longest, ends[i + 1]);
    ends[i + 1] += ends[i];
  }
  TRY(ALLOCATE(&problem->pool, ends[problem->rows], problem->columns));
  TRY(ALLOCATE(&problem->pool, ends[problem->rows], problem->values));
  Spread(assembly, ends);
  Cell *cells;
  TRY(ALLOCATE(&assembly->pool, longest, cells));
  for (int64_t i = 0; i < problem->rows; i++) {
    const int64_t start = i > 0 ? ends[i - 1] : 0;
    ASSERT(problem->offsets[i] <= start); /* rows only shrink, so none overwrites a later one */
    if (Ascends(problem->columns + start, ends[i] - start)) {
      StoreOrderedRow(problem, i, start, ends[i]);
      continue;
    }
    for (int64_t k = start; k < ends[i]; k++) cells[k - start] = (Cell){problem->columns[k], problem->values[k]};
    SortCells(cells, ends[i] - start);
    TRY(StoreRow(assembly, i, cells, ends[i] - start, repeats, path));
  }
  return 0;
}

int AssemblyFinish(Assembly *assembly, Repeats repeats, const char *path) {
  TRY(AssemblyExchange(assembly));
  const int code = BuildRows(assembly, repeats, path);
  PoolEmpty(&assembly->pool);
  *assembly = (Assembly){.problem = assembly->problem};
  return Agree(assembly->problem->team.comm, code);
}
