/* A library for LD_PRELOAD that makes every process but 0 see files as another node of a cluster might.
 *
 *   NODE_CACHES_NAMES   a name leads for good to the file that it led to first, as under NFS's lookupcache
 *   NODE_SEES_INSTEAD   every name leads to the file that this variable names
 *   NODE_IS_BLIND       no name leads anywhere
 *   NODE_DIES           a process, also process 0, is killed when it would rename a file
 *
 * Each holds for the paths that contain NODE_PATHS. */
#include <dlfcn.h>
#include <limits.h>
#include <linux/fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* More than a test's run opens. */
enum { MAX_NAMES = 64 };

static struct {
  char name[PATH_MAX];
  char handle[sizeof "/proc/self/fd/2147483647"];
} cache[MAX_NAMES];
static int cached;

static int RealOpen(const char *path, int flags, int mode) {
  int (*real)(const char *, int, ...) = dlsym(RTLD_NEXT, "open");
  return real(path, flags, mode);
}

static bool IsListed(const char *path) {
  const char *paths = getenv("NODE_PATHS");
  return paths && strstr(path, paths);
}

static bool IsAffected(const char *path) {
  const char *rank = getenv("OMPI_COMM_WORLD_RANK");
  return rank && strcmp(rank, "0") != 0 && IsListed(path);
}

/* A descriptor that stays open follows its file through renames, as an NFS file handle does. */
static const char *LookUpInCache(const char *path) {
  for (int k = 0; k < cached; k++)
    if (strcmp(cache[k].name, path) == 0) return cache[k].handle;
  const int descriptor = cached < MAX_NAMES ? RealOpen(path, O_PATH, 0) : -1;
  if (descriptor < 0) return path;
  snprintf(cache[cached].name, sizeof cache->name, "%s", path);
  snprintf(cache[cached].handle, sizeof cache->handle, "/proc/self/fd/%d", descriptor);
  cached++;
  return path;
}

static const char *LookUp(const char *path) {
  if (!IsAffected(path)) return path;
  if (getenv("NODE_IS_BLIND")) return "";
  if (getenv("NODE_CACHES_NAMES")) return LookUpInCache(path);
  const char *instead = getenv("NODE_SEES_INSTEAD");
  return instead ? instead : path;
}

int open(const char *path, int flags, ...) {
  va_list arguments;
  va_start(arguments, flags);
  const int mode = flags & (O_CREAT | O_TMPFILE) ? va_arg(arguments, int) : 0;
  va_end(arguments);
  return RealOpen(LookUp(path), flags, mode);
}

int rename(const char *from, const char *to) {
  if (getenv("NODE_DIES") && IsListed(from)) raise(SIGKILL);
  int (*real)(const char *, const char *) = dlsym(RTLD_NEXT, "rename");
  return real(from, to);
}

int access(const char *path, int mode) {
  int (*real)(const char *, int) = dlsym(RTLD_NEXT, "access");
  return real(LookUp(path), mode);
}
