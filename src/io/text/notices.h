/* Warnings about how a file was read: whatever may change the answer. The list grows, so none is ever dropped. */
#ifndef SQK_IO_TEXT_NOTICES_H
#define SQK_IO_TEXT_NOTICES_H

#include "core/pool.h"

/* Start from {.pool = pool}. */
typedef struct {
  Pool *pool;
  char *letters; /* the texts in order, each terminated; one block, so that one message can share them */
  int64_t bytes, room;
} Notices;

/* Adds a text, as one line. */
int Warn(Notices *notices, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
