/* A delimited file with named columns, as spreadsheets save it. */
#ifndef SQK_IO_TEXT_TABLE_H
#define SQK_IO_TEXT_TABLE_H

#include "io/text/fields.h"

enum { TABLE_COLUMNS = 3 };

typedef struct {
  const char *names[TABLE_COLUMNS]; /* in lower case */
  int required;                     /* the first so many must be there, and the last of those holds numbers */
  const char *phrase;               /* the required ones, for messages */
} Schema;

typedef struct {
  Text *text;
  const Schema *schema;
  HashRows hash_rows;
  char delimiter;
  int64_t width, places[TABLE_COLUMNS]; /* -1 for a column that is absent */
  ShortText ignored;                    /* the first other column's name, or "" */
  Span cells[TABLE_COLUMNS];            /* of the current row */
  Fields fields;
} Table;

#define SCOPED_TABLE(name) __attribute__((cleanup(TableClose))) Table name = {0}

/* Reads up to the header, past any title, and takes the delimiter from it. */
int TableOpen(Table *table, Text *text, const Schema *schema, HashRows hash_rows);
/* Moves to the next row with data, if there is one. */
int TableNext(Table *table, bool *found);
void TableClose(Table *table);

/* Whether a delimited line near the top names any of the columns. */
bool HasHeader(Text *text, const Schema *schema);

#endif
