/* Parses the two formats that list "i j profit" under a line of sizes.
 * edges:     "n m int|float"; m profits; a line of n weights; a line of capacities; perhaps the known optimum.
 * diversity: "n k"; the distances of all pairs. Weights are 1, and the capacity is k. */
#include "io/text/formats.h"

enum { ENTRY_WORDS = 3 };

#define GRAPH_HINT "; if the file is a graph, put # before its line of sizes and give --format graph"

bool IsNumberType(Span word) { return Equals(Unquote(word), "int") || Equals(Unquote(word), "float"); }

static int ReadHeader(Text *text, int64_t *items, int64_t *entries) {
  TRY(ExpectLine(text, "the header 'n m int|float'"));
  NoticeCommas(text);
  TRY(ReadWhole(text, "the number of items", items));
  TRY(ReadWhole(text, "the number of profits", entries));
  const Span type = TakeWord(text);
  if (!IsEmpty(type) && !IsNumberType(type))
    return TEXT_ERROR(text, "the header must end in int or float, not '%s'", Excerpt(type).text);
  return EndLine(text, "the header");
}

static int ReadEntry(Text *text, const Listing *listing, Numbering numbering) {
  int64_t i, j;
  double profit;
  TRY(ReadIndex(text, numbering, &i));
  TRY(ReadIndex(text, numbering, &j));
  TRY(ReadNumber(text, "a profit", &profit));
  TRY(EndLine(text, "'i j profit'"));
  return AddProfit(listing, i, j, profit, text->line);
}

static int RefuseShortList(const Text *text, int64_t found, int64_t entries, const char *event, const char *hint) {
  return TEXT_ERROR(text, "%s after %" PRId64 " of the %" PRId64 " profits that the header promises%s", event, found,
                    entries, hint);
}

/* Looks ahead, so that --recount is advised only where it helps. */
static int RefuseLongList(Text *text, int64_t items, int64_t entries) {
  const int64_t line = text->line;
  bool more = true;
  while (more && CountWords(text, ENTRY_WORDS + 1) == ENTRY_WORDS) more = NextContent(text);
  const char *hint = "";
  if (!more) hint = "; the file has no weights" GRAPH_HINT;
  if (more && (text->continues || CountWords(text, items + 1) == items)) hint = RECOUNT_HINT;
  return TEXT_ERROR_AT(text, line,
                       "three numbers where %" PRId64 " weights should follow the header's %" PRId64 " profits%s",
                       items, entries, hint);
}

/* This and ReadListedEntries stop on the line of weights. */
static int ReadPromisedEntries(Text *text, const Listing *listing, Numbering numbering, int64_t entries) {
  for (int64_t k = 0; k < entries; k++) {
    if (!NextContent(text)) return RefuseShortList(text, k, entries, "the file ends", "");
    const char *start = text->at;
    const bool whole_line = !text->continues;
    const int code = ReadEntry(text, listing, numbering);
    if (!code) continue;
    if (text->failure || !whole_line || numbering.items == ENTRY_WORDS) return code;
    text->at = start;
    if (CountWords(text, numbering.items + 1) != numbering.items) return code;
    return RefuseShortList(text, k, entries, "the weights seem to start", RECOUNT_HINT);
  }
  TRY(ExpectLine(text, "the weights" GRAPH_HINT));
  if (numbering.items == ENTRY_WORDS || CountWords(text, ENTRY_WORDS + 1) != ENTRY_WORDS) return 0;
  return RefuseLongList(text, numbering.items, entries);
}

static int ReadListedEntries(Text *text, const Listing *listing, Numbering numbering) {
  for (;;) {
    TRY(ExpectLine(text, "the weights" GRAPH_HINT));
    if (CountWords(text, ENTRY_WORDS + 1) != ENTRY_WORDS) return 0;
    TRY(ReadEntry(text, listing, numbering));
  }
}

static int ReadLastLine(Text *text, Listing *listing) {
  /* With three items and a count that is one short, the weights would have passed for the capacities. */
  const bool may_be_shifted = listing->items == ENTRY_WORDS && listing->findings.capacity_count == ENTRY_WORDS;
  if (may_be_shifted || !AtLoneNumber(text)) return EndLine(text, "the line of capacities, which should be the last");
  TRY(SkipOptimum(listing, text));
  TRY(WARN_AT(listing, text, text->line, "this number is taken for a known optimum and ignored; %s",
              "if it is a capacity, move it to the line above"));
  return NextContent(text) ? EndLine(text, "the known optimum, which should be the last") : 0;
}

static int ReadWeightsAndCapacities(Text *text, Listing *listing, int64_t items) {
  while (listing->items < items && HasWord(text)) TRY(ReadWeight(listing, text));
  int64_t found = listing->items;
  while (!IsEmpty(TakeWord(text))) found++;
  if (found != items)
    return TEXT_ERROR(text, "%" PRId64 " weights on this line, but the header promises %" PRId64 " items", found,
                      items);
  TRY(ExpectLine(text, "the capacities"));
  while (HasWord(text)) TRY(ReadCapacity(listing, text));
  return NextContent(text) ? ReadLastLine(text, listing) : 0;
}

int ParseEdges(Text *text, Listing *listing) {
  int64_t items, entries;
  TRY(ReadHeader(text, &items, &entries));
  const bool recount = listing->options->recount;
  if (recount && items == ENTRY_WORDS)
    return TEXT_ERROR(text, "--recount cannot tell three weights from a profit; correct the header");
  if (recount) entries = 0;
  TRY(CheckPromise(text, items, ENTRY_WORDS * (double)entries + (double)items));
  TRY(BeginProfits(listing, text, items, entries));
  const Numbering numbering = ChooseNumbering(listing, items, 0);
  if (recount)
    TRY(ReadListedEntries(text, listing, numbering));
  else
    TRY(ReadPromisedEntries(text, listing, numbering, entries));
  return ReadWeightsAndCapacities(text, listing, items);
}

/* ---- diversity ---- */

static int ReadDistances(Text *text, const Listing *listing, Numbering numbering, int64_t *found) {
  const bool guessed = listing->options->format == FORMAT_AUTO;
  for (*found = 0; NextContent(text); *found += 1) {
    if (guessed && CountWords(text, ENTRY_WORDS + 1) > ENTRY_WORDS)
      return TEXT_ERROR(text,
                        "expected 'i j distance'; if these are the weights of an edge list, its header counts "
                        "too few profits, and --recount takes what is listed");
    TRY(ReadEntry(text, listing, numbering));
  }
  return 0;
}

int ParseDiversity(Text *text, Listing *listing) {
  int64_t items, wanted, found;
  TRY(ExpectLine(text, "the header 'n k'"));
  NoticeCommas(text);
  TRY(ReadWhole(text, "the number of items", &items));
  TRY(ReadWhole(text, "the number of items to choose", &wanted));
  TRY(EndLine(text, "the header 'n k'"));
  TRY(CheckPromise(text, items, 0));
  const int64_t pairs = listing->options->recount ? 0 : items * (items - 1) / 2;
  TRY(CheckPromise(text, items, ENTRY_WORDS * (double)pairs));
  TRY(BeginProfits(listing, text, items, pairs));
  TRY(AppendCapacity(listing, text, text->line, (double)wanted));
  TRY(UseUnitWeights(listing, items));
  TRY(ReadDistances(text, listing, ChooseNumbering(listing, items, 0), &found));
  if (found >= pairs) return 0;
  return TEXT_ERROR(text,
                    "the file ends after %" PRId64 " of the %" PRId64
                    " pairs; if the others are 0, give --format diversity --recount",
                    found, pairs);
}
