/* What the store's reader and writer share: HDF5's identifiers and error reports, types, and checksums. */
#include "io/hdf5/store_format.h"

#include <string.h>

#include "core/random.h"
#include "linalg/lanes.h"

void CloseId(const hid_t *id) {
  if (*id >= 0) H5Idec_ref(*id);
}

static int SilenceForGood(MPI_Comm comm, int key, void *value, void *context) {
  (void)comm;
  (void)key;
  (void)value;
  (void)context;
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  return MPI_SUCCESS;
}

/* HDF5 1.10 loses memory over a damaged header, and reports that as an "infinite loop" when MPI_Finalize shuts it down.
 * MPI deletes attributes latest first, so this one, set after HDF5's own, gets in just before. */
static void SilenceShutdown(void) {
  static bool arranged;
  int key;
  if (arranged || MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, SilenceForGood, &key, NULL)) return;
  MPI_Comm_set_attr(MPI_COMM_SELF, key, NULL);
  MPI_Comm_free_keyval(&key);
  arranged = true;
}

Reporter RemoveReporter(void) {
  Reporter reporter = {0};
  H5Eget_auto2(H5E_DEFAULT, &reporter.report, &reporter.context);
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  SilenceShutdown();
  return reporter;
}

void RestoreReporter(const Reporter *reporter) { H5Eset_auto2(H5E_DEFAULT, reporter->report, reporter->context); }

hid_t NativeType(StoreType type) {
  if (type == STORE_DOUBLE) return H5T_NATIVE_DOUBLE;
  return type == STORE_INT64 ? H5T_NATIVE_INT64 : H5T_NATIVE_UINT8;
}

Field AsMatrix(Field field) {
  if (field.dimensions == 0) {
    field.rows = 1;
    field.first = 0;
    field.count = 1;
  }
  if (field.dimensions < 2) field.columns = field.type == STORE_TEXT ? (int64_t)strlen(field.data) + 1 : 1;
  if (field.stride == 0) field.stride = field.columns;
  field.dimensions = 2;
  return field;
}

/* Each element adds Scramble(bits + (position + 1) * step). Scramble is one-to-one, so a change to any one element
 * always shows. */
FOR_EACH_PROCESSOR static uint64_t ChecksumOfRun(const unsigned char *data, int64_t element_bytes, int64_t position,
                                                 int64_t count) {
  const uint64_t step = 0x9e3779b97f4a7c15ULL; /* 2^64 over the golden ratio; part of the file format */
  uint64_t sum = 0;
  uint64_t key = (uint64_t)position * step;
  if (element_bytes == 1) {
    for (int64_t k = 0; k < count; k++) {
      key += step;
      sum += Scramble(data[k] + key);
    }
    return sum;
  }
  ASSERT(element_bytes == sizeof(uint64_t));
  for (int64_t k = 0; k < count; k++) {
    uint64_t bits;
    memcpy(&bits, data + sizeof bits * k, sizeof bits);
    key += step;
    sum += Scramble(bits + key);
  }
  return sum;
}

uint64_t ChecksumOfRows(Field field) {
  const Field matrix = AsMatrix(field);
  const int64_t size = ElementBytes(field.type), width = matrix.columns;
  const unsigned char *data = matrix.data;
  if (matrix.stride == width) return ChecksumOfRun(data, size, matrix.first * width, matrix.count * width);
  uint64_t sum = 0;
  for (int64_t i = 0; i < matrix.count; i++)
    sum += ChecksumOfRun(data + i * matrix.stride * size, size, (matrix.first + i) * width, width);
  return sum;
}
