/* Writes a checkpoint beside its previous copy, and reads whichever of the two is sound. */
#include "io/hdf5/fallback.h"

#include <limits.h>
#include <stdio.h>

#include "core/profile.h"

typedef struct {
  char text[PATH_MAX + sizeof PREVIOUS_ENDING];
} Path;

static Path PreviousOf(const char *path) {
  Path previous;
  snprintf(previous.text, sizeof previous.text, "%s" PREVIOUS_ENDING, path);
  return previous;
}

int WriteWithFallback(Team team, const char *path, bool keep_previous, StoreLabel label, const Field *fields,
                      int count) {
  IN_STAGE(Write);
  IN_EVENT(Checkpoint);
  const Path previous = PreviousOf(path);
  return StoreWrite(team, path, keep_previous ? previous.text : NULL, label, fields, count);
}

static int ReadContents(Store *store, const char *path, CheckpointReader reader, StoreFault *fault) {
  int64_t fingerprint = 0;
  *fault = STORE_DAMAGED;
  TRY(StoreRead(store, ScalarField("/run/fingerprint", STORE_INT64, &fingerprint)));
  if (fingerprint == reader.fingerprint) return reader.read(store, path, reader.context);
  *fault = STORE_FOREIGN;
  return BAD_INPUT(
      "%s: this is the checkpoint of another instance or capacity, or has other constraints; --start takes up a result "
      "of one",
      path);
}

static int ReadOne(Team team, const char *path, CheckpointReader reader, StoreFault *fault) {
  Store *store;
  TRY(StoreOpen(team, path, reader.label, true, &store, fault));
  const int code = ReadContents(store, path, reader, fault);
  StoreClose(store);
  return code;
}

int ReadWithFallback(Team team, const char *path, CheckpointReader reader, Found *found) {
  IN_STAGE(Read);
  StoreFault fault = STORE_DAMAGED, earlier_fault = STORE_DAMAGED;
  *found = FOUND_CURRENT;
  const int code = ReadOne(team, path, reader, &fault);
  if (code == 0 || fault == STORE_FOREIGN || fault == STORE_NEWER) return code;
  /* Deleting the checkpoint is how a user asks for a fresh start. */
  if (fault == STORE_MISSING) {
    *found = FOUND_NOTHING;
    return 0;
  }
  char cause[MESSAGE_BYTES];
  snprintf(cause, sizeof cause, "%s", ErrorMessage());
  const Path previous = PreviousOf(path);
  const int earlier_code = ReadOne(team, previous.text, reader, &earlier_fault);
  /* A lack of memory says nothing against the file, and is no reason to delete it. */
  if (earlier_code && code == ERROR_FAILURE) return FAILURE("%s", cause);
  if (earlier_code == ERROR_FAILURE) return earlier_code;
  if (earlier_code)
    return BAD_INPUT("%s; there is no sound previous checkpoint either, so delete it to start afresh", cause);
  SetErrorMessage("%s", cause);
  *found = FOUND_PREVIOUS;
  return 0;
}
