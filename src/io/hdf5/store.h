/* sqk's HDF5 files as lists of named arrays: written whole or not at all, each process its own rows.
 * Every call is collective and gives all processes the same error, which names the file. */
#ifndef SQK_IO_HDF5_STORE_H
#define SQK_IO_HDF5_STORE_H

#include <stdbool.h>

#include "core/team.h"

typedef enum { STORE_DOUBLE, STORE_INT64, STORE_BYTE, STORE_TEXT } StoreType;

/* A dataset, and the rows of it that this process holds. When writing, each row comes from exactly one process;
 * when reading, any process may ask for any rows. */
typedef struct {
  const char *name; /* such as "/certificate/bound"; groups are made as needed */
  StoreType type;
  int dimensions; /* 0, 1 or 2. Every process holds a scalar whole; a text is a scalar, and `data` is its string. */
  int64_t rows, columns; /* of the whole dataset; either may be 0 */
  int64_t first, count;  /* the rows here */
  int64_t stride;        /* elements from one row of `data` to the next; 0 means packed */
  void *data;
} Field;

static inline Field ScalarField(const char *name, StoreType type, const void *data) {
  return (Field){.name = name, .type = type, .data = (void *)data};
}

static inline Field VectorField(const char *name, StoreType type, int64_t rows, int64_t first, int64_t count,
                                const void *data) {
  return (Field){
      .name = name, .type = type, .dimensions = 1, .rows = rows, .first = first, .count = count, .data = (void *)data};
}

/* A vector made of every process's `count` rows, in process order. */
int JoinedField(Team team, const char *name, StoreType type, int64_t count, const void *data, Field *field);

/* The root attributes sqk_kind and sqk_format_version. */
typedef struct {
  const char *kind;
  int version;
  bool seldom_read; /* not stored: such a file need not stay in the page cache */
} StoreLabel;

/* Writes beside `path`, flushes to disk and renames. Every dataset gets a checksum attribute that does not depend on
 * the number of processes. With `previous`, the file that stood at `path` moves there. On failure, both stand. */
int StoreWrite(Team team, const char *path, const char *previous, StoreLabel label, const Field *fields, int count);

/* Fails if the path leads to a stream in which one cannot seek. Not collective. */
int CheckStorePath(const char *path);

/* Added to a checkpoint's path to name its previous copy. */
#define PREVIOUS_ENDING ".previous"

typedef struct Store Store;

/* Why StoreOpen failed. */
typedef enum {
  STORE_MISSING,
  STORE_FOREIGN, /* not HDF5, HDF5 of another kind, or out of some process's reach */
  STORE_NEWER,   /* of the right kind, in a version above label.version */
  STORE_DAMAGED  /* starts as HDF5 but cannot be read */
} StoreFault;

/* Opens read-only, without locking. With `strict`, StoreRead fails on a missing or wrong checksum, and the processes
 * together must ask for every row exactly once, or each for all of them. `fault` may be NULL. */
int StoreOpen(Team team, const char *path, StoreLabel label, bool strict, Store **store, StoreFault *fault);
void StoreClose(Store *store);
bool StoreHas(Store *store, const char *name);
/* Fills in field->dimensions, rows and columns from the dataset field->name. */
int StoreShape(Store *store, Field *field);
/* Reads numbers of any type as field.type. It is an error if the dataset's shape is not the field's, or if any
 * of its data was never written or is gone. */
int StoreRead(Store *store, Field field);
/* Also compares the checksum, if there is one, in a store that is not strict. Rows are asked for as in a strict one. */
int StoreReadChecked(Store *store, Field field);

/* The numbers of a dataset, from 2^53 on, that no double holds exactly: how many there are, and the first. */
typedef struct {
  int64_t count, row;
  long double stored;
  double value;
} StoreRounding;

/* For a scalar or a packed vector that has been read as doubles, with the rows shared out in process order. */
int StoreFindRounding(Store *store, Field field, StoreRounding *rounding);

/* Every process gets the text, from the pool. */
int StoreReadText(Store *store, const char *name, Pool *pool, const char **text);

/* Whether `path` is a regular file with HDF5's signature at its start or after a user block. Leaves a pipe unread. */
int IsHdf5File(Team team, const char *path, bool *answer);

#endif
