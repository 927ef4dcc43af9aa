/* Tells a spreadsheet's totals and subtotals from its items, by their names and their numbers together. */
#ifndef SQK_IO_TEXT_TOTALS_H
#define SQK_IO_TEXT_TOTALS_H

#include <stdint.h>

#include "io/text/span.h"

/* What a row's name says. */
typedef enum {
  LABEL_PLAIN,   /* "roof" */
  LABEL_PARTIAL, /* "Energy total", but also "Total station" */
  LABEL_TOTAL,   /* "Grand total:", "Subtotal B" */
  LABEL_NONE     /* the cell is empty */
} Label;

typedef enum { ROW_ITEM, ROW_DOUBTFUL, ROW_TOTAL } RowKind;

typedef struct {
  double weight; /* NAN for an empty cell */
  double profit;
  int64_t line, name_start;
  bool weightless; /* the table has no column of weights, and `weight` is NAN */
  Label label;
  RowKind kind;
} ItemRow;

Label LabelOf(Span name);
/* Sets each row's kind. */
void FindTotals(ItemRow *rows, int64_t count);

/* The running sums of a table of pairs, which is too long to be held. Start from {0}. */
typedef struct {
  long double all, all_size, group, group_size;
} PairSums;

void IncludePair(PairSums *sums, double profit);
/* After a total. */
void StartPairGroup(PairSums *sums);
/* Whether the profit is the sum of all pairs so far, or of those since the last total. */
bool MatchesPairSums(const PairSums *sums, double profit);

#endif
