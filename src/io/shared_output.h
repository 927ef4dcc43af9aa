/* An output that all processes write to, each at its own offsets. Every call is collective. */
#ifndef SQK_IO_SHARED_OUTPUT_H
#define SQK_IO_SHARED_OUTPUT_H

#include "core/team.h"
#include "io/output.h"

/* Opens a draft of `bytes` bytes, as process 0 counts them, and makes sure that all processes hold that very file.
 * After success the others end with OutputLeave, and then process 0 with OutputCommit or OutputAbandon. */
int SharedOutputOpen(Team team, const char *path, int64_t bytes, Output *output);
/* Fails if SharedOutputOpen would. Leaves no new file, and opens no stream. */
int SharedOutputProbe(Team team, const char *path);

#endif
