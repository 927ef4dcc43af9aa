/* Names drafts, and tells from a name whether its writer is gone. */
#include "io/draft.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "core/random.h"
#include "io/text/span.h"

/* sqk 1.0 named its drafts by this mark alone. */
#define DRAFT_MARK ".sqk-partial"
/* What follows the mark, with x for a hexadecimal digit: the machine, the process and random bits. */
#define TAG_PATTERN "-xxxxxxxxxxxxxxxx-xxxxxxxx-xxxxxxxxxxxxxxxx"
#define TAG_FORMAT "-%016" PRIx64 "-%08x-%016" PRIx64

/* A longer name is cut in its drafts' names, which must fit the file system too. */
enum { MAX_STEM_BYTES = NAME_MAX - (sizeof(DRAFT_MARK TAG_PATTERN) - 1) };

/* Far above a pause within a write, the lag of NFS's cached times, and the difference between two nodes' clocks. */
enum { ABANDONED_AFTER_SECONDS = 3600 };

static uint64_t HashText(uint64_t hash, const char *text) {
  for (; *text; text++) hash = HashPair(hash, (unsigned char)*text);
  return hash;
}

/* Equal for processes that know each other by the same process ids. Containers may share a host's name and not its
 * ids, and two hosts may share a name and not a boot id. */
static uint64_t MachineId(void) {
  char host[HOST_NAME_MAX + 1] = "";
  gethostname(host, sizeof host - 1);
  char boot[sizeof "01234567-89ab-cdef-0123-456789abcdef"] = "";
  FILE *stream = fopen("/proc/sys/kernel/random/boot_id", "re");
  if (stream && !fgets(boot, sizeof boot, stream)) boot[0] = '\0';
  if (stream) fclose(stream);
  struct stat space;
  const uint64_t process_space = stat("/proc/self/ns/pid", &space) == 0 ? space.st_ino : 0;
  return HashText(HashText(process_space, host), boot);
}

uint64_t UniqueBits(void) {
  static uint64_t calls;
  calls++;
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  const uint64_t moment = HashPair((uint64_t)now.tv_sec, (uint64_t)now.tv_nsec);
  return HashPair(moment, HashPair((uint64_t)getpid(), calls));
}

static const char *NameOf(const char *path) { return strrchr(path, '/') + 1; }

/* How much of a file's name begins its drafts' names. Some file systems refuse half a UTF-8 character. */
static size_t StemLength(const char *name) {
  size_t length = strnlen(name, MAX_STEM_BYTES);
  while (length > 0 && IsContinuationByte(name[length])) length--;
  return length;
}

bool NameDraft(const char *target, char draft[PATH_MAX]) {
  const char *name = NameOf(target);
  const int kept = (int)(name - target) + (int)StemLength(name);
  const int length = snprintf(draft, PATH_MAX, "%.*s" DRAFT_MARK TAG_FORMAT, kept, target, MachineId(),
                              (unsigned)getpid(), UniqueBits());
  if (length < PATH_MAX && strlen(name) <= NAME_MAX) return true;
  errno = ENAMETOOLONG;
  return false;
}

static bool IsTag(const char *text) {
  if (strlen(text) != strlen(TAG_PATTERN)) return false;
  for (size_t k = 0; text[k]; k++)
    if (!strchr(TAG_PATTERN[k] == 'x' ? "0123456789abcdef" : "-", text[k])) return false;
  return true;
}

/* What follows the mark if `candidate` names a draft of the file `name`, else NULL. */
static const char *TagOf(const char *name, const char *candidate) {
  const size_t stem = StemLength(name);
  if (strncmp(candidate, name, stem) != 0 || strncmp(candidate + stem, DRAFT_MARK, strlen(DRAFT_MARK)) != 0)
    return NULL;
  const char *tag = candidate + stem + strlen(DRAFT_MARK);
  return *tag == '\0' || IsTag(tag) ? tag : NULL;
}

bool IsDraftOf(const char *target, const char *path) {
  const size_t folder_length = (size_t)(NameOf(target) - target);
  return strncmp(target, path, folder_length) == 0 && TagOf(NameOf(target), path + folder_length);
}

/* A writer on this machine is looked up by its process id. One elsewhere is judged by the time of its last write: locks
 * would tell more, but NFS and Lustre may lack them, or keep them to one node. */
static bool IsAbandoned(const char *tag, const struct stat *draft) {
  char *rest;
  if (*tag && strtoull(tag + 1, &rest, 16) == MachineId()) {
    const pid_t writer = (pid_t)strtol(rest + 1, NULL, 16);
    return kill(writer, 0) != 0 && errno == ESRCH;
  }
  return difftime(time(NULL), draft->st_mtime) > ABANDONED_AFTER_SECONDS;
}

/* A draft that stays costs only room, so failures pass in silence. */
void SweepDrafts(const char *target) {
  const char *name = NameOf(target);
  char path[PATH_MAX];
  snprintf(path, sizeof path, "%.*s", (int)(name - target), target);
  DIR *folder = opendir(path);
  if (!folder) return;
  for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder)) {
    const char *tag = TagOf(name, entry->d_name);
    struct stat draft;
    if (!tag || fstatat(dirfd(folder), entry->d_name, &draft, AT_SYMLINK_NOFOLLOW)) continue;
    if (S_ISREG(draft.st_mode) && IsAbandoned(tag, &draft)) unlinkat(dirfd(folder), entry->d_name, 0);
  }
  closedir(folder);
}
