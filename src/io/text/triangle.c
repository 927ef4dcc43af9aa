/* Parses Billionnet and Soutif's layout: a name; n; the own profits; the upper triangle of pair profits, row by row; 0
 * for "at most"; the capacity; the weights; free comments. A row may wrap, but must end with a line. The name may be
 * absent, and the optimum may stand before the 0. */
#include "io/text/formats.h"

static int Begin(const Text *text, Listing *listing, int64_t items) {
  TRY(CheckPromise(text, items, (double)items * ((double)items + 3) / 2));
  return BeginProfits(listing, text, items, 0);
}

/* Stops on the own profits. A name may be a number too, but then a single number follows it. */
static int ReadHeader(Text *text, Listing *listing, int64_t *items) {
  TRY(ExpectLine(text, "the instance's name"));
  const ShortText name = Excerpt(Trim((Span){text->at, text->end}));
  const int64_t first_number = CountWords(text, 2) == 1 ? WholeOf(TakeWord(text)) : -1;
  TRY(ExpectLine(text, "the number of items"));
  if (first_number >= 0 && CountWords(text, 2) > 1) {
    *items = first_number;
    return Begin(text, listing, *items);
  }
  Remark(listing->findings.details, "named %s", name.text);
  TRY(ReadWhole(text, "the number of items", items));
  TRY(EndLine(text, "the number of items"));
  TRY(Begin(text, listing, *items));
  return ExpectLine(text, "the last row of profits");
}

static int ContinueRow(Text *text, int64_t found, int64_t count, const char *what) {
  if (HasWord(text) || NextContent(text)) return 0;
  return TEXT_ERROR(text, "the file ends after %" PRId64 " of a row's %" PRId64 " %s", found, count, what);
}

static int EndRow(Text *text, int64_t first_line, int64_t count, const char *what) {
  if (!HasWord(text)) return 0;
  return TEXT_ERROR_AT(text, first_line, "the row that starts here should have %" PRId64 " %s, but has %s", count, what,
                       text->line == first_line ? "more" : "another number of them");
}

/* Row -1 has the own profits. */
static int ReadProfitRow(Text *text, const Listing *listing, int64_t row, int64_t items) {
  const int64_t count = items - row - 1;
  if (row >= 0) TRY(ExpectLine(text, "the last row of profits"));
  const int64_t first_line = text->line;
  for (int64_t j = row + 1; j < items; j++) {
    double profit;
    TRY(ContinueRow(text, j - row - 1, count, "profits"));
    TRY(ReadNumber(text, "a profit", &profit));
    if (profit != 0) TRY(AddProfit(listing, row < 0 ? j : row, j, profit, text->line));
  }
  return EndRow(text, first_line, count, "profits");
}

/* After a number that stands where the 0 should, and so must be the optimum. */
static int ReadZeroAfterOptimum(Text *text, Listing *listing, double optimum) {
  const int64_t line = text->line;
  double kind = optimum;
  if (!HasWord(text) && NextContent(text)) TRY(ReadNumber(text, "the kind of constraint", &kind));
  if (kind != 0)
    return TEXT_ERROR_AT(text, line, "a 0, for 'at most the capacity', must follow the profits, not %.15g", optimum);
  RemarkOnOptimum(listing, line, optimum);
  return 0;
}

static int ReadConstraint(Text *text, Listing *listing) {
  double kind;
  TRY(ExpectLine(text, "the 0 that follows the profits"));
  TRY(ReadNumber(text, "the kind of constraint", &kind));
  if (kind != 0) TRY(ReadZeroAfterOptimum(text, listing, kind));
  TRY(EndLine(text, "the 0 that follows the profits"));
  TRY(ExpectLine(text, "the capacity"));
  TRY(ReadCapacity(listing, text));
  return EndLine(text, "the capacity");
}

static int ReadWeightRow(Text *text, Listing *listing, int64_t items) {
  TRY(ExpectLine(text, "the weights"));
  const int64_t first_line = text->line;
  while (listing->items < items) {
    TRY(ContinueRow(text, listing->items, items, "weights"));
    TRY(ReadWeight(listing, text));
  }
  return EndRow(text, first_line, items, "weights");
}

int ParseTriangle(Text *text, Listing *listing) {
  int64_t items;
  TRY(ReadHeader(text, listing, &items));
  for (int64_t row = -1; row < items - 1; row++) TRY(ReadProfitRow(text, listing, row, items));
  TRY(ReadConstraint(text, listing));
  return ReadWeightRow(text, listing, items);
}
