/* Knapsacks without pairs, in two layouts.
 * Plain:      n and the capacity, on one line or two; n lines "profit weight"; perhaps a line with a 0/1 solution.
 * Pisinger's: many instances, each a name; lines "n", "c", "z", "time"; rows "index,profit,weight,x"; dashes. */
#include <stdlib.h>

#include "io/text/formats.h"

/* The profits wait here, because with --recount the number of items is known only at the end. */
typedef struct {
  Text *text;
  Listing *listing;
  int64_t promised, room;
  double *profits;
} Rows;

static int ReadItemCount(Rows *rows) {
  TRY(ReadWhole(rows->text, "the number of items", &rows->promised));
  return rows->listing->options->recount ? 0 : CheckPromise(rows->text, rows->promised, 2 * (double)rows->promised);
}

static int ReadProfitAndWeight(Rows *rows) {
  Listing *listing = rows->listing;
  if (listing->items == rows->promised && !listing->options->recount)
    return TEXT_ERROR(rows->text, "more than the %" PRId64 " items that the header promises" RECOUNT_HINT,
                      rows->promised);
  TRY(RESERVE(listing->pool, listing->items + 1, rows->room, rows->profits));
  TRY(ReadNumber(rows->text, "a profit", &rows->profits[listing->items]));
  return ReadWeight(listing, rows->text);
}

static int HandOver(const Rows *rows) {
  Listing *listing = rows->listing;
  if (listing->items < rows->promised && !listing->options->recount)
    return TEXT_ERROR(rows->text, "the list ends after %" PRId64 " of the %" PRId64 " items that the header promises%s",
                      listing->items, rows->promised, RECOUNT_HINT);
  TRY(BeginProfits(listing, rows->text, listing->items, listing->items));
  for (int64_t i = 0; rows->profits && i < listing->items; i++) TRY(AddProfit(listing, i, i, rows->profits[i], 0));
  PoolRelease(listing->pool, rows->profits);
  return 0;
}

/* ---- Plain ---- */

static bool IsBit(Span word) { return Equals(word, "0") || Equals(word, "1"); }

static bool AtSolution(const Rows *rows) {
  Text *text = rows->text;
  const bool complete = rows->listing->items == rows->promised;
  if (*text->at > '1' || !Separates(text, text->at[1])) return false;
  const int64_t words = CountWords(text, 4);
  return complete ? words != 2 || rows->promised == 2 : words > 3;
}

static int SkipSolution(const Rows *rows) {
  Text *text = rows->text;
  for (Span word; !IsEmpty(word = TakeWord(text));)
    if (!IsBit(word))
      return TEXT_ERROR(text, "expected 'profit weight' or a 0/1 solution, not '%s'", Excerpt(word).text);
  Remark(rows->listing->findings.details, "the listed solution is ignored");
  return NextContent(text) ? EndLine(text, "the solution, which should be the last line") : 0;
}

static int ParsePlain(Rows *rows) {
  Text *text = rows->text;
  if (rows->listing->options->instance) return TEXT_ERROR(text, "--instance does not apply: the file has only one");
  NoticeCommas(text);
  TRY(ReadItemCount(rows));
  if (!HasWord(text)) TRY(ExpectLine(text, "the capacity"));
  TRY(ReadCapacity(rows->listing, text));
  TRY(EndLine(text, "the capacity"));
  while (NextContent(text)) {
    if (AtSolution(rows)) return SkipSolution(rows);
    TRY(ReadProfitAndWeight(rows));
    TRY(EndLine(text, "'profit weight'"));
  }
  return 0;
}

/* ---- Pisinger's ---- */

static bool AtDashes(const Text *text) { return StartsWith((Span){text->at, text->end}, "--"); }

/* Stops on the first row. */
static int ReadKeys(Rows *rows) {
  Text *text = rows->text;
  bool sized = false;
  for (;;) {
    TRY(ExpectLine(text, "the rows 'index,profit,weight,x'"));
    if (IsDigit(*text->at)) break;
    const Span key = TakeWord(text);
    if (Equals(key, "z") || Equals(key, "time")) continue;
    if (Equals(key, "n"))
      sized = true;
    else if (!Equals(key, "c"))
      return TEXT_ERROR(text, "expected a line n, c, z or time, not '%s'", Excerpt(key).text);
    TRY(Equals(key, "n") ? ReadItemCount(rows) : ReadCapacity(rows->listing, text));
    TRY(EndLine(text, "the value"));
  }
  if (sized && rows->listing->findings.capacity_count == 1) return 0;
  return TEXT_ERROR(text, "one line n and one line c must come before the rows");
}

static int ReadIndexedRows(Rows *rows) {
  Text *text = rows->text;
  NoticeCommas(text);
  do {
    int64_t index;
    TRY(ReadWhole(text, "an index", &index));
    if (index != rows->listing->items + 1 && !rows->listing->options->recount)
      return TEXT_ERROR(text, "expected the row with index %" PRId64 ", not %" PRId64, rows->listing->items + 1, index);
    TRY(ReadProfitAndWeight(rows));
    const Span chosen = TakeWord(text);
    if (!IsEmpty(chosen) && !IsBit(chosen)) return TEXT_ERROR(text, "x must be 0 or 1, not '%s'", Excerpt(chosen).text);
    TRY(EndLine(text, "'index,profit,weight,x'"));
  } while (NextContent(text) && !AtDashes(text));
  return 0;
}

static bool IsChosen(const char *choice, int64_t position, Span name) {
  if (!choice) return position == 1;
  char *end;
  const int64_t number = strtoll(choice, &end, 10);
  return *end ? Equals(name, choice) : number == position;
}

static int ParseCollection(Rows *rows) {
  Text *text = rows->text;
  Findings *findings = &rows->listing->findings;
  const char *choice = rows->listing->options->instance;
  int64_t count = 0;
  do {
    const Span name = TakeWord(text);
    if (IsChosen(choice, ++count, name) && rows->listing->items == 0) {
      Remark(findings->details, "instance %" PRId64 ", named %s", count, Excerpt(name).text);
      TRY(ReadKeys(rows));
      TRY(ReadIndexedRows(rows));
      TRY(HandOver(rows));
    }
    while (!AtDashes(text) && NextContent(text)) continue;
  } while (NextContent(text));
  if (rows->listing->items == 0)
    return TEXT_ERROR(text, "--instance %s is not among the file's %" PRId64 " instances", choice ? choice : "1",
                      count);
  if (count > 1 && !choice)
    Remark(findings->notice, "using the first of the file's %" PRId64 " instances; --instance chooses another", count);
  return 0;
}

int ParseLinear(Text *text, Listing *listing) {
  Rows rows = {.text = text, .listing = listing};
  TRY(ExpectLine(text, "the number of items"));
  if (!strchr("0123456789+-\"", *text->at) && CountWords(text, 2) == 1) return ParseCollection(&rows);
  TRY(ParsePlain(&rows));
  return HandOver(&rows);
}
