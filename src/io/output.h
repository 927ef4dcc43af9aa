/* Output files that appear whole or not at all: written beside their place, flushed to disk, then renamed.
 * Nothing here is collective. Errors name the path as the user gave it. */
#ifndef SQK_IO_OUTPUT_H
#define SQK_IO_OUTPUT_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>

typedef struct {
  const char *path;
  char target[PATH_MAX]; /* the path, past any symbolic links */
  char draft[PATH_MAX];  /* where the bytes go until OutputCommit */
  bool in_place;         /* the draft is the path itself */
  int descriptor;        /* -1 when closed */
} Output;

static inline bool IsSameFile(const struct stat *one, const struct stat *other) {
  return one->st_dev == other->st_dev && one->st_ino == other->st_ino;
}

/* The path "-" is standard output, or for an input standard input. */
static inline bool IsDash(const char *path) { return path[0] == '-' && !path[1]; }

/* Whether the path is a device, a pipe or an open descriptor, which must be written to and not replaced. */
bool IsStream(const char *path);
/* Whether the path leads to the terminal that standard output or error goes to. */
bool IsTerminal(const char *path);

/* Fills in the names and touches nothing. */
int OutputLocate(Output *output, const char *path);
/* Fails if OutputOpen would. Leaves no new file, and opens no stream: that would end a pipe. */
int OutputProbe(const char *path);

/* Also removes the drafts that killed runs left. After success, end with OutputCommit or OutputAbandon. */
int OutputOpen(Output *output, const char *path);
/* With `previous`, the file that stood at the path moves there. On failure the output is abandoned. */
int OutputCommit(Output *output, const char *previous);
void OutputAbandon(Output *output);

/* Waits until the disk has what was written. */
int OutputFlush(const Output *output);
/* Flushes and closes, for a process that has added its bytes to another's draft. */
int OutputLeave(Output *output);

enum { AT_END = -1 };
/* `offset` may be AT_END. */
int OutputWrite(const Output *output, const void *bytes, int64_t count, int64_t offset);
int OutputResize(const Output *output, int64_t bytes);

#endif
