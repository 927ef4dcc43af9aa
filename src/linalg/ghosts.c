/* Finds and numbers the ghost rows, and exchanges them through a PetscSF. */
#include "linalg/ghosts.h"

#include "core/profile.h"

/* A neighbour's rows travel without packing if all of them do, which pays from this share on. */
static const double whole_range_share = 0.7;

/* A set of global rows, one bit each, that can tell a member's position. */
typedef struct {
  uint64_t *bits;
  int32_t *before; /* members in the earlier words */
} RowSet;

static void Insert(RowSet set, int64_t row) { set.bits[row / 64] |= 1ULL << (row % 64); }
static bool Contains(RowSet set, int64_t row) { return set.bits[row / 64] >> (row % 64) & 1; }

static int32_t Position(RowSet set, int64_t row) {
  return set.before[row / 64] + __builtin_popcountll(set.bits[row / 64] & ((1ULL << (row % 64)) - 1));
}

static void FindGhosts(MatrixRows matrix, bool all, RowSet set) {
  const int64_t first = matrix.starts[matrix.team.rank];
  const int64_t end = matrix.starts[matrix.team.rank + 1];
  if (!all) {
    for (int64_t k = 0; k < matrix.offsets[end - first]; k++)
      if (matrix.columns[k] < first || matrix.columns[k] >= end) Insert(set, matrix.columns[k]);
  }
  for (int p = 0; p < matrix.team.size; p++) {
    if (p == matrix.team.rank) continue;
    int64_t needed = 0;
    for (int64_t row = matrix.starts[p]; row < matrix.starts[p + 1]; row++) needed += Contains(set, row);
    if (all || (double)needed >= whole_range_share * (double)(matrix.starts[p + 1] - matrix.starts[p]))
      for (int64_t row = matrix.starts[p]; row < matrix.starts[p + 1]; row++) Insert(set, row);
  }
}

static int NumberGhosts(MatrixRows matrix, bool all, Pool *pool, Ghosts *ghosts, int32_t *local_columns) {
  SCOPED_POOL(scratch);
  const int64_t first = matrix.starts[matrix.team.rank];
  const int64_t words = matrix.starts[matrix.team.size] / 64 + 1;
  RowSet set;
  TRY(ALLOCATE(&scratch, words, set.bits));
  TRY(ALLOCATE(&scratch, words + 1, set.before));
  FindGhosts(matrix, all || matrix.team.size == 1, set);
  for (int64_t w = 0; w < words; w++) set.before[w + 1] = set.before[w] + __builtin_popcountll(set.bits[w]);
  TRY(ALLOCATE(pool, set.before[words], ghosts->sources));
  for (int p = 0; p < matrix.team.size; p++) {
    for (int64_t row = matrix.starts[p]; row < matrix.starts[p + 1]; row++) {
      if (!Contains(set, row)) continue;
      ghosts->sources[ghosts->count] = (PetscSFNode){.rank = p, .index = (PetscInt)(row - matrix.starts[p])};
      ghosts->count++;
    }
  }
  ASSERT(ghosts->count == set.before[words]);
  for (int64_t k = 0; k < matrix.offsets[ghosts->rows]; k++) {
    const int64_t column = matrix.columns[k];
    const bool own = column >= first && column < first + ghosts->rows;
    local_columns[k] = (int32_t)(own ? column - first : ghosts->rows + Position(set, column));
  }
  return 0;
}

int GhostsCreate(MatrixRows matrix, bool all, Pool *pool, Ghosts *ghosts, int32_t *local_columns) {
  *ghosts = (Ghosts){.rows = matrix.starts[matrix.team.rank + 1] - matrix.starts[matrix.team.rank]};
  TRY(Agree(matrix.team.comm, NumberGhosts(matrix, all, pool, ghosts, local_columns)));
  TRY(PetscSFCreate(matrix.team.comm, &ghosts->forest));
  return GhostsFreeBuffers(ghosts);
}

void GhostsDestroy(Ghosts *ghosts) { PetscSFDestroy(&ghosts->forest); }

int GhostsFreeBuffers(Ghosts *ghosts) {
  TRY(PetscSFSetGraph(ghosts->forest, (PetscInt)ghosts->rows, (PetscInt)ghosts->count, NULL, PETSC_USE_POINTER,
                      ghosts->sources, PETSC_USE_POINTER));
  return PetscSFSetUp(ghosts->forest);
}

static void *GhostRoom(const Block *block) {
  return (char *)block->data + (size_t)block->shape.rows * BlockRowBytes(block->shape);
}

int GhostsBegin(Ghosts *ghosts, const Block *block) {
  ASSERT(block->shape.rows == ghosts->rows && block->shape.ghosts >= ghosts->count);
  ASSERT(BlockRowBytes(block->shape) % sizeof(double) == 0);
  /* Rows are only copied, so a pair of floats may travel as a double. */
  TRY(MPI_Type_contiguous((int)(BlockRowBytes(block->shape) / sizeof(double)), MPI_DOUBLE, &ghosts->row_type));
  TRY(MPI_Type_commit(&ghosts->row_type));
  return PetscSFBcastBegin(ghosts->forest, ghosts->row_type, block->data, GhostRoom(block), MPI_REPLACE);
}

int GhostsEnd(Ghosts *ghosts, const Block *block) {
  IN_EVENT(GhostWait);
  TRY(PetscSFBcastEnd(ghosts->forest, ghosts->row_type, block->data, GhostRoom(block), MPI_REPLACE));
  return MPI_Type_free(&ghosts->row_type);
}
