/* Brings all processes to one draft: process 0 writes a token into it, which the others must read back. */
#include "io/shared_output.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "io/draft.h"

/* The token lies past the data, in a page of its own; this is the largest page size in common use. An NFS client that
 * has read a page may later write all of it back, over the rows that other nodes have put there since. */
enum { PAGE_BYTES = 1 << 16 };

/* What process 0 tells the others. */
typedef struct {
  char draft[PATH_MAX];
  bool in_place;
  uint64_t token;
  int64_t token_offset;
} Invitation;

static int CreateDraft(Team team, Output *output, int64_t bytes, Invitation *invitation) {
  TRY(OutputOpen(output, output->path));
  memcpy(invitation->draft, output->draft, sizeof invitation->draft);
  invitation->in_place = output->in_place;
  if (team.size == 1 || output->in_place) return 0;
  invitation->token = UniqueBits();
  invitation->token_offset = (bytes + PAGE_BYTES - 1) / PAGE_BYTES * PAGE_BYTES;
  TRY(OutputWrite(output, &invitation->token, sizeof invitation->token, invitation->token_offset));
  /* Other nodes see only what has reached the server. */
  return OutputFlush(output);
}

/* Reads through a second descriptor. The writer's must be write-only, or NFS would read each page before it writes
 * a part of it. */
static bool HoldsToken(const Output *output, const Invitation *invitation) {
  const int reader = open(output->draft, O_RDONLY | O_CLOEXEC);
  if (reader < 0) return false;
  posix_fadvise(reader, 0, 0, POSIX_FADV_RANDOM); /* no other page is read ahead */
  uint64_t token;
  struct stat read_file, written_file;
  const bool holds = pread(reader, &token, sizeof token, invitation->token_offset) == sizeof token &&
                     token == invitation->token && fstat(reader, &read_file) == 0 &&
                     fstat(output->descriptor, &written_file) == 0 && IsSameFile(&read_file, &written_file);
  close(reader);
  return holds;
}

static int JoinDraft(Team team, Output *output, const Invitation *invitation) {
  memcpy(output->draft, invitation->draft, sizeof output->draft);
  output->in_place = invitation->in_place;
  output->descriptor = open(output->draft, O_WRONLY | O_CLOEXEC);
  if (output->descriptor < 0)
    return FAILURE("%s: process %d cannot write: %s; all processes must see the same folder", output->path, team.rank,
                   strerror(errno));
  if (output->in_place || HoldsToken(output, invitation)) return 0;
  return FAILURE(
      "%s: cannot write: process %d sees another file than process 0; all processes must see the same folder",
      output->path, team.rank);
}

static int OpenOnAll(Team team, int64_t bytes, Output *output) {
  const bool leads = team.rank == 0;
  Invitation invitation = {0};
  TRY(Agree(team.comm, leads ? CreateDraft(team, output, bytes, &invitation) : 0));
  TRY(MPI_Bcast(&invitation, sizeof invitation, MPI_BYTE, 0, team.comm));
  TRY(Agree(team.comm, leads ? 0 : JoinDraft(team, output, &invitation)));
  /* This also cuts the token off. */
  return Agree(team.comm, leads ? OutputResize(output, bytes) : 0);
}

/* The others close first: NFS keeps a removed file under a hidden name while a process of that node has it open. */
static void AbandonOnAll(Team team, Output *output) {
  if (team.rank > 0 && output->descriptor >= 0) close(output->descriptor);
  MPI_Barrier(team.comm);
  if (team.rank == 0 && output->descriptor >= 0) OutputAbandon(output);
  output->descriptor = -1;
}

int SharedOutputOpen(Team team, const char *path, int64_t bytes, Output *output) {
  *output = (Output){.path = path, .descriptor = -1};
  const int code = OpenOnAll(team, bytes, output);
  if (code) AbandonOnAll(team, output);
  return code;
}

int SharedOutputProbe(Team team, const char *path) {
  bool stream = team.rank == 0 && IsStream(path);
  TRY(MPI_Bcast(&stream, 1, MPI_C_BOOL, 0, team.comm));
  if (stream) return 0;
  Output output;
  TRY(SharedOutputOpen(team, path, 0, &output));
  AbandonOnAll(team, &output);
  return 0;
}
