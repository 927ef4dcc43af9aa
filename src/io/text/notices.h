/* Warnings about how a file was read: whatever may change the answer. The list grows, so none is ever dropped. */
#ifndef SQK_IO_TEXT_NOTICES_H
#define SQK_IO_TEXT_NOTICES_H

#include "core/pool.h"
#include "io/text/span.h"

/* Start from {.pool = pool}. */
typedef struct {
  Pool *pool;
  char *letters; /* the texts in order, each terminated; one block, so that one message can share them */
  int64_t bytes, room;
} Notices;

/* Adds a text, as one line. */
int Warn(Notices *notices, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Follows a large number that no double holds, and takes the value that it was rounded to. */
#define ROUNDING_NOTICE "does not fit a double exactly and is read as %.0f"

/* Ends the notice on the first of a file's `count` rounded numbers. One notice serves, as there may be millions. */
ShortText CountOfRounded(int64_t count);

#endif
