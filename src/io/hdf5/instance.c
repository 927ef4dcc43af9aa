/* Instances in HDF5: /weights, /capacity, and C as SciPy's CSR in /profits/indptr, indices and data. */
#include "io/hdf5/instance.h"

#include <float.h>

#include "core/machine.h"
#include "io/hdf5/store.h"

static const StoreLabel label = {.kind = "instance", .version = 1};

/* At the peak of reading a symmetric matrix: the file's arrays and the problem's. */
enum { BYTES_PER_ENTRY = 16 + 8 + sizeof(PetscInt), BYTES_PER_ITEM = 48 };

/* One process's part of the file. */
typedef struct {
  int64_t items, first, rows;
  int64_t entries, first_entry, entry_count;
  int64_t *offsets, *columns;
  double *values, *weights, capacity;
} Part;

static Field OffsetsField(const Part *part, int64_t count) {
  return VectorField("/profits/indptr", STORE_INT64, part->items + 1, part->first, count, part->offsets);
}

static Field ColumnsField(const Part *part) {
  return VectorField("/profits/indices", STORE_INT64, part->entries, part->first_entry, part->entry_count,
                     part->columns);
}

static Field ValuesField(const Part *part) {
  return VectorField("/profits/data", STORE_DOUBLE, part->entries, part->first_entry, part->entry_count, part->values);
}

static Field WeightsField(const Part *part) {
  return VectorField("/weights", STORE_DOUBLE, part->items, part->first, part->rows, part->weights);
}

static Field CapacityField(Part *part) { return ScalarField("/capacity", STORE_DOUBLE, &part->capacity); }

/* Each offset once: the last process also has the one that ends the last row. */
static Field OwnOffsetsField(Team team, const Part *part) {
  return OffsetsField(part, part->rows + (team.rank == team.size - 1));
}

static int AllocateEntries(Pool *pool, Part *part) {
  TRY(ALLOCATE(pool, part->entry_count, part->columns));
  return ALLOCATE(pool, part->entry_count, part->values);
}

static int64_t CopyEntries(const SqkProblem *problem, int64_t from, int64_t to, Part *part, int64_t place) {
  for (int64_t k = from; k < to; k++) {
    part->columns[place] = problem->columns[k];
    part->values[place] = problem->values[k];
    place++;
  }
  return place;
}

static int MergeDiagonal(const SqkProblem *problem, Pool *pool, Part *part) {
  TRY(ALLOCATE(pool, part->rows + 1, part->offsets));
  TRY(AllocateEntries(pool, part));
  part->offsets[0] = part->first_entry;
  int64_t place = 0;
  for (int64_t i = 0; i < part->rows; i++) {
    const int64_t upper = UpperStart(problem, i);
    place = CopyEntries(problem, problem->offsets[i], upper, part, place);
    if (problem->own[i] != 0) {
      part->columns[place] = part->first + i;
      part->values[place] = problem->own[i];
      place++;
    }
    place = CopyEntries(problem, upper, problem->offsets[i + 1], part, place);
    part->offsets[i + 1] = part->first_entry + place;
  }
  ASSERT(place == part->entry_count);
  return 0;
}

int WriteHdf5Instance(const SqkProblem *problem, const char *path) {
  SCOPED_POOL(scratch);
  const Team team = problem->team;
  Part part = {.items = problem->items,
               .first = problem->first,
               .rows = problem->rows,
               .entry_count = problem->offsets[problem->rows],
               .weights = problem->weights,
               .capacity = problem->capacity};
  for (int64_t i = 0; i < part.rows; i++) part.entry_count += problem->own[i] != 0;
  part.entries = part.entry_count;
  TRY(SumIntegers(team, &part.entries, 1));
  TRY(SumBefore(team, part.entry_count, &part.first_entry));
  TRY(Agree(team.comm, MergeDiagonal(problem, &scratch, &part)));
  const Field fields[] = {CapacityField(&part), WeightsField(&part), OwnOffsetsField(team, &part), ColumnsField(&part),
                          ValuesField(&part)};
  return StoreWrite(team, path, NULL, label, fields, sizeof fields / sizeof *fields);
}

typedef struct {
  Team team;
  const char *path;
  Store *store;
  Pool pool;
  Part part;
} Reader;

static int ReadLength(Reader *reader, Field field, int64_t *length) {
  TRY(StoreShape(reader->store, &field));
  *length = field.rows;
  return field.dimensions == 1 ? 0 : BAD_INPUT("%s: %s must have one dimension", reader->path, field.name);
}

/* A compressed or unwritten dataset can promise any size in a few bytes. */
static int ReadSizes(Reader *reader) {
  Part *part = &reader->part;
  TRY(ReadLength(reader, WeightsField(part), &part->items));
  TRY(ReadLength(reader, ValuesField(part), &part->entries));
  if (part->items > MAX_ITEMS)
    return BAD_INPUT("%s: %" PRId64 " items; the limit is %d", reader->path, part->items, MAX_ITEMS);
  const double bytes = BYTES_PER_ENTRY * (double)part->entries + BYTES_PER_ITEM * (double)part->items;
  double available;
  TRY(FreeMemoryShare(reader->team, &available));
  const double needed = bytes / reader->team.size;
  int code = 0;
  if (needed > available)
    code = BAD_INPUT("%s: %" PRId64 " items with %" PRId64
                     " entries need %.3g GB of memory for each process, and %.3g GB are free",
                     reader->path, part->items, part->entries, needed / 1e9, available / 1e9);
  return Agree(reader->team.comm, code);
}

/* From an even share of the offsets, gives every process about as many rows plus entries as the others. */
static int ChooseRows(Reader *reader) {
  SCOPED_POOL(scratch);
  const Team team = reader->team;
  Part *part = &reader->part;
  part->first = EvenStart(part->items, team.rank, team.size);
  part->rows = EvenStart(part->items, team.rank + 1, team.size) - part->first;
  int64_t *row_counts;
  TRY(Agree(team.comm, ALLOCATE(&scratch, team.size, row_counts)));
  TRY(Agree(team.comm, ALLOCATE(&scratch, part->rows + 1, part->offsets)));
  TRY(StoreReadChecked(reader->store, OwnOffsetsField(team, part)));
  for (int64_t i = 0; i < part->rows; i++) {
    const double share = ((double)part->offsets[i] + (double)(part->first + i)) / (double)(part->entries + part->items);
    const int owner = (int)PetscClipInterval(share * team.size, 0, team.size - 1);
    row_counts[owner]++;
  }
  TRY(SumIntegers(team, row_counts, team.size));
  part->rows = row_counts[team.rank];
  return SumBefore(team, part->rows, &part->first);
}

/* Makes the offsets count from this process's first entry, and finds room for its rows. */
static int PrepareRows(Reader *reader) {
  Part *part = &reader->part;
  for (int64_t i = 0; i <= part->rows; i++) {
    const int64_t row = part->first + i;
    const int64_t offset = part->offsets[i];
    const int64_t least = row == part->items ? part->entries : part->offsets[PetscMax(i - 1, 0)];
    if (offset < PetscMax(least, 0) || offset > (row == 0 ? 0 : part->entries))
      return BAD_INPUT("%s: /profits/indptr[%" PRId64 "] is %" PRId64 "; it must ascend from 0 to %" PRId64,
                       reader->path, row, offset, part->entries);
  }
  part->first_entry = part->offsets[0];
  for (int64_t i = 0; i <= part->rows; i++) part->offsets[i] -= part->first_entry;
  part->entry_count = part->offsets[part->rows];
  TRY(AllocateEntries(&reader->pool, part));
  return ALLOCATE(&reader->pool, part->rows, part->weights);
}

static int ReadPart(Reader *reader) {
  Part *part = &reader->part;
  TRY(ReadSizes(reader));
  TRY(StoreReadChecked(reader->store, CapacityField(part)));
  TRY(ChooseRows(reader));
  TRY(Agree(reader->team.comm, ALLOCATE(&reader->pool, part->rows + 1, part->offsets)));
  TRY(StoreRead(reader->store, OffsetsField(part, part->rows + 1)));
  TRY(Agree(reader->team.comm, PrepareRows(reader)));
  TRY(StoreReadChecked(reader->store, WeightsField(part)));
  TRY(StoreReadChecked(reader->store, ColumnsField(part)));
  return StoreReadChecked(reader->store, ValuesField(part));
}

/* Names the first number that was rounded on its way to a double, and counts the others. */
static int WarnOfRounding(Reader *reader, Notices *notices) {
  Part *part = &reader->part;
  const struct {
    Field field;
    const char *what;
  } datasets[] = {
      {WeightsField(part), "a weight"}, {CapacityField(part), "a capacity"}, {ValuesField(part), "a profit"}};
  StoreRounding first = {0};
  size_t place = 0;
  int64_t count = 0;
  for (size_t k = 0; k < sizeof datasets / sizeof *datasets; k++) {
    StoreRounding rounding;
    TRY(StoreFindRounding(reader->store, datasets[k].field, &rounding));
    if (count == 0) {
      first = rounding;
      place = k;
    }
    count += rounding.count;
  }
  if (count == 0) return 0;
  const Field field = datasets[place].field;
  char index[sizeof "[9223372036854775807]"] = "";
  if (field.dimensions > 0) snprintf(index, sizeof index, "[%" PRId64 "]", first.row);
  const int code = Warn(notices, "%s: %s%s: %s of %.*Lg " ROUNDING_NOTICE "%s", reader->path, field.name, index,
                        datasets[place].what, LDBL_DECIMAL_DIG, first.stored, first.value, CountOfRounded(count).text);
  return Agree(reader->team.comm, code);
}

static int NoteOrigin(SqkProblem *problem) {
  TRY(ALLOCATE(&problem->pool, 1, problem->origin.capacities));
  problem->origin.capacities[0] = problem->capacity;
  problem->origin.capacity_count = 1;
  problem->origin.format = "hdf5";
  problem->origin.details = "the matrix is C itself: a pair earns C[i][j] + C[j][i]";
  return 0;
}

static int MakeProblem(const Reader *reader, SqkProblem **problem) {
  const Part *part = &reader->part;
  int code = ProblemFromRows(reader->team.comm, part->rows, part->offsets, part->columns, part->values, part->weights,
                             part->capacity, problem);
  if (!code) code = Agree(reader->team.comm, NoteOrigin(*problem));
  if (!code) return 0;
  SetErrorMessage("%s: %s", reader->path, ErrorMessage());
  return KeepIfMade(code, problem);
}

int ReadHdf5Instance(MPI_Comm comm, const char *path, SqkProblem **problem, Notices *notices) {
  Reader reader = {.team = TeamOf(comm), .path = path};
  *problem = NULL;
  TRY(StoreOpen(reader.team, path, label, false, &reader.store, NULL));
  int code = ReadPart(&reader);
  if (!code) code = WarnOfRounding(&reader, notices);
  StoreClose(reader.store);
  if (!code) code = MakeProblem(&reader, problem);
  PoolEmpty(&reader.pool);
  return code;
}
