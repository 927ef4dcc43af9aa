/* Opens, writes and publishes one process's output file. */
#include "io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/error.h"
#include "io/draft.h"

/* As many as Linux follows. */
enum { MAX_LINKS = 40 };

static int CannotWrite(const char *path, int cause) { return FAILURE("%s: cannot write: %s", path, strerror(cause)); }

/* The descriptor of standard output or error if it leads to this file, else -1. */
static int StandardDescriptor(const char *path) {
  struct stat file, standard;
  if (IsDash(path)) return STDOUT_FILENO;
  if (stat(path, &file)) return -1;
  for (int descriptor = STDOUT_FILENO; descriptor <= STDERR_FILENO; descriptor++)
    if (fstat(descriptor, &standard) == 0 && IsSameFile(&file, &standard)) return descriptor;
  return -1;
}

bool IsStream(const char *path) {
  struct stat file;
  if (IsDash(path)) return true;
  if (stat(path, &file) || S_ISDIR(file.st_mode)) return false;
  return !S_ISREG(file.st_mode) || StandardDescriptor(path) >= 0 || strstr(path, "/dev/fd/") == path ||
         strstr(path, "/proc/self/fd/") == path;
}

bool IsTerminal(const char *path) {
  const int descriptor = StandardDescriptor(path);
  return descriptor >= 0 && isatty(descriptor);
}

/* Writes the start of `front`, then `back`, into PATH_MAX bytes. On failure it sets errno. */
static bool Join(char *joined, const char *front, int front_length, const char *back) {
  if (snprintf(joined, PATH_MAX, "%.*s%s", front_length, front, back) < PATH_MAX) return true;
  errno = ENAMETOOLONG;
  return false;
}

/* Including the last slash. */
static int FolderLength(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? (int)(slash - path) + 1 : 0;
}

/* Like realpath, but for a file that need not exist yet. */
static bool Resolve(const char *path, char *target) {
  char link[PATH_MAX], next[PATH_MAX], folder[PATH_MAX];
  if (!Join(target, "", 0, path)) return false;
  for (int depth = 0;; depth++) {
    const ssize_t length = readlink(target, link, sizeof link - 1);
    if (length <= 0) break;
    if (depth == MAX_LINKS) {
      errno = ELOOP;
      return false;
    }
    link[length] = '\0';
    if (!Join(next, target, link[0] == '/' ? 0 : FolderLength(target), link)) return false;
    memcpy(target, next, PATH_MAX);
  }
  if (!Join(next, target, FolderLength(target), ".") || !realpath(next, folder)) return false;
  if (!Join(next, "/", 1, target + FolderLength(target))) return false;
  const bool in_root = strcmp(folder, "/") == 0;
  return Join(target, folder, in_root ? 0 : PATH_MAX, next);
}

int OutputLocate(Output *output, const char *path) {
  *output = (Output){.path = path, .in_place = IsStream(path), .descriptor = -1};
  const bool named = output->in_place ? Join(output->target, "", 0, path) && Join(output->draft, "", 0, path)
                                      : Resolve(path, output->target) && NameDraft(output->target, output->draft);
  return named ? 0 : CannotWrite(path, errno);
}

static int OpenStream(Output *output) {
  /* A second opening of a redirected standard output would write over what the first prints. */
  const int standard = StandardDescriptor(output->path);
  if (standard >= 0) fflush(NULL);
  output->descriptor = standard >= 0 ? dup(standard) : open(output->path, O_WRONLY | O_APPEND | O_CLOEXEC);
  return output->descriptor < 0 ? CannotWrite(output->path, errno) : 0;
}

static int OpenDraft(Output *output) {
  struct stat old;
  const bool replaces = stat(output->target, &old) == 0;
  if (replaces && S_ISDIR(old.st_mode)) return FAILURE("%s: cannot write: it is a folder", output->path);
  if (replaces && access(output->target, W_OK)) return CannotWrite(output->path, errno);
  SweepDrafts(output->target);
  output->descriptor = open(output->draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (output->descriptor < 0) return CannotWrite(output->path, errno);
  /* Other processes open the draft to read and to write. */
  if (replaces) fchmod(output->descriptor, (old.st_mode & 0777) | S_IRUSR | S_IWUSR);
  return 0;
}

int OutputOpen(Output *output, const char *path) {
  TRY(OutputLocate(output, path));
  return output->in_place ? OpenStream(output) : OpenDraft(output);
}

int OutputProbe(const char *path) {
  if (IsStream(path)) return StandardDescriptor(path) < 0 && access(path, W_OK) ? CannotWrite(path, errno) : 0;
  Output output;
  TRY(OutputOpen(&output, path));
  OutputAbandon(&output);
  return 0;
}

int OutputWrite(const Output *output, const void *bytes, int64_t count, int64_t offset) {
  ASSERT(output->descriptor >= 0 && (offset >= 0 || offset == AT_END));
  int64_t done = 0;
  while (done < count) {
    const char *rest = (const char *)bytes + done;
    const size_t left = (size_t)(count - done);
    const ssize_t step = offset == AT_END ? write(output->descriptor, rest, left)
                                          : pwrite(output->descriptor, rest, left, offset + done);
    if (step < 0 && errno == EINTR) continue;
    if (step <= 0) return CannotWrite(output->path, step < 0 ? errno : ENOSPC);
    done += step;
  }
  return 0;
}

int OutputResize(const Output *output, int64_t bytes) {
  if (output->in_place) return 0;
  return ftruncate(output->descriptor, bytes) ? CannotWrite(output->path, errno) : 0;
}

/* Network file systems may report a full disk no earlier than here. EINVAL means that there is nothing to flush. */
int OutputFlush(const Output *output) {
  if (output->in_place || fsync(output->descriptor) == 0 || errno == EINVAL) return 0;
  return CannotWrite(output->path, errno);
}

int OutputLeave(Output *output) {
  int code = OutputFlush(output);
  if (close(output->descriptor) && !code) code = CannotWrite(output->path, errno);
  output->descriptor = -1;
  return code;
}

void OutputAbandon(Output *output) {
  if (output->descriptor >= 0) close(output->descriptor);
  output->descriptor = -1;
  if (!output->in_place) unlink(output->draft);
}

/* Gives the old target the name `previous` by a hard link, so that the target never vanishes. Without hard links it is
 * renamed, and the target is absent for a moment. */
static int KeepPrevious(const Output *output, const char *previous) {
  if (access(output->target, F_OK)) return 0;
  Output kept;
  TRY(OutputLocate(&kept, previous));
  if (kept.in_place) return 0;
  SweepDrafts(kept.target);
  const bool linked = link(output->target, kept.draft) == 0;
  const int cause = rename(linked ? kept.draft : output->target, kept.target) ? errno : 0;
  unlink(kept.draft); /* rename leaves both names if they were one file already */
  /* If `previous` is on another file system, go without it: the new checkpoint matters more. */
  return cause && cause != EXDEV ? CannotWrite(previous, cause) : 0;
}

/* Makes the rename survive a crash. Some file systems cannot do this, and the file is in place either way. */
static void FlushFolder(const char *path) {
  char folder[PATH_MAX];
  if (!Join(folder, path, FolderLength(path), ".")) return;
  const int descriptor = open(folder, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return;
  fsync(descriptor);
  close(descriptor);
}

static int Publish(Output *output, const char *previous) {
  TRY(OutputLeave(output));
  if (output->in_place) return 0;
  if (previous) TRY(KeepPrevious(output, previous));
  if (rename(output->draft, output->target)) return CannotWrite(output->path, errno);
  FlushFolder(output->target);
  return 0;
}

static bool OwnsDraft(const Output *output) {
  struct stat opened, named;
  return fstat(output->descriptor, &opened) == 0 && stat(output->draft, &named) == 0 && IsSameFile(&opened, &named);
}

int OutputCommit(Output *output, const char *previous) {
  if (!output->in_place && !OwnsDraft(output)) {
    OutputLeave(output);
    return FAILURE("%s: cannot write: its draft was removed during the write", output->path);
  }
  const int code = Publish(output, previous);
  if (code) OutputAbandon(output);
  return code;
}
