/* Parses knapsacks without pairs, in three layouts.
 * Plain:      n and the capacity, on one line or two; n lines "profit weight"; perhaps a 0/1 solution and the optimum.
 * Jooken's:   n; n lines "id profit weight"; the capacity.
 * Pisinger's: many instances, each a name; lines "n", "c", "z", "time"; rows "index,profit,weight,x"; dashes. */
#include <stdlib.h>

#include "io/text/formats.h"

/* A plain row is "profit weight". */
enum { ROW_WORDS = 2, NUMBERED_ROW_WORDS = 3 };
/* Before the list is complete, a shorter line is more likely a row with a stray word than a solution. */
enum { SURE_SOLUTION_WORDS = 4 };

typedef struct {
  Text *text;
  Listing *listing;
  bool recount, suggests_table, may_be_graph;
  int64_t doubtful_line; /* of sizes that may be the first row of a table without a header; else 0 */
  int64_t promised, held, room;
  double *profits; /* wait here with --recount, when the number of items is known only at the end */
} Rows;

#define TABLE_HINT "if the file is a table without a header, --columns names its columns, as in --columns profit,weight"
#define GRAPH_HINT "if its lines are the edges of a graph, give --format graph"

static const char *CountHint(const Rows *rows) {
  if (rows->listing->items == 0) return "";
  if (!rows->doubtful_line) return rows->may_be_graph ? RECOUNT_HINT "; " GRAPH_HINT : RECOUNT_HINT;
  return "; " TABLE_HINT "; " GRAPH_HINT "; if the count is wrong, give --format linear --recount";
}

static int ReadItemCount(Rows *rows) {
  TRY(ReadWhole(rows->text, "the number of items", &rows->promised));
  if (rows->recount) return 0;
  TRY(CheckPromise(rows->text, rows->promised, 2 * (double)rows->promised));
  return BeginProfits(rows->listing, rows->text, rows->promised, rows->promised);
}

static int ReadProfitAndWeight(Rows *rows) {
  Listing *listing = rows->listing;
  const int64_t item = listing->items;
  if (item == rows->promised && !rows->recount)
    return TEXT_ERROR(rows->text, "more than the %" PRId64 " items that the header promises%s", item, CountHint(rows));
  double profit;
  TRY(ReadNumber(rows->text, "a profit", &profit));
  TRY(ReadWeight(listing, rows->text));
  if (!rows->recount) return AddProfit(listing, item, item, profit, rows->text->line);
  TRY(RESERVE(listing->pool, rows->held + 1, rows->room, rows->profits));
  rows->profits[rows->held] = profit;
  rows->held++;
  return 0;
}

static int EndRows(const Rows *rows) {
  Listing *listing = rows->listing;
  if (!rows->recount && listing->items == rows->promised) return 0;
  if (!rows->recount)
    return TEXT_ERROR(rows->text, "the list ends after %" PRId64 " of the %" PRId64 " items that the header promises%s",
                      listing->items, rows->promised, CountHint(rows));
  TRY(BeginProfits(listing, rows->text, listing->items, listing->items));
  ASSERT(rows->held == listing->items);
  for (int64_t i = 0; i < rows->held; i++) TRY(AddProfit(listing, i, i, rows->profits[i], 0));
  return 0;
}

/* ---- Plain ---- */

static bool IsBit(Span word) { return Equals(word, "0") || Equals(word, "1"); }

static bool AtSolution(const Rows *rows) {
  Text *text = rows->text;
  const bool complete = rows->listing->items == rows->promised;
  if (*text->at > '1' || !Separates(text, text->at[1])) return false;
  const int64_t words = CountWords(text, SURE_SOLUTION_WORDS);
  if (complete) return words != ROW_WORDS || (rows->promised == ROW_WORDS && !rows->recount);
  return words == SURE_SOLUTION_WORDS;
}

static int SkipSolution(const Rows *rows) {
  Text *text = rows->text;
  for (;;) {
    const Span word = TakeWord(text);
    if (IsEmpty(word)) break;
    if (!IsBit(word))
      return TEXT_ERROR(text, "expected 'profit weight' or a 0/1 solution, not '%s'", Excerpt(word).text);
  }
  Remark(rows->listing->findings.details, "the listed solution is ignored");
  return 0;
}

/* Before the list is complete, a lone number is more likely a row that was cut off. */
static bool AtOptimum(const Rows *rows) { return rows->listing->items == rows->promised && AtLoneNumber(rows->text); }

/* From the first line after the rows: a solution, the known optimum, or both in either order. */
static int SkipEnding(const Rows *rows) {
  Text *text = rows->text;
  const bool solution_first = AtSolution(rows);
  TRY(solution_first ? SkipSolution(rows) : SkipOptimum(rows->listing, text));
  if (!NextContent(text)) return 0;
  if (solution_first && AtOptimum(rows))
    TRY(SkipOptimum(rows->listing, text));
  else if (!solution_first && AtSolution(rows))
    TRY(SkipSolution(rows));
  else
    return EndLine(text, solution_first ? "the solution, which should be the last line" : "the known optimum");
  return NextContent(text) ? EndLine(text, "the solution and the optimum, which should be the last lines") : 0;
}

/* Adds the other reading to an error that may come of taking a table's row for something else. */
static int SuggestTable(const Rows *rows, int code) {
  if (code == ERROR_INPUT && rows->doubtful_line && !rows->text->failure)
    return BAD_INPUT("%s; " TABLE_HINT, ErrorMessage());
  return code;
}

/* Two numbers are the sizes, or the first row of a table. A spreadsheet's delimiter speaks for a table, and so does
 * --capacity, which a table needs and this format does not. */
static bool SuggestsTable(const Rows *rows) {
  const Text *text = rows->text;
  const bool delimited = text->comma_separates || memchr(text->at, ';', (size_t)(text->end - text->at));
  return delimited || !isnan(rows->listing->options->capacity);
}

/* Stops where the capacity is, or in Jooken's layout on the first row. */
static int ReadSizes(Rows *rows, bool *numbered) {
  Text *text = rows->text;
  NoticeCommas(text);
  /* --recount would drop a table's first row whatever it holds, so then any two numbers are in doubt. */
  const bool open = rows->listing->options->format == FORMAT_AUTO && CountWords(text, ROW_WORDS + 1) == ROW_WORDS;
  rows->suggests_table = SuggestsTable(rows);
  rows->may_be_graph = open;
  if (open && (rows->suggests_table || rows->recount)) rows->doubtful_line = text->line;
  TRY(SuggestTable(rows, ReadItemCount(rows)));
  *numbered = false;
  if (HasWord(text)) return 0;
  TRY(ExpectLine(text, "the capacity"));
  *numbered = CountWords(text, NUMBERED_ROW_WORDS + 1) == NUMBERED_ROW_WORDS;
  return 0;
}

static int ReadCapacityLine(const Rows *rows) {
  TRY(ReadCapacity(rows->listing, rows->text));
  return EndLine(rows->text, "the capacity");
}

/* Jooken's layout, from its first row. The ids count from 0 or from 1. */
static int ReadNumberedRows(Rows *rows) {
  Text *text = rows->text;
  int64_t base = 0;
  while (!AtLoneNumber(text)) {
    int64_t id;
    TRY(ReadWhole(text, "an item's id", &id));
    if (rows->listing->items == 0 && id == 1) base = 1;
    const int64_t expected = base + rows->listing->items;
    if (id != expected && !rows->recount)
      return TEXT_ERROR(text, "expected 'id profit weight' with the id %" PRId64 ", not %" PRId64, expected, id);
    TRY(ReadProfitAndWeight(rows));
    TRY(EndLine(text, "'id profit weight'"));
    TRY(ExpectLine(text, "the capacity, which follows the rows 'id profit weight'"));
  }
  Remark(rows->listing->findings.details, "rows 'id profit weight', then the capacity");
  TRY(ReadCapacityLine(rows));
  return NextContent(text) ? EndLine(text, "the capacity, which should be the last line") : 0;
}

/* Warns, or refuses, if the line that was read as the sizes may be an item. */
static int WeighFirstLine(const Rows *rows) {
  Listing *listing = rows->listing;
  const bool counted = listing->items == rows->promised;
  if (!rows->doubtful_line || (counted && !rows->suggests_table)) return 0;
  if (!counted && !rows->recount) return 0; /* EndRows refuses it */
  if (!counted && rows->suggests_table)
    return TEXT_ERROR_AT(rows->text, rows->doubtful_line,
                         "--recount would drop this line, which may be an item; " TABLE_HINT
                         "; if it holds the sizes, add --format linear");
  return WARN_AT(listing, rows->text, rows->doubtful_line,
                 "this line is read as the number of items and the capacity, which --format linear confirms, but it "
                 "may be an item; %s",
                 TABLE_HINT);
}

static int ParsePlain(Rows *rows) {
  Text *text = rows->text;
  if (rows->listing->options->instance) return TEXT_ERROR(text, "--instance does not apply: the file has only one");
  bool numbered;
  TRY(ReadSizes(rows, &numbered));
  if (numbered) return ReadNumberedRows(rows);
  TRY(ReadCapacityLine(rows));
  while (NextContent(text)) {
    if (AtSolution(rows) || AtOptimum(rows)) {
      /* No table ends in a solution or a lone number, unless that is as wide as a row. */
      if (CountWords(text, ROW_WORDS + 1) != ROW_WORDS) rows->doubtful_line = 0;
      TRY(SuggestTable(rows, SkipEnding(rows)));
      break;
    }
    TRY(ReadProfitAndWeight(rows));
    TRY(EndLine(text, "'profit weight'"));
  }
  return WeighFirstLine(rows);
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
    const bool is_size = Equals(key, "n") && !sized;
    if (!is_size && !Equals(key, "c"))
      return TEXT_ERROR(text, "expected one each of the lines n, c, z and time, not '%s'", Excerpt(key).text);
    sized = sized || is_size;
    if (is_size)
      TRY(ReadItemCount(rows));
    else
      TRY(ReadCapacity(rows->listing, text));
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
    if (index != rows->listing->items + 1 && !rows->recount)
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
    count++;
    if (IsChosen(choice, count, name) && rows->listing->items == 0) {
      Remark(findings->details, "instance %" PRId64 ", named %s", count, Excerpt(name).text);
      TRY(ReadKeys(rows));
      TRY(ReadIndexedRows(rows));
      TRY(EndRows(rows));
    }
    while (!AtDashes(text) && NextContent(text)) continue;
  } while (NextContent(text));
  if (rows->listing->items == 0)
    return TEXT_ERROR(text, "--instance %s is not among the file's %" PRId64 " instances", choice ? choice : "1",
                      count);
  if (count == 1 || choice) return 0;
  return Warn(rows->listing->notices, "using the first of the file's %" PRId64 " instances; --instance chooses another",
              count);
}

int ParseLinear(Text *text, Listing *listing) {
  Rows rows = {.text = text, .listing = listing, .recount = listing->options->recount};
  TRY(ExpectLine(text, "the number of items"));
  if (!strchr("0123456789+-\"", *text->at) && CountWords(text, 2) == 1) return ParseCollection(&rows);
  TRY(ParsePlain(&rows));
  return EndRows(&rows);
}
