/* Tells whether a dataset's data exists. Where it does not, HDF5 reads a fill value, usually 0, and reports success. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/hdf5/store_format.h"

/* How deeply virtual datasets may nest. Real files have one or two levels, and a circle overflows HDF5's stack. */
enum { MAX_DEPTH = 8 };

static int CheckAtDepth(hid_t dataset, int depth);

static int Damaged(void) { return BAD_INPUT("is damaged"); }

static int NeverWritten(void) { return BAD_INPUT("was never written"); }

static int CheckAllocated(hid_t dataset) {
  H5D_space_status_t status;
  if (H5Dget_space_status(dataset, &status) < 0) return Damaged();
  return status == H5D_SPACE_STATUS_NOT_ALLOCATED ? NeverWritten() : 0;
}

/* Counts them, because H5Dget_space_status takes compressed chunks for missing ones before HDF5 1.10.9. */
static int CheckChunks(hid_t dataset, hid_t creation, hid_t space) {
  hsize_t shape[H5S_MAX_RANK], chunk[H5S_MAX_RANK], written;
  const int dimensions = H5Sget_simple_extent_dims(space, shape, NULL);
  if (H5Pget_chunk(creation, H5S_MAX_RANK, chunk) != dimensions) return Damaged();
  if (H5Dget_num_chunks(dataset, space, &written) < 0) return Damaged();
  hsize_t needed = 1;
  for (int k = 0; k < dimensions; k++) {
    if (chunk[k] == 0) return Damaged();
    needed *= (shape[k] + chunk[k] - 1) / chunk[k];
  }
  if (written == 0) return NeverWritten();
  if (written >= needed) return 0;
  return BAD_INPUT("is only partly written: %llu of its %llu chunks", (unsigned long long)written,
                   (unsigned long long)needed);
}

/* An empty folder is the working one, and an absolute name needs none. */
static bool PlaceIn(const char *folder, size_t folder_length, const char *name, char path[PATH_MAX]) {
  if (folder_length == 0 || name[0] == '/') return snprintf(path, PATH_MAX, "%s", name) < PATH_MAX;
  return snprintf(path, PATH_MAX, "%.*s/%s", (int)folder_length, folder, name) < PATH_MAX;
}

/* ---- External storage: the data lies in a list of raw files ---- */

static int CheckRawFile(const char *path, hsize_t end) {
  struct stat file;
  if (stat(path, &file) || access(path, R_OK))
    return BAD_INPUT("keeps its data in %s, which cannot be read: %s", path, strerror(errno));
  return (hsize_t)file.st_size < end ? BAD_INPUT("keeps its data in %s, which is cut off", path) : 0;
}

static int CheckRawFiles(hid_t dataset, hid_t creation, hid_t space) {
  SCOPED_ID(type) = H5Dget_type(dataset);
  /* An open dataset's prefix is the one in force, with HDF5_EXTFILE_PREFIX and ${ORIGIN} taken into account. */
  SCOPED_ID(settings) = H5Dget_access_plist(dataset);
  char prefix[PATH_MAX] = "";
  if (H5Pget_efile_prefix(settings, prefix, sizeof prefix) < 0) return Damaged();
  hsize_t left = (hsize_t)H5Sget_simple_extent_npoints(space) * H5Tget_size(type);
  for (unsigned k = 0; left > 0; k++) {
    char name[PATH_MAX] = "", path[PATH_MAX];
    off_t offset;
    hsize_t room;
    if (H5Pget_external(creation, k, sizeof name - 1, name, &offset, &room) < 0) return Damaged();
    if (!PlaceIn(prefix, strlen(prefix), name, path)) return Damaged();
    const hsize_t used = room < left ? room : left;
    TRY(CheckRawFile(path, (hsize_t)offset + used));
    left -= used;
  }
  return 0;
}

/* ---- Virtual datasets: the data lies in other datasets, their sources ---- */

/* With the settings that HDF5 gives a source, so that both fail alike, as on a writer's lock. */
static hid_t OpenIn(hid_t parent, const char *folder, size_t folder_length, const char *name) {
  SCOPED_ID(settings) = H5Fget_access_plist(parent);
  char path[PATH_MAX];
  return PlaceIn(folder, folder_length, name, path) ? H5Fopen(path, H5F_ACC_RDONLY, settings) : H5I_INVALID_HID;
}

static hid_t OpenBeside(hid_t parent, const char *neighbour, const char *name) {
  const char *slash = strrchr(neighbour, '/');
  return OpenIn(parent, neighbour, slash ? (size_t)(slash - neighbour) + 1 : 0, name);
}

/* HDF5_VDS_PREFIX is a list of folders. An open dataset's own prefix has ${ORIGIN} expanded. */
static hid_t OpenUnderPrefixes(hid_t dataset, hid_t parent, const char *name) {
  const char *folder = getenv("HDF5_VDS_PREFIX");
  while (folder && *folder) {
    const size_t length = strcspn(folder, ":");
    const hid_t file = length > 0 ? OpenIn(parent, folder, length, name) : H5I_INVALID_HID;
    if (file >= 0) return file;
    folder += length + strspn(folder + length, ":");
  }
  SCOPED_ID(settings) = H5Dget_access_plist(dataset);
  char prefix[PATH_MAX] = "";
  if (H5Pget_virtual_prefix(settings, prefix, sizeof prefix) <= 0) return H5I_INVALID_HID;
  return OpenIn(parent, prefix, strlen(prefix), name);
}

/* HDF5 does not tell which file it took, so this looks in the same places in the same order (H5F_prefix_open_file). */
static hid_t OpenSourceFile(hid_t dataset, const char *name) {
  if (strcmp(name, ".") == 0) return H5Iget_file_id(dataset);
  SCOPED_ID(parent) = H5Iget_file_id(dataset);
  char parent_path[PATH_MAX] = "", real_path[PATH_MAX];
  H5Fget_name(parent, parent_path, sizeof parent_path);
  hid_t file = H5I_INVALID_HID;
  if (name[0] == '/') {
    file = OpenIn(parent, "", 0, name);
    name = strrchr(name, '/') + 1;
  }
  if (file < 0) file = OpenUnderPrefixes(dataset, parent, name);
  if (file < 0) file = OpenBeside(parent, parent_path, name);
  if (file < 0) file = OpenIn(parent, "", 0, name);
  if (file < 0 && realpath(parent_path, real_path)) file = OpenBeside(parent, real_path, name);
  return file;
}

/* A source's names have "%%" for "%". */
static void Unescape(char *name) {
  for (char *percent = strstr(name, "%%"); percent; percent = strstr(percent + 1, "%%"))
    memmove(percent, percent + 1, strlen(percent));
}

/* Whether `source` is large enough to give the `count` elements that `wanted` selects in it. */
static bool Supplies(hid_t source, hid_t wanted, hssize_t count) {
  SCOPED_ID(space) = H5Dget_space(source);
  if (H5Sget_select_type(wanted) == H5S_SEL_ALL) return H5Sget_simple_extent_npoints(space) == count;
  hsize_t shape[H5S_MAX_RANK], first[H5S_MAX_RANK], last[H5S_MAX_RANK];
  const int dimensions = H5Sget_simple_extent_dims(space, shape, NULL);
  if (H5Sget_simple_extent_ndims(wanted) != dimensions || H5Sget_select_bounds(wanted, first, last) < 0) return false;
  for (int k = 0; k < dimensions; k++)
    if (last[k] >= shape[k]) return false;
  return true;
}

static int CheckSourceData(hid_t source, hid_t wanted, hssize_t count, int depth) {
  if (source < 0) return BAD_INPUT("cannot be opened");
  if (!Supplies(source, wanted, count)) return BAD_INPUT("has another shape than is needed");
  return CheckAtDepth(source, depth + 1);
}

static int CheckSource(hid_t dataset, hid_t creation, size_t mapping, hssize_t count, int depth) {
  char file_name[PATH_MAX] = "", name[PATH_MAX] = "";
  if (H5Pget_virtual_filename(creation, mapping, file_name, sizeof file_name - 1) < 0) return Damaged();
  if (H5Pget_virtual_dsetname(creation, mapping, name, sizeof name - 1) < 0) return Damaged();
  Unescape(file_name);
  Unescape(name);
  SCOPED_ID(file) = OpenSourceFile(dataset, file_name);
  SCOPED_ID(source) = H5Dopen2(file, name, H5P_DEFAULT);
  SCOPED_ID(wanted) = H5Pget_virtual_srcspace(creation, mapping);
  if (!CheckSourceData(source, wanted, count, depth)) return 0;
  return BAD_INPUT("takes its data from %s%s in %s, which %s", name[0] == '/' ? "" : "/", name,
                   strcmp(file_name, ".") == 0 ? "the same file" : file_name, ErrorMessage());
}

static bool IsUnlimited(hid_t selection) {
  hsize_t start[H5S_MAX_RANK], stride[H5S_MAX_RANK], count[H5S_MAX_RANK], block[H5S_MAX_RANK];
  /* Only a regular selection can be unlimited. */
  if (H5Sget_regular_hyperslab(selection, start, stride, count, block) < 0) return false;
  for (int k = 0; k < H5Sget_simple_extent_ndims(selection); k++)
    if (count[k] == H5S_UNLIMITED || block[k] == H5S_UNLIMITED) return true;
  return false;
}

/* Takes `part` out of the selection of `rest`. H5Smodify_select needs a hyperslab on both sides. */
static bool Subtract(hid_t rest, hid_t part) {
  if (H5Sget_select_npoints(rest) == 0) return true;
  if (H5Sget_select_type(part) == H5S_SEL_ALL) return H5Sselect_none(rest) >= 0;
  if (H5Sget_select_type(rest) == H5S_SEL_ALL) {
    hsize_t origin[H5S_MAX_RANK] = {0}, shape[H5S_MAX_RANK];
    if (H5Sget_simple_extent_dims(rest, shape, NULL) < 0) return false;
    if (H5Sselect_hyperslab(rest, H5S_SELECT_SET, origin, NULL, shape, NULL) < 0) return false;
  }
  return H5Smodify_select(rest, H5S_SELECT_NOTB, part) >= 0;
}

static int CheckMappings(hid_t dataset, hid_t creation, int depth) {
  if (depth == MAX_DEPTH) return BAD_INPUT("is virtual too: the sources lead in a circle, or are nested too deeply");
  SCOPED_ID(unmapped) = H5Dget_space(dataset);
  size_t mappings;
  if (H5Pget_virtual_count(creation, &mappings) < 0) return Damaged();
  for (size_t k = 0; k < mappings; k++) {
    SCOPED_ID(part) = H5Pget_virtual_vspace(creation, k);
    if (IsUnlimited(part))
      return BAD_INPUT("is virtual with an unlimited mapping, in which a lost source cannot be told; store its data");
    const hssize_t count = H5Sget_select_npoints(part);
    if (count == 0) continue;
    TRY(CheckSource(dataset, creation, k, count, depth));
    if (!Subtract(unmapped, part)) return Damaged();
  }
  const long long missing = H5Sget_select_npoints(unmapped);
  if (missing == 0) return 0;
  return BAD_INPUT("is virtual, and has no source for %lld of its %lld elements", missing,
                   (long long)H5Sget_simple_extent_npoints(unmapped));
}

static int CheckAtDepth(hid_t dataset, int depth) {
  SCOPED_ID(space) = H5Dget_space(dataset);
  if (H5Sget_simple_extent_npoints(space) == 0) return 0;
  SCOPED_ID(creation) = H5Dget_create_plist(dataset);
  const H5D_layout_t layout = H5Pget_layout(creation);
  if (layout == H5D_VIRTUAL) return CheckMappings(dataset, creation, depth);
  if (layout == H5D_CHUNKED) return CheckChunks(dataset, creation, space);
  if (H5Pget_external_count(creation) > 0) return CheckRawFiles(dataset, creation, space);
  return CheckAllocated(dataset);
}

int CheckDataExists(hid_t dataset) { return CheckAtDepth(dataset, 0); }

bool IsVirtual(hid_t dataset) {
  SCOPED_ID(creation) = H5Dget_create_plist(dataset);
  return H5Pget_layout(creation) == H5D_VIRTUAL;
}
