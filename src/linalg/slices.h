/* Cuts every process's rows into the same number of slices, and exchanges ghost rows one slice at a time. */
#ifndef SQK_LINALG_SLICES_H
#define SQK_LINALG_SLICES_H

#include "linalg/profits.h"

typedef struct {
  const Profits *profits;
  int count;
  PetscSF *forests; /* one for each slice */
  size_t row_bytes;
  MPI_Datatype row_type;
  bool has_row_type;
  Pool pool;
} Slices;

#define SCOPED_SLICES(name) __attribute__((cleanup(SlicesDestroy))) Slices name = {0}

/* For rows of `row_bytes`, a multiple of 8. Collective. */
int SlicesCreate(const Profits *profits, int count, size_t row_bytes, Slices *slices);
void SlicesDestroy(Slices *slices);

/* The first of this process's rows in a slice; `slice` may be the count. */
int64_t SliceStart(const Slices *slices, int slice);
/* Adds to each row's size the sum of |C| over the ghosts that lie in the row's own slice. */
int SizesWithinSlices(const Slices *slices, float *sizes);
/* Brings one slice's ghosts up to date, in the room after this process's rows. Collective. */
int ExchangeSlice(const Slices *slices, int slice, void *rows);

#endif
