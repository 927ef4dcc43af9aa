/* The linear rows of a program in binary variables, and what they ask of a selection. */
#ifndef SQK_IO_TEXT_ROWS_H
#define SQK_IO_TEXT_ROWS_H

#include "io/text/letters.h"
#include "io/text/listing.h"

/* Rows are counted in 32 bits. */
enum { MAX_ROWS = MAX_ITEMS };

typedef struct {
  int32_t row, variable;
  double value;
} Coefficient;

/* lower <= the sum of its terms <= upper; either may be infinite. */
typedef struct {
  double lower, upper;
  int64_t line;
  int64_t name_start; /* -1 if it has no name */
} Row;

/* Start from {.pool = pool}. Coefficients may come in any order, and repeated ones add up. */
typedef struct {
  Pool *pool;
  Row *rows;
  Coefficient *coefficients;
  Letters names;
  int64_t count, room, coefficient_count, coefficient_room;
} RowSet;

/* Adds a row that asks for nothing yet. */
int AddRow(RowSet *set, const Text *text);
int NameRow(RowSet *set, int64_t row, Span name);
int AddCoefficient(RowSet *set, int64_t row, int64_t variable, double value);
/* Evaluates to the error "the row NAME …", on the row's line. */
int RefuseRow(const RowSet *set, const Text *text, int64_t row, const char *fault);

/* Demands the item if 0 is out of the range, and forbids it if `value` is. */
int RestrictItem(ConstraintList *list, int64_t item, double value, double lower, double upper);
/* Once the variables are the items: fills in the listing's weights, its capacity, and its constraints from `list`. */
int ApplyRows(Listing *listing, const Text *text, RowSet *set, ConstraintList *list);

#endif
