/* The names of drafts, in which outputs are written before they take their place. Nothing here is collective.
 *
 * A draft of FILE is FILE.sqk-partial-MACHINE-PROCESS-RANDOM. No name is used twice, because NFS clients cache names
 * (lookupcache in nfs(5)): another node would find the file that last had the name, and write into that. */
#ifndef SQK_IO_DRAFT_H
#define SQK_IO_DRAFT_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

/* All paths are absolute, and free of symbolic links. */

/* Makes a new name. On failure it sets errno. */
bool NameDraft(const char *target, char draft[PATH_MAX]);
bool IsDraftOf(const char *target, const char *path);
/* Removes the drafts of `target` that killed runs left. */
void SweepDrafts(const char *target);

/* Differs from call to call and from process to process, whatever the solver's seed. */
uint64_t UniqueBits(void);

#endif
