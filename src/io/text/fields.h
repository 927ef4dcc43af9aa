/* One row of a delimited file, as fields without their quotation marks and outer blanks. */
#ifndef SQK_IO_TEXT_FIELDS_H
#define SQK_IO_TEXT_FIELDS_H

#include "io/text/text.h"

/* Start from zero; release with PoolEmpty(&fields.pool). The spans last until the text moves on. */
typedef struct {
  Span *spans;
  int64_t count, room, letter_room;
  char *letters; /* of a row that had quoted fields */
  Pool pool;
} Fields;

/* Splits at every delimiter, quoted or not, and so never reads on. The delimiter ' ' stands for any run of blanks. */
int SplitLine(Span line, char delimiter, Fields *fields);
/* Where the first field ends. A delimiter inside its quotation marks does not end it, and stray marks do no harm. */
const char *FieldEnd(Span line, char delimiter);
/* Splits by FieldEnd, for a line that may be a title or a comment rather than a row. Never reads on. */
int SplitLeniently(Span line, char delimiter, Fields *fields);
/* Splits the row that starts on the text's current line, reading on while a quoted field is open. */
int SplitRow(Text *text, char delimiter, Fields *fields);
/* The number of fields without the empty ones at the end, with which a spreadsheet pads its rows. */
int64_t UsedWidth(const Fields *fields);
/* The first of the delimiters that the line has outside quoted fields, or else ' '. */
char FirstDelimiter(Span line, const char *delimiters);

#endif
