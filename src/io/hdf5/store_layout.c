/* Plans where everything in a store's file goes.
 * HDF5 builds a file's structures in memory and never touches the disk: after a failed write it can neither close the
 * file nor shut down cleanly, and in parallel it leaves the other processes waiting. */
#include <stdlib.h>
#include <string.h>

#include "io/hdf5/store_format.h"

/* Room for the structures, so that they all come before the data, which then takes no memory. A dataset's header needs
 * about 300 bytes, and the index of a group with over eight members about 2,000. */
enum { HEAD_BYTES = 1024, HEAD_BYTES_PER_FIELD = 768 };

typedef struct {
  Pool *pool;
  Layout *layout;
  int64_t room;
} Image;

static void *ResizeImage(void *old, size_t bytes, H5FD_file_image_op_t operation, void *context) {
  (void)operation;
  Image *image = context;
  char *head = old;
  if (RESERVE(image->pool, (int64_t)bytes, image->room, head)) return NULL;
  image->layout->head_bytes = (int64_t)bytes;
  image->layout->head = head;
  return head;
}

static herr_t KeepImage(void *head, H5FD_file_image_op_t operation, void *context) {
  (void)head;
  (void)operation;
  (void)context;
  return 0;
}

static void *ShareContext(void *context) { return context; }

static herr_t KeepContext(void *context) {
  (void)context;
  return 0;
}

static hid_t CreateInMemory(Image *image, int count) {
  H5FD_file_image_callbacks_t callbacks = {.image_realloc = ResizeImage,
                                           .image_free = KeepImage,
                                           .udata_copy = ShareContext,
                                           .udata_free = KeepContext,
                                           .udata = image};
  SCOPED_ID(access) = H5Pcreate(H5P_FILE_ACCESS);
  SCOPED_ID(creation) = H5Pcreate(H5P_FILE_CREATE);
  /* The format of HDF5 1.8 is the oldest in which every structure has a checksum. */
  if (H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18) < 0 || H5Pset_fapl_core(access, 1, false) < 0 ||
      H5Pset_file_image_callbacks(access, &callbacks) < 0 || H5Pset_small_data_block_size(access, 0) < 0 ||
      H5Pset_meta_block_size(access, HEAD_BYTES + HEAD_BYTES_PER_FIELD * (hsize_t)count) < 0 ||
      H5Pset_obj_track_times(creation, false) < 0)
    return H5I_INVALID_HID;
  /* HDF5 would first load a file of this name, so it is one that cannot exist. */
  return H5Fcreate("/dev/null/layout", H5F_ACC_TRUNC, creation, access);
}

/* Of fixed length, because HDF5 keeps other strings in a heap that has no checksum. */
static hid_t TextType(const char *text) {
  const hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, strlen(text) + 1);
  H5Tset_cset(type, H5T_CSET_UTF8);
  return type;
}

static bool AddAttribute(hid_t object, const char *name, hid_t type, const void *value) {
  SCOPED_ID(space) = H5Screate(H5S_SCALAR);
  SCOPED_ID(attribute) = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
  return H5Awrite(attribute, type, value) >= 0;
}

/* HDF5 could make the groups itself, but would stamp them with the time, and equal contents should give equal files. */
static bool AddGroups(hid_t file, const char *name) {
  SCOPED_ID(creation) = H5Pcreate(H5P_GROUP_CREATE);
  if (H5Pset_obj_track_times(creation, false) < 0) return false;
  for (const char *slash = strchr(name + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
    char path[MAX_NAME_BYTES];
    snprintf(path, sizeof path, "%.*s", (int)(slash - name), name);
    if (H5Lexists(file, path, H5P_DEFAULT) > 0) continue;
    SCOPED_ID(group) = H5Gcreate2(file, path, H5P_DEFAULT, creation, H5P_DEFAULT);
    if (group < 0) return false;
  }
  return true;
}

static bool AddDataset(hid_t file, Field field, uint64_t checksum, int64_t *offset) {
  const hsize_t shape[2] = {(hsize_t)field.rows, (hsize_t)field.columns};
  SCOPED_ID(space) = H5Screate_simple(field.dimensions, shape, NULL);
  SCOPED_ID(type) = field.type == STORE_TEXT ? TextType(field.data) : H5Tcopy(NativeType(field.type));
  SCOPED_ID(creation) = H5Pcreate(H5P_DATASET_CREATE);
  if (H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY) < 0 || H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER) < 0 ||
      H5Pset_obj_track_times(creation, false) < 0 || !AddGroups(file, field.name))
    return false;
  SCOPED_ID(dataset) = H5Dcreate2(file, field.name, type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
  const haddr_t address = H5Dget_offset(dataset);
  *offset = (int64_t)address;
  if (address == HADDR_UNDEF && H5Sget_simple_extent_npoints(space) != 0) return false;
  return AddAttribute(dataset, CHECKSUM_ATTRIBUTE, H5T_NATIVE_UINT64, &checksum);
}

static bool AddLabel(hid_t file, StoreLabel label) {
  SCOPED_ID(type) = TextType(label.kind);
  return AddAttribute(file, KIND_ATTRIBUTE, type, label.kind) &&
         AddAttribute(file, VERSION_ATTRIBUTE, H5T_NATIVE_INT, &label.version);
}

int LayOutStore(Pool *pool, StoreLabel label, const Field *fields, const uint64_t *checksums, int count,
                int64_t *offsets, Layout *layout) {
  SILENCE_HDF5();
  Image image = {pool, layout, 0};
  const hid_t file = CreateInMemory(&image, count);
  bool done = AddLabel(file, label);
  for (int k = 0; k < count && done; k++) done = AddDataset(file, fields[k], checksums[k], &offsets[k]);
  hsize_t bytes = 0;
  done = done && H5Fget_filesize(file, &bytes) >= 0;
  layout->file_bytes = (int64_t)bytes;
  const bool closed = H5Fclose(file) >= 0;
  return done && closed ? 0 : FAILURE("HDF5 could not lay out the file");
}
