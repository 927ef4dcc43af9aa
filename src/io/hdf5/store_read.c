/* Reads a store. Every process opens the file for itself, so that an error on one cannot leave the others inside a
 * collective call. */
#include <errno.h>
#include <fcntl.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/limits.h"
#include "io/hdf5/store_format.h"

/* Far above any summary or list of options. */
enum { MAX_TEXT_BYTES = 1 << 26 };

struct Store {
  Team team;
  const char *path;
  hid_t file;
  bool strict;
  Pool pool;
};

/* HDF5's signature comes first, or after a user block of this size times a power of two. */
enum { SMALLEST_USER_BLOCK = 512 };

static bool HasSignatureAt(int descriptor, off_t offset) {
  static const char signature[] = "\211HDF\r\n\032\n";
  char found[sizeof signature] = "";
  return pread(descriptor, found, sizeof signature - 1, offset) > 0 && strcmp(found, signature) == 0;
}

static bool HasSignature(const char *path) {
  struct stat file;
  if (stat(path, &file) || !S_ISREG(file.st_mode)) return false;
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  bool found = HasSignatureAt(descriptor, 0);
  for (uint64_t offset = SMALLEST_USER_BLOCK; !found && offset < (uint64_t)file.st_size; offset *= 2)
    found = HasSignatureAt(descriptor, (off_t)offset);
  close(descriptor);
  return found;
}

int IsHdf5File(Team team, const char *path, bool *answer) {
  *answer = team.rank == 0 && HasSignature(path);
  return MPI_Bcast(answer, 1, MPI_C_BOOL, 0, team.comm);
}

static bool HoldsOne(hid_t object) {
  SCOPED_ID(space) = H5Iget_type(object) == H5I_ATTR ? H5Aget_space(object) : H5Dget_space(object);
  return H5Sget_simple_extent_npoints(space) == 1;
}

/* Reads the single value of an attribute or a dataset. */
static bool ReadOne(hid_t object, hid_t type, void *value) {
  if (!HoldsOne(object)) return false;
  if (H5Iget_type(object) == H5I_ATTR) return H5Aread(object, type, value) >= 0;
  return H5Dread(object, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, value) >= 0;
}

static bool ReadAttribute(hid_t object, const char *name, hid_t type, void *value) {
  SCOPED_ID(attribute) = H5Aopen(object, name, H5P_DEFAULT);
  return ReadOne(attribute, type, value);
}

static void TrimSpaces(char *text) {
  size_t length = strlen(text);
  while (length > 0 && text[length - 1] == ' ') length--;
  text[length] = '\0';
}

static bool ReadVariableString(hid_t object, hid_t type, Pool *pool, const char **text) {
  char *bytes = NULL;
  const bool done = ReadOne(object, type, (void *)&bytes) && !PoolCopyText(pool, bytes ? bytes : "", text);
  H5free_memory(bytes);
  return done;
}

/* Fortran pads a string of fixed length with spaces, whichever padding its type declares. */
static bool ReadFixedString(hid_t object, hid_t type, Pool *pool, const char **text) {
  const size_t size = H5Tget_size(type);
  char *bytes;
  if (ALLOCATE(pool, size + 1, bytes) || !ReadOne(object, type, bytes)) return false;
  /* A zero ends each text that sqk writes, and the checksum covers any spaces before it. */
  if (strlen(bytes) == size) TrimSpaces(bytes);
  *text = bytes;
  return true;
}

static bool ReadString(hid_t object, Pool *pool, const char **text) {
  SCOPED_ID(type) = H5Iget_type(object) == H5I_ATTR ? H5Aget_type(object) : H5Dget_type(object);
  if (H5Tget_class(type) != H5T_STRING || H5Tget_size(type) > MAX_TEXT_BYTES) return false;
  if (H5Tis_variable_str(type) > 0) return ReadVariableString(object, type, pool, text);
  return ReadFixedString(object, type, pool, text);
}

static int Unreadable(const Store *store) { return BAD_INPUT("%s: the HDF5 file is damaged or cut off", store->path); }

static int CheckLabel(Store *store, StoreLabel label, StoreFault *fault) {
  const htri_t has_kind = H5Aexists(store->file, KIND_ATTRIBUTE);
  const htri_t has_version = H5Aexists(store->file, VERSION_ATTRIBUTE);
  if (has_kind < 0 || has_version < 0) return Unreadable(store);
  *fault = STORE_FOREIGN;
  SCOPED_ID(attribute) = H5Aopen(store->file, KIND_ATTRIBUTE, H5P_DEFAULT);
  const char *kind = "";
  int version = 0;
  const bool named = ReadString(attribute, &store->pool, &kind);
  if (named && strcmp(kind, label.kind) != 0)
    return BAD_INPUT("%s: this file's " KIND_ATTRIBUTE " is '%.60s', not '%s'", store->path, kind, label.kind);
  if (!named || !ReadAttribute(store->file, VERSION_ATTRIBUTE, H5T_NATIVE_INT, &version) || version < 1)
    return BAD_INPUT("%s: this HDF5 file is no sqk %s, which has the root attributes " KIND_ATTRIBUTE
                     " = '%s' and " VERSION_ATTRIBUTE " = %d",
                     store->path, label.kind, label.kind, label.version);
  *fault = STORE_NEWER;
  if (version <= label.version) return 0;
  return BAD_INPUT("%s: format version %d needs a newer sqk; this one reads up to %d", store->path, version,
                   label.version);
}

static int OpenFile(Store *store, const char *path, StoreLabel label, StoreFault *fault) {
  SILENCE_HDF5();
  TRY(PoolCopyText(&store->pool, path, &store->path));
  if (access(path, R_OK)) {
    *fault = errno == ENOENT ? STORE_MISSING : STORE_FOREIGN;
    return BAD_INPUT("%s: cannot read: %s", path, strerror(errno));
  }
  if (!HasSignature(path)) {
    *fault = STORE_FOREIGN;
    return BAD_INPUT("%s: not an HDF5 file", path);
  }
  SCOPED_ID(settings) = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_file_locking(settings, false, true);
  store->file = H5Fopen(path, H5F_ACC_RDONLY, settings);
  return store->file < 0 ? Unreadable(store) : CheckLabel(store, label, fault);
}

/* A file that only some processes miss must not count as missing: a run would start afresh, and replace its checkpoint.
 */
static int AgreeOnOpening(Team team, const char *path, int local, StoreFault mine, StoreFault *fault) {
  const bool missing = local && mine == STORE_MISSING;
  enum { WORST_FAULT, ANY_MISSES, ANY_FINDS, COUNT };
  int64_t seen[COUNT] = {[WORST_FAULT] = local ? (int64_t)mine : 0, [ANY_MISSES] = missing, [ANY_FINDS] = !missing};
  TRY(MaxIntegers(team, seen, COUNT));
  if (seen[ANY_MISSES] && seen[ANY_FINDS]) {
    *fault = STORE_FOREIGN;
    return BAD_INPUT("%s: only some processes find this file; all processes must see the same folder", path);
  }
  *fault = (StoreFault)seen[WORST_FAULT];
  return Agree(team.comm, local);
}

int StoreOpen(Team team, const char *path, StoreLabel label, bool strict, Store **store, StoreFault *fault) {
  StoreFault mine = STORE_DAMAGED;
  Store *opened = malloc(sizeof *opened);
  if (opened) *opened = (Store){.team = team, .file = H5I_INVALID_HID, .strict = strict};
  const int local = opened ? OpenFile(opened, path, label, &mine) : FAILURE("out of memory");
  StoreFault agreed = STORE_DAMAGED;
  const int code = AgreeOnOpening(team, path, local, mine, &agreed);
  if (code && fault) *fault = agreed;
  if (code) StoreClose(opened);
  *store = code ? NULL : opened;
  return code;
}

void StoreClose(Store *store) {
  if (!store) return;
  SILENCE_HDF5();
  CloseId(&store->file);
  PoolEmpty(&store->pool);
  free(store);
}

/* A name that cannot be looked up in a damaged file counts as present, so that reading it reports the damage. */
static bool IsAbsent(const Store *store, const char *name) {
  const char *end = name;
  while (*end) {
    end += 1 + strcspn(end + 1, "/");
    char path[MAX_NAME_BYTES];
    snprintf(path, sizeof path, "%.*s", (int)(end - name), name);
    if (H5Lexists(store->file, path, H5P_DEFAULT) == 0) return true;
  }
  return false;
}

bool StoreHas(Store *store, const char *name) {
  SILENCE_HDF5();
  int64_t present = !IsAbsent(store, name);
  MaxIntegers(store->team, &present, 1);
  return present;
}

static int ExplainUnopened(const Store *store, const char *name) {
  if (IsAbsent(store, name)) return BAD_INPUT("%s: %s is missing", store->path, name);
  H5L_info_t link;
  if (H5Lget_info(store->file, name, &link, H5P_DEFAULT) >= 0 && link.type != H5L_TYPE_HARD)
    return BAD_INPUT("%s: %s is a link to a dataset that cannot be opened", store->path, name);
  return BAD_INPUT("%s: %s is damaged, or is no dataset", store->path, name);
}

static int FindShape(const Store *store, hid_t dataset, Field *field) {
  if (dataset < 0) return ExplainUnopened(store, field->name);
  SCOPED_ID(space) = H5Dget_space(dataset);
  hsize_t shape[H5S_MAX_RANK] = {0};
  field->dimensions = H5Sget_simple_extent_dims(space, shape, NULL);
  if (field->dimensions < 0 || shape[0] > INT64_MAX || shape[1] > INT64_MAX) return Unreadable(store);
  if (field->dimensions > 2) return BAD_INPUT("%s: %s has %d dimensions", store->path, field->name, field->dimensions);
  field->rows = (int64_t)shape[0];
  field->columns = (int64_t)shape[1];
  return 0;
}

int StoreShape(Store *store, Field *field) {
  SILENCE_HDF5();
  SCOPED_ID(dataset) = H5Dopen2(store->file, field->name, H5P_DEFAULT);
  return Agree(store->team.comm, FindShape(store, dataset, field));
}

typedef struct {
  char text[sizeof "9223372036854775807 by 9223372036854775807"];
} ShapeText;

static ShapeText DescribeShape(Field field) {
  ShapeText shape = {"one number"};
  if (field.dimensions == 1) snprintf(shape.text, sizeof shape.text, "a list of %" PRId64, field.rows);
  if (field.dimensions == 2)
    snprintf(shape.text, sizeof shape.text, "%" PRId64 " by %" PRId64, field.rows, field.columns);
  return shape;
}

static int CheckShape(const Store *store, hid_t dataset, Field field) {
  Field found = field;
  TRY(FindShape(store, dataset, &found));
  const ShapeText is = DescribeShape(found), wanted = DescribeShape(field);
  if (field.dimensions == 0 ? HoldsOne(dataset) : strcmp(is.text, wanted.text) == 0) return 0;
  return BAD_INPUT("%s: %s is %s, but should be %s", store->path, field.name, is.text, wanted.text);
}

static int RequireData(const Store *store, hid_t dataset, const char *name) {
  return CheckDataExists(dataset) ? BAD_INPUT("%s: %s %s", store->path, name, ErrorMessage()) : 0;
}

/* By itself HDF5 would clip an integer that is out of range, and turn a byte of -1 into 0. */
static H5T_conv_ret_t RefuseLoss(H5T_conv_except_t kind, hid_t from, hid_t to, void *source, void *target, void *lost) {
  (void)kind;
  (void)from;
  (void)to;
  (void)source;
  (void)target;
  *(bool *)lost = true;
  return H5T_CONV_ABORT;
}

static bool SelectRows(hid_t space, int64_t first, Field matrix) {
  const hsize_t start[2] = {(hsize_t)first, 0}, count[2] = {(hsize_t)matrix.count, (hsize_t)matrix.columns};
  return H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL) >= 0;
}

static int NotWhole(const Store *store, const char *name) {
  return BAD_INPUT("%s: %s holds a number that is not whole, or out of range", store->path, name);
}

static int ReadRowsAs(const Store *store, hid_t dataset, Field field, hid_t memory_type) {
  const Field matrix = AsMatrix(field);
  if (matrix.count == 0 || matrix.columns == 0) return 0;
  const hsize_t room[2] = {(hsize_t)matrix.count, (hsize_t)matrix.stride};
  /* Chunked data is read far faster if both spaces have the same number of dimensions. */
  SCOPED_ID(memory) = H5Screate_simple(field.dimensions == 1 && matrix.stride == 1 ? 1 : 2, room, NULL);
  SCOPED_ID(space) = H5Dget_space(dataset);
  SCOPED_ID(transfer) = H5Pcreate(H5P_DATASET_XFER);
  bool lost = false;
  if (field.type != STORE_DOUBLE) H5Pset_type_conv_cb(transfer, RefuseLoss, &lost);
  if (SelectRows(memory, 0, matrix) && (field.dimensions == 0 || SelectRows(space, matrix.first, matrix)) &&
      H5Dread(dataset, memory_type, memory, space, transfer, field.data) >= 0)
    return 0;
  if (lost) return NotWhole(store, field.name);
  return BAD_INPUT("%s: %s is damaged, holds no numbers, or has a compression other than gzip", store->path,
                   field.name);
}

static int ReadRows(const Store *store, hid_t dataset, Field field) {
  return ReadRowsAs(store, dataset, field, NativeType(field.type));
}

static bool IsWholeInRange(double number, StoreType type) {
  if (number != trunc(number)) return false;
  return type == STORE_BYTE ? number >= 0 && number <= UINT8_MAX : number >= -0x1p63 && number < 0x1p63;
}

/* HDF5's own conversion reports whole numbers as truncated unless their floating type is one of this machine's. */
static int ReadFloatsAsIntegers(const Store *store, hid_t dataset, Field field) {
  SCOPED_POOL(scratch);
  const Field matrix = AsMatrix(field);
  double *numbers;
  TRY(ALLOCATE(&scratch, matrix.count * matrix.columns, numbers));
  Field floats = field;
  floats.type = STORE_DOUBLE;
  floats.stride = 0;
  floats.data = numbers;
  TRY(ReadRows(store, dataset, floats));
  for (int64_t k = 0; k < matrix.count * matrix.columns; k++) {
    if (!IsWholeInRange(numbers[k], field.type)) return NotWhole(store, field.name);
    const int64_t place = k / matrix.columns * matrix.stride + k % matrix.columns;
    if (field.type == STORE_BYTE)
      ((uint8_t *)field.data)[place] = (uint8_t)numbers[k];
    else
      ((int64_t *)field.data)[place] = (int64_t)numbers[k];
  }
  return 0;
}

static int ReadExistingRows(const Store *store, hid_t dataset, Field field) {
  TRY(CheckShape(store, dataset, field));
  TRY(RequireData(store, dataset, field.name));
  SCOPED_ID(type) = H5Dget_type(dataset);
  if (field.type != STORE_DOUBLE && H5Tget_class(type) == H5T_FLOAT)
    TRY(ReadFloatsAsIntegers(store, dataset, field));
  else
    TRY(ReadRows(store, dataset, field));
  /* HDF5 keeps every source open, and silently leaves out those beyond the limit on open files. */
  return IsVirtual(dataset) ? RequireData(store, dataset, field.name) : 0;
}

static int CompareChecksum(const Store *store, hid_t dataset, const char *name, uint64_t computed) {
  uint64_t stored;
  if (!store->strict && H5Aexists(dataset, CHECKSUM_ATTRIBUTE) == 0) return 0;
  if (!ReadAttribute(dataset, CHECKSUM_ATTRIBUTE, H5T_NATIVE_UINT64, &stored))
    return BAD_INPUT("%s: %s is damaged: it has no checksum", store->path, name);
  if (stored == computed) return 0;
  return BAD_INPUT("%s: %s is damaged: its checksum is wrong%s", store->path, name,
                   store->strict ? "" : "; if you edited it, delete its attribute " CHECKSUM_ATTRIBUTE);
}

static int ReadField(Store *store, Field field, bool checked) {
  SILENCE_HDF5();
  SCOPED_ID(dataset) = H5Dopen2(store->file, field.name, H5P_DEFAULT);
  TRY(Agree(store->team.comm, ReadExistingRows(store, dataset, field)));
  if (!checked) return 0;
  const Field matrix = AsMatrix(field);
  const uint64_t mine = ChecksumOfRows(field);
  uint64_t sums[2] = {mine, (uint64_t)matrix.count};
  TRY(SumHashes(store->team, sums, 2));
  const bool shared_out = sums[1] == (uint64_t)matrix.rows;
  return Agree(store->team.comm, CompareChecksum(store, dataset, field.name, shared_out ? sums[0] : mine));
}

int StoreRead(Store *store, Field field) { return ReadField(store, field, store->strict); }
int StoreReadChecked(Store *store, Field field) { return ReadField(store, field, true); }

static bool HasMoreDigitsThanDouble(hid_t dataset) {
  SCOPED_ID(type) = H5Dget_type(dataset);
  if (H5Tget_class(type) == H5T_FLOAT) return H5Tget_size(type) > sizeof(double);
  return H5Tget_precision(type) > DBL_MANT_DIG;
}

static bool HasLargeNumber(const double *values, int64_t count) {
  for (int64_t k = 0; k < count; k++)
    if (fabs(values[k]) >= EXACT_WHOLE_LIMIT) return true;
  return false;
}

/* Reads the rows again in extended precision, which holds every 64-bit integer, if any may have been rounded. */
static int FindRoundingHere(const Store *store, Field field, StoreRounding *rounding) {
  SILENCE_HDF5();
  SCOPED_POOL(scratch);
  SCOPED_ID(dataset) = H5Dopen2(store->file, field.name, H5P_DEFAULT);
  const Field matrix = AsMatrix(field);
  const double *values = field.data;
  if (!HasMoreDigitsThanDouble(dataset) || !HasLargeNumber(values, matrix.count)) return 0;
  long double *stored;
  TRY(ALLOCATE(&scratch, matrix.count, stored));
  field.data = stored;
  TRY(ReadRowsAs(store, dataset, field, H5T_NATIVE_LDOUBLE));
  for (int64_t k = 0; k < matrix.count; k++) {
    const bool rounded = fabs(values[k]) >= EXACT_WHOLE_LIMIT && stored[k] != values[k];
    if (!rounded) continue;
    if (rounding->count == 0)
      *rounding = (StoreRounding){.row = matrix.first + k, .stored = stored[k], .value = values[k]};
    rounding->count++;
  }
  return 0;
}

int StoreFindRounding(Store *store, Field field, StoreRounding *rounding) {
  ASSERT(field.type == STORE_DOUBLE && field.dimensions < 2 && field.stride == 0);
  SCOPED_POOL(scratch);
  const Team team = store->team;
  const bool counts_here = field.dimensions > 0 || team.rank == 0; /* every process holds a scalar */
  StoreRounding mine = {0};
  TRY(Agree(team.comm, counts_here ? FindRoundingHere(store, field, &mine) : 0));
  StoreRounding *found;
  int64_t finders;
  TRY(GatherAll(team, &scratch, &mine, mine.count > 0 ? 1 : 0, sizeof mine, &found, &finders));
  *rounding = finders > 0 ? found[0] : mine;
  for (int64_t k = 1; k < finders; k++) rounding->count += found[k].count;
  return 0;
}

static int ReadText(const Store *store, const char *name, Pool *pool, const char **text) {
  SILENCE_HDF5();
  SCOPED_ID(dataset) = H5Dopen2(store->file, name, H5P_DEFAULT);
  TRY(FindShape(store, dataset, &(Field){.name = name}));
  TRY(RequireData(store, dataset, name));
  if (!ReadString(dataset, pool, text)) return BAD_INPUT("%s: %s is damaged, or is no text", store->path, name);
  if (!store->strict) return 0;
  return CompareChecksum(store, dataset, name, ChecksumOfRows(ScalarField(name, STORE_TEXT, *text)));
}

int StoreReadText(Store *store, const char *name, Pool *pool, const char **text) {
  return Agree(store->team.comm, ReadText(store, name, pool, text));
}
