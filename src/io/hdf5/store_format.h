/* What the store's reader and writer share. Nothing here is collective. */
#ifndef SQK_IO_HDF5_STORE_FORMAT_H
#define SQK_IO_HDF5_STORE_FORMAT_H

#include <hdf5.h>

#include "io/hdf5/store.h"

#define KIND_ATTRIBUTE "sqk_kind"
#define VERSION_ATTRIBUTE "sqk_format_version"
#define CHECKSUM_ATTRIBUTE "sqk_checksum"

/* Room for a dataset's name with its groups; sqk's own are far shorter. */
enum { MAX_NAME_BYTES = 256 };

/* An HDF5 identifier of any kind that is closed when it goes out of scope; it may be negative. */
#define SCOPED_ID(name) __attribute__((cleanup(CloseId), unused)) const hid_t name
void CloseId(const hid_t *id);

/* HDF5 prints no error stack until the end of the scope; the caller's own use of HDF5 keeps its setting. */
#define SILENCE_HDF5() __attribute__((cleanup(RestoreReporter), unused)) const Reporter reporter = RemoveReporter()
typedef struct {
  H5E_auto2_t report;
  void *context;
} Reporter;
Reporter RemoveReporter(void);
void RestoreReporter(const Reporter *reporter);

/* HDF5's type in memory, for any type but STORE_TEXT. */
hid_t NativeType(StoreType type);
/* A text counts as bytes. */
static inline int64_t ElementBytes(StoreType type) { return type == STORE_DOUBLE || type == STORE_INT64 ? 8 : 1; }

/* The same data as a matrix, with every member filled in. A text becomes one row that includes its final zero. */
Field AsMatrix(Field field);
/* The part of the dataset's checksum that comes from the field's rows. The parts add up modulo 2^64. */
uint64_t ChecksumOfRows(Field field);

/* Fails if HDF5 would make up any of the dataset's elements. The message continues a sentence that begins with the
 * dataset's name. */
int CheckDataExists(hid_t dataset);
bool IsVirtual(hid_t dataset);

typedef struct {
  void *head; /* the file's first bytes: all of HDF5's own structures */
  int64_t head_bytes, file_bytes;
} Layout;

/* Plans a file of contiguous datasets, and tells at which offset each one's data belongs. The pool owns the head. */
int LayOutStore(Pool *pool, StoreLabel label, const Field *fields, const uint64_t *checksums, int count,
                int64_t *offsets, Layout *layout);

#endif
