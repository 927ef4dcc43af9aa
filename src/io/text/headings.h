/* The words that people put at the head of a column, and what they mean. */
#ifndef SQK_IO_TEXT_HEADINGS_H
#define SQK_IO_TEXT_HEADINGS_H

#include "io/text/span.h"

/* Bits, since "weight" heads both an item's weight and a pair's profit. */
enum {
  MEANS_ITEM = 1,
  MEANS_FIRST_ITEM = 2,
  MEANS_SECOND_ITEM = 4,
  MEANS_SIZE = 8,
  MEANS_COST = 16,
  MEANS_PROFIT = 32,
  MEANS_PAIR_PROFIT = 64
};

/* Without the # that NumPy puts before a header, and without quotation marks. */
Span BareField(Span field);
/* A heading in lower case, without blanks, dashes or a unit in brackets: "Project_A (id)" gives "projecta".
 * One that is too long to be a known word gives "". */
ShortText KeyOf(Span field);
/* Whether the field's key is `key`, or its plural. */
bool HasKey(Span field, const char *key);
unsigned MeaningsOf(Span field);
/* Whether two fields head the two items of a pair, such as "Project A" and "Project B". */
bool HeadsPair(Span first, Span second);

#endif
