/* A checkpoint of either command keeps the one before it, to fall back on. Collective. */
#ifndef SQK_IO_HDF5_FALLBACK_H
#define SQK_IO_HDF5_FALLBACK_H

#include "io/hdf5/store.h"

typedef enum {
  FOUND_NOTHING,
  FOUND_CURRENT,
  FOUND_PREVIOUS /* the current one is damaged; ErrorMessage() says how */
} Found;

/* The one that it replaces becomes the previous, unless that is known to be damaged. */
int WriteWithFallback(Team team, const char *path, bool keep_previous, StoreLabel label, const Field *fields,
                      int count);

typedef struct {
  StoreLabel label;
  int64_t fingerprint; /* that /run/fingerprint must have */
  int (*read)(Store *store, const char *path, void *context);
  void *context;
} CheckpointReader;

/* A file of another instance, kind or later version is an error, and so is a damaged one without a sound previous. */
int ReadWithFallback(Team team, const char *path, CheckpointReader reader, Found *found);

#endif
