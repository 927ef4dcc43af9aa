/* The state of a table that is being read, and the search for its header. */
#ifndef SQK_IO_TEXT_HEADER_H
#define SQK_IO_TEXT_HEADER_H

#include "io/text/columns.h"
#include "io/text/fields.h"
#include "io/text/title.h"

/* A column of the header that is not read. */
typedef struct {
  int64_t place;
  ShortText heading;
  bool suggests_profit, has_number;
  int64_t text_line; /* in a column that may stand in for the profit: of its first cell that is no number, or 0 */
  ShortText first_text;
} OtherColumn;

typedef struct {
  Text *text;
  Columns columns;
  HashRows hash_rows;
  char delimiter;
  int64_t width, places[TABLE_COLUMNS]; /* -1 for a column that is absent */
  ShortText headings[TABLE_COLUMNS];    /* as the header writes those that are present */
  int64_t rows;                         /* with data, so far */
  Span cells[TABLE_COLUMNS];            /* of the current row */
  Fields fields;
  SkippedRows skipped; /* above the header */

  OtherColumn *others; /* those before first_other belong to earlier headers of joined files */
  int64_t first_other, other_count, other_room;
  ShortText stand_in; /* the heading of the column that is read for want of one named profit, or "" */
  bool lacks_profit;  /* some row had no column for it */
} Table;

/* Reads from the top of the text up to the header, past any title, and takes the delimiter and the places from it. */
int ReadTableHeader(Table *table);
/* Whether the current row names all the required columns. */
bool IsHeaderRow(const Table *table);
/* Takes the current row as the header. */
int PlaceColumns(Table *table);
/* The place of the column in which the rows have a number, or -1 in a table of names alone. */
int64_t NumberPlace(const Table *table);

typedef enum { HEADER_ABSENT, HEADER_PARTIAL, HEADER_COMPLETE } HeaderSign;

/* How many of the columns a delimited line names, near the top of a text that is being previewed. */
HeaderSign FindHeaderSign(Text *text, const Schema *schema);

#endif
