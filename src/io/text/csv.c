/* A table of items with the columns item, weight and perhaps profit; --pairs with item1, item2 and profit. */
#include <math.h>

#include "io/text/formats.h"
#include "io/text/names.h"
#include "io/text/table.h"

enum { ITEM = 0, WEIGHT = 1, PROFIT = 2 };
static const Schema item_schema = {{"item", "weight", "profit"}, 2, "item and weight"};
static const Schema pair_schema = {{"item1", "item2", "profit"}, 3, "item1, item2 and profit"};

typedef struct {
  Listing *listing;
  const char *path;
  Names names;
  double *own, total_weight;
  int64_t own_room, skipped_pairs;
} Catalogue;

bool HasCsvHeader(Text *text) { return HasHeader(text, &item_schema); }

static void RemarkOnTable(Listing *listing, const Table *table) {
  const char delimiter = table->delimiter;
  Remark(listing->findings.details, "%s between fields",
         delimiter == ','   ? "commas"
         : delimiter == ';' ? "semicolons"
         : delimiter == '|' ? "bars"
                            : "tabs");
  if (*table->ignored.text)
    Remark(listing->findings.details, "other columns, such as '%s', are ignored", table->ignored.text);
}

/* A spreadsheet's row of sums, known by its name and by its value. */
static bool IsTotal(const Catalogue *catalogue, Span name, double weight) {
  const bool named = StartsWith(name, "total") || Equals(name, "sum") || Equals(name, "grand total");
  return named && catalogue->listing->items > 1 && fabs(weight - catalogue->total_weight) <= 1e-6 * weight;
}

static int AddItem(Catalogue *catalogue, const Text *text, Span name, double weight, double profit) {
  Listing *listing = catalogue->listing;
  if (IsEmpty(name)) return TEXT_ERROR(text, "the item's name is missing");
  if (NamesFind(&catalogue->names, name) >= 0)
    return TEXT_ERROR(text, "the item '%s' is listed twice", Excerpt(name).text);
  TRY(CheckPromise(text, listing->items + 1, 0));
  TRY(NamesAdd(&catalogue->names, name));
  TRY(RESERVE(listing->pool, listing->items + 1, catalogue->own_room, catalogue->own));
  catalogue->own[listing->items] = profit;
  catalogue->total_weight += weight;
  return AppendWeight(listing, weight);
}

static int ReadItem(Catalogue *catalogue, const Table *table) {
  Text *text = table->text;
  const Span name = table->cells[ITEM];
  double weight, profit = 0;
  TRY(ParseNumber(text, table->cells[WEIGHT], "a weight", &weight));
  TRY(RefuseNegative(text, "a weight", weight));
  if (!IsEmpty(table->cells[PROFIT])) TRY(ParseNumber(text, table->cells[PROFIT], "a profit", &profit));
  if (!IsTotal(catalogue, name, weight)) return AddItem(catalogue, text, name, weight, profit);
  return Warn(catalogue->listing->notices,
              "line %" PRId64 ", '%s', sums the weights above it and is not taken for an item", text->line,
              Excerpt(name).text);
}

static int ReadItems(Catalogue *catalogue, Text *text) {
  Listing *listing = catalogue->listing;
  SCOPED_TABLE(table);
  TRY(TableOpen(&table, text, &item_schema, listing->options->hash_rows));
  for (bool found;;) {
    TRY(TableNext(&table, &found));
    if (!found) break;
    TRY(ReadItem(catalogue, &table));
  }
  RemarkOnTable(listing, &table);
  if (table.places[PROFIT] >= 0) return 0;
  /* Another column may have been meant as the profit. */
  const bool suspect = *table.ignored.text || !listing->options->pairs;
  if (suspect) return Warn(listing->notices, "no column is named profit, so own profits are 0");
  Remark(listing->findings.details, "no column is named profit, so own profits are 0");
  return 0;
}

static int HandOverItems(const Catalogue *catalogue, const Text *text) {
  Listing *listing = catalogue->listing;
  TRY(BeginProfits(listing, text, listing->items, 0));
  TRY(ALLOCATE(listing->pool, listing->items, listing->names));
  for (int64_t i = 0; i < catalogue->names.count; i++) {
    listing->names[i] = NameOf(&catalogue->names, i).start;
    if (catalogue->own[i] != 0) TRY(AddProfit(listing, i, i, catalogue->own[i], 0));
  }
  return 0;
}

/* The lead bytes of U+0300 to U+037F. */
static bool HasCombiningAccent(Span name) {
  return memchr(name.start, '\xcc', Length(name)) || memchr(name.start, '\xcd', Length(name));
}

static int RefuseUnknown(const Catalogue *catalogue, const Text *text, Span name) {
  if (IsEmpty(name)) return TEXT_ERROR(text, "an item's name is missing");
  const ShortText shown = Excerpt(name);
  for (int64_t i = 0; i < catalogue->names.count; i++) {
    const Span known = NameOf(&catalogue->names, i);
    if (Equals(name, known.start))
      return TEXT_ERROR(text, "unknown item '%s'; %s writes it '%s'", shown.text, catalogue->path, Excerpt(known).text);
  }
  if (!IsAscii(name) && HasCombiningAccent(name) != HasCombiningAccent(AllNames(&catalogue->names)))
    return TEXT_ERROR(text,
                      "unknown item '%s'; only one of the two files writes accents as separate characters (Unicode "
                      "NFD); save both in one form",
                      shown.text);
  return TEXT_ERROR(text, "unknown item '%s', which is not in %s; --unknown-items skip leaves such pairs out",
                    shown.text, catalogue->path);
}

/* The two profits come from different files, so the assembly's message, with its two lines, would mislead. */
static int CheckOwnProfit(const Catalogue *catalogue, const Text *text, int64_t item, double profit) {
  const double own = catalogue->own ? catalogue->own[item] : 0;
  const Repeats repeats = catalogue->listing->options->repeats;
  if (own == 0 || repeats == REPEATS_ADD || (repeats == REPEATS_ONCE && own == profit)) return 0;
  return TEXT_ERROR(text,
                    "this item is paired with itself, but has its own profit in %s; --repeats add adds the two up",
                    catalogue->path);
}

static int ReadPair(Catalogue *catalogue, const Table *table) {
  Text *text = table->text;
  double profit;
  TRY(ParseNumber(text, table->cells[PROFIT], "a profit", &profit));
  int64_t ends[2];
  for (int end = 0; end < 2; end++) {
    ends[end] = NamesFind(&catalogue->names, table->cells[end]);
    if (ends[end] >= 0) continue;
    if (catalogue->listing->options->unknown_items == UNKNOWN_REFUSE)
      return RefuseUnknown(catalogue, text, table->cells[end]);
    catalogue->skipped_pairs++;
    return 0;
  }
  if (ends[0] == ends[1]) TRY(CheckOwnProfit(catalogue, text, ends[0], profit));
  return AddProfit(catalogue->listing, ends[0], ends[1], profit, text->line);
}

static int ReadPairs(Catalogue *catalogue) {
  Listing *listing = catalogue->listing;
  SCOPED_TEXT(text);
  SCOPED_TABLE(table);
  TRY(TextOpen(&text, listing->options->pairs, listing->options));
  TRY(TableOpen(&table, &text, &pair_schema, listing->options->hash_rows));
  for (bool found;;) {
    TRY(TableNext(&table, &found));
    if (!found) break;
    TRY(ReadPair(catalogue, &table));
  }
  RemarkOnTable(listing, &table);
  if (catalogue->skipped_pairs)
    TRY(Warn(listing->notices, "pairs left out for an unknown item: %" PRId64, catalogue->skipped_pairs));
  return FinishText(listing, &text);
}

int ParseCsv(Text *text, Listing *listing) {
  Catalogue catalogue = {.listing = listing, .path = text->path, .names = {.pool = listing->pool}};
  TRY(ReadItems(&catalogue, text));
  if (text->guessed_encoding && !IsAscii(AllNames(&catalogue.names)))
    TRY(Warn(listing->notices, "the names are not UTF-8 and are read as Windows-1252 (--encoding names another)"));
  TRY(HandOverItems(&catalogue, text));
  return listing->options->pairs ? ReadPairs(&catalogue) : 0;
}
