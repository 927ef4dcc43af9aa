/* The lines above a table's header, kept until the header shows whether they look like rows of data. */
#ifndef SQK_IO_TEXT_TITLE_H
#define SQK_IO_TEXT_TITLE_H

#include "io/text/letters.h"

/* Start from {.pool = pool}. */
typedef struct {
  Pool *pool;
  Letters lines; /* from the file's first */
} Title;

/* The title's lines that look like data: how many there are, and the first. */
typedef struct {
  int64_t count, line;
  ShortText start;
} SkippedRows;

int AddTitleLine(Title *title, Span line);
/* A line looks like data if its field at `place` is a number. With `skip_comments`, none that starts with # does. */
SkippedRows FindSkippedRows(const Title *title, char delimiter, int64_t place, bool skip_comments);

#endif
