/* A delimited file with named columns, as spreadsheets save it. */
#ifndef SQK_IO_TEXT_TABLE_H
#define SQK_IO_TEXT_TABLE_H

#include "io/text/columns.h"
#include "io/text/fields.h"
#include "io/text/title.h"

/* A column of the header that is not read. */
typedef struct {
  int64_t place;
  ShortText heading;
  bool suggests_profit, has_number;
} OtherColumn;

typedef struct {
  Text *text;
  Columns columns;
  HashRows hash_rows;
  char delimiter;
  int64_t width, places[TABLE_COLUMNS]; /* -1 for a column that is absent */
  int64_t rows;                         /* with data, so far */
  Span cells[TABLE_COLUMNS];            /* of the current row */
  Fields fields;
  SkippedRows skipped; /* above the header */

  OtherColumn *others; /* those before first_other belong to earlier headers of joined files */
  int64_t first_other, other_count, other_room;
  ShortText stand_in; /* the heading of the column that is read for want of one named profit, or "" */
  bool lacks_profit;  /* some row had no column for it */
} Table;

#define SCOPED_TABLE(name) __attribute__((cleanup(TableClose))) Table name = {0}

/* Reads up to the header, past any title, and takes the delimiter from it. `columns` is the value of the schema's
 * option, or NULL. */
int TableOpen(Table *table, Text *text, const Schema *schema, const char *columns, HashRows hash_rows);
/* Moves to the next row with data, if there is one. */
int TableNext(Table *table, bool *found);
static inline bool IsHeaderless(const Table *table) { return table->columns.width > 0; }
void TableClose(Table *table);

/* Whether a delimited line near the top names any of the columns. */
bool HasHeader(Text *text, const Schema *schema);

#endif
