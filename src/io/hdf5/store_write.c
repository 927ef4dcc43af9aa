/* Writes a store. Process 0 lays the file out; then every process writes its own rows at their offsets, with plain
 * system calls. */
#include <fcntl.h>
#include <string.h>

#include "io/hdf5/store_format.h"
#include "io/shared_output.h"

/* Rows go out in pieces of about this size, so that the disk works on one while the next is copied. */
enum { PIECE_BYTES = 4 << 20 };
/* Of a file that is seldom read, about this much stays in the page cache: what the disk may still be writing. */
enum { CACHED_BYTES = 8 * PIECE_BYTES };

typedef struct {
  Team team;
  const char *path;
  StoreLabel label;
  const Field *fields;
  int count;
  uint64_t *checksums;
  int64_t *offsets;
  Output output;
  Pool *pool;
} Writer;

/* Every process holds a scalar, and process 0 alone writes it. */
static bool WritesPart(const Writer *writer, Field field) { return field.dimensions > 0 || writer->team.rank == 0; }

static int AllocateLists(Writer *writer) {
  TRY(ALLOCATE(writer->pool, writer->count, writer->checksums));
  return ALLOCATE(writer->pool, writer->count, writer->offsets);
}

static int LayOut(Writer *writer, Layout *layout) {
  const int code = LayOutStore(writer->pool, writer->label, writer->fields, writer->checksums, writer->count,
                               writer->offsets, layout);
  return code ? FAILURE("%s: %s", writer->path, ErrorMessage()) : 0;
}

int CheckStorePath(const char *path) {
  struct stat file;
  if (!IsStream(path) || (stat(path, &file) == 0 && S_ISCHR(file.st_mode) && !IsTerminal(path))) return 0;
  return BAD_INPUT("%s: an HDF5 file cannot go to a pipe or to standard output", path);
}

static int PlanFile(Writer *writer, Layout *layout) {
  TRY(CheckStorePath(writer->path));
  return LayOut(writer, layout);
}

/* The same layout again, now with the checksums. */
static int WriteHead(Writer *writer) {
  Layout layout = {0};
  TRY(LayOut(writer, &layout));
  return OutputWrite(&writer->output, layout.head, layout.head_bytes, 0);
}

/* Starts the disk on a piece, which follows `before` bytes of its field from this process. Pages that the disk has
 * taken can serve later pieces, which is faster than new ones and spares the job's memory. */
static void StreamPiece(const Writer *writer, int64_t offset, int64_t count, int64_t before) {
#ifdef SYNC_FILE_RANGE_WRITE
  const int descriptor = writer->output.descriptor;
  if (count >= PIECE_BYTES / 2) sync_file_range(descriptor, offset, count, SYNC_FILE_RANGE_WRITE);
  if (!writer->label.seldom_read || before < CACHED_BYTES) return;
  /* Waiting by sync_file_range would use up a write error that fsync must report; busy pages just stay. */
  posix_fadvise(descriptor, offset - before, before - CACHED_BYTES / 2, POSIX_FADV_DONTNEED);
#endif
}

static Field PieceOf(Field matrix, int64_t start, int64_t rows) {
  matrix.data = (char *)matrix.data + start * matrix.stride * ElementBytes(matrix.type);
  matrix.first += start;
  matrix.count = rows;
  return matrix;
}

/* A piece is summed just before it is written: the write then finds it in cache, and other processes write meanwhile.
 */
static int WriteRows(const Writer *writer, Field matrix, int64_t offset, uint64_t *checksum) {
  SCOPED_POOL(scratch);
  const int64_t size = ElementBytes(matrix.type);
  const int64_t row_bytes = matrix.columns * size;
  const int64_t step = matrix.stride * size;
  if (row_bytes == 0 || matrix.count == 0) return 0;
  ASSERT(matrix.first >= 0 && matrix.first + matrix.count <= matrix.rows && matrix.stride >= matrix.columns);
  const int64_t piece_rows = matrix.count * row_bytes < PIECE_BYTES ? matrix.count : 1 + PIECE_BYTES / row_bytes;
  char *packed = NULL;
  if (step != row_bytes) TRY(ALLOCATE(&scratch, piece_rows * row_bytes, packed));
  for (int64_t start = 0; start < matrix.count; start += piece_rows) {
    const int64_t rows = matrix.count - start < piece_rows ? matrix.count - start : piece_rows;
    const Field piece = PieceOf(matrix, start, rows);
    const char *source = piece.data;
    *checksum += ChecksumOfRows(piece);
    if (packed)
      for (int64_t i = 0; i < rows; i++) memcpy(packed + i * row_bytes, source + i * step, (size_t)row_bytes);
    const int64_t place = offset + piece.first * row_bytes;
    TRY(OutputWrite(&writer->output, packed ? packed : source, rows * row_bytes, place));
    StreamPiece(writer, place, rows * row_bytes, start * row_bytes);
  }
  return 0;
}

static int WriteFields(const Writer *writer) {
  for (int k = 0; k < writer->count; k++) {
    const Field field = writer->fields[k];
    if (WritesPart(writer, field)) TRY(WriteRows(writer, AsMatrix(field), writer->offsets[k], &writer->checksums[k]));
  }
  return 0;
}

static int WriteShare(Writer *writer) {
  if (writer->team.rank == 0) return WriteFields(writer);
  const int code = WriteFields(writer);
  const int closing = OutputLeave(&writer->output);
  return code ? code : closing;
}

static int FillFile(Writer *writer) {
  MPI_Comm comm = writer->team.comm;
  TRY(MPI_Bcast(writer->offsets, writer->count, MPI_INT64_T, 0, comm));
  TRY(Agree(comm, WriteShare(writer)));
  TRY(SumHashes(writer->team, writer->checksums, writer->count));
  return Agree(comm, writer->team.rank == 0 ? WriteHead(writer) : 0);
}

int JoinedField(Team team, const char *name, StoreType type, int64_t count, const void *data, Field *field) {
  *field = VectorField(name, type, count, 0, count, data);
  TRY(SumBefore(team, count, &field->first));
  return SumIntegers(team, &field->rows, 1);
}

int StoreWrite(Team team, const char *path, const char *previous, StoreLabel label, const Field *fields, int count) {
  SCOPED_POOL(pool);
  Writer writer = {.team = team, .path = path, .label = label, .fields = fields, .count = count, .pool = &pool};
  const bool leads = team.rank == 0;
  TRY(Agree(team.comm, AllocateLists(&writer)));
  Layout layout = {0};
  TRY(Agree(team.comm, leads ? PlanFile(&writer, &layout) : 0));
  TRY(SharedOutputOpen(team, path, layout.file_bytes, &writer.output));
  const int code = FillFile(&writer);
  if (code && leads) OutputAbandon(&writer.output);
  TRY(code);
  return Agree(team.comm, leads ? OutputCommit(&writer.output, previous) : 0);
}
