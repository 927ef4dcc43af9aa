/* Sorts the ghosts by the slice that they have at home, and gives each slice a PetscSF. */
#include "linalg/slices.h"

#include "core/profile.h"

static int64_t StartAmong(int64_t rows, int count, int slice) { return (rows * slice + count - 1) / count; }

int64_t SliceStart(const Slices *slices, int slice) { return StartAmong(slices->profits->rows, slices->count, slice); }

static int SliceOfGhost(const Slices *slices, int64_t ghost) {
  const PetscSFNode source = slices->profits->ghosts.sources[ghost];
  const int64_t *starts = slices->profits->matrix.starts;
  return (int)((int64_t)source.index * slices->count / (starts[source.rank + 1] - starts[source.rank]));
}

/* The ghosts of slice s are those from starts[s] on, with their places in a block and at home. */
typedef struct {
  int64_t *starts;
  PetscInt *places;
  PetscSFNode *sources;
} SortedGhosts;

static int SortGhosts(Slices *slices, SortedGhosts *sorted) {
  const Ghosts *ghosts = &slices->profits->ghosts;
  TRY(ALLOCATE(&slices->pool, slices->count, slices->forests)); /* NOLINT(bugprone-sizeof-expression) */
  TRY(ALLOCATE(&slices->pool, slices->count + 2, sorted->starts));
  TRY(ALLOCATE(&slices->pool, ghosts->count, sorted->places));
  TRY(ALLOCATE(&slices->pool, ghosts->count, sorted->sources));
  /* Counted one place up and summed, `ends` has each slice's start; filing moves that on to its end. */
  int64_t *ends = sorted->starts + 1;
  for (int64_t k = 0; k < ghosts->count; k++) ends[SliceOfGhost(slices, k) + 1]++;
  for (int slice = 0; slice < slices->count; slice++) ends[slice + 1] += ends[slice];
  for (int64_t k = 0; k < ghosts->count; k++) {
    const int slice = SliceOfGhost(slices, k);
    sorted->places[ends[slice]] = (PetscInt)k;
    sorted->sources[ends[slice]] = ghosts->sources[k];
    ends[slice]++;
  }
  return 0;
}

int SlicesCreate(const Profits *profits, int count, size_t row_bytes, Slices *slices) {
  const Team team = profits->matrix.team;
  SortedGhosts sorted;
  *slices = (Slices){.profits = profits, .count = count};
  TRY(Agree(team.comm, SortGhosts(slices, &sorted)));
  TRY(MPI_Type_contiguous((int)(row_bytes / sizeof(double)), MPI_DOUBLE, &slices->row_type));
  slices->has_row_type = true;
  slices->row_bytes = row_bytes;
  TRY(MPI_Type_commit(&slices->row_type));
  for (int slice = 0; slice < count && team.size > 1; slice++) {
    const int64_t first = sorted.starts[slice];
    TRY(PetscSFCreate(team.comm, &slices->forests[slice]));
    TRY(PetscSFSetGraph(slices->forests[slice], (PetscInt)profits->rows, (PetscInt)(sorted.starts[slice + 1] - first),
                        sorted.places + first, PETSC_USE_POINTER, sorted.sources + first, PETSC_USE_POINTER));
    TRY(PetscSFSetUp(slices->forests[slice]));
  }
  return 0;
}

void SlicesDestroy(Slices *slices) {
  for (int slice = 0; slice < slices->count && slices->forests; slice++) PetscSFDestroy(&slices->forests[slice]);
  if (slices->has_row_type) MPI_Type_free(&slices->row_type);
  PoolEmpty(&slices->pool);
  *slices = (Slices){0};
}

int SizesWithinSlices(const Slices *slices, float *sizes) {
  SCOPED_POOL(scratch);
  const Profits *profits = slices->profits;
  const int64_t *offsets = profits->matrix.offsets;
  uint8_t *slice_of; /* by local column; no slice for this process's own rows */
  ASSERT(slices->count < UINT8_MAX);
  if (profits->ghosts.count == 0) return 0;
  TRY(ALLOCATE(&scratch, profits->rows + profits->ghosts.count, slice_of));
  memset(slice_of, UINT8_MAX, (size_t)profits->rows);
  for (int64_t k = 0; k < profits->ghosts.count; k++) slice_of[profits->rows + k] = (uint8_t)SliceOfGhost(slices, k);
  for (int slice = 0; slice < slices->count; slice++) {
    const int64_t end = SliceStart(slices, slice + 1);
    for (int64_t i = SliceStart(slices, slice); i < end; i++)
      for (int64_t k = offsets[i]; k < offsets[i + 1]; k++)
        if (slice_of[profits->columns[k]] == slice) sizes[i] += fabsf(profits->singles[k]);
  }
  return 0;
}

int ExchangeSlice(const Slices *slices, int slice, void *rows) {
  IN_EVENT(GhostWait);
  void *ghosts = (char *)rows + (size_t)slices->profits->rows * slices->row_bytes;
  if (!slices->forests[slice]) return 0;
  TRY(PetscSFBcastBegin(slices->forests[slice], slices->row_type, rows, ghosts, MPI_REPLACE));
  return PetscSFBcastEnd(slices->forests[slice], slices->row_type, rows, ghosts, MPI_REPLACE);
}
