/* Numbers as a spreadsheet shows money: $2,000.00, 40 €, EUR 5, and (40) for a negative. */
#ifndef SQK_IO_TEXT_AMOUNT_H
#define SQK_IO_TEXT_AMOUNT_H

#include "io/text/number.h"

/* As ParseNumber. `currency` is that of the column so far, or "": a cell with another one is refused. */
int ParseAmount(Text *text, Span cell, const char *what, ShortText *currency, double *value);
bool LooksLikeAmount(Span cell);

#endif
