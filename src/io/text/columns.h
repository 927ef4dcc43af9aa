/* Which columns a table should have, and how a header or an option such as --columns says where they are. */
#ifndef SQK_IO_TEXT_COLUMNS_H
#define SQK_IO_TEXT_COLUMNS_H

#include <stdint.h>

#include "io/text/span.h"

/* In every table the last column is the profit. */
enum { TABLE_COLUMNS = 3, PROFIT_COLUMN = 2 };

/* Sets of columns have a bit for each. */
typedef struct {
  const char *names[TABLE_COLUMNS]; /* in lower case */
  unsigned meanings[TABLE_COLUMNS]; /* of the headings that may stand for each, as in headings.h */
  unsigned required;                /* in a header, unless the option says that there is no such column */
  unsigned omissible;               /* required ones that the option may do without */
  unsigned dispensable;             /* those of them that a header may lack too, if no line has them */
  int number_column;                /* in which every row has a number */
  const char *phrase;               /* the required ones, for messages */
  const char *option;               /* that names the columns */
} Schema;

/* What that option says, and which synonyms a header uses. The spans point into the option's value. */
typedef struct {
  const Schema *schema;
  Span headings[TABLE_COLUMNS];      /* from "weight=Cost"; no start if not given, and empty for "no such column" */
  int64_t width;                     /* from "profit,weight": the table has no header and so many columns; else 0 */
  int64_t places[TABLE_COLUMNS];     /* in that list, or -1 */
  ShortText synonyms[TABLE_COLUMNS]; /* the key that is read in place of a column's name, or "" */
  unsigned dispensed;                /* required columns that the header does without */
} Columns;

/* `value` is NULL if the option was not given. */
int ParseColumns(const Schema *schema, const char *value, Columns *columns);
/* The column that a header's field names, or -1. */
int ColumnOf(const Columns *columns, Span field);
/* A bit for each column that a header must name. */
unsigned RequiredColumns(const Columns *columns);
/* What a header should call the column. */
ShortText HeadingOf(const Columns *columns, int column);
/* Whether a header's field is another word for profit, such as "Value". */
bool SuggestsProfit(const Columns *columns, Span field);

#endif
