/* Parses a table of items (item, weight and perhaps profit) and that of --pairs (item1, item2 and profit). */
#include <math.h>
#include <stdio.h>

#include "io/text/formats.h"
#include "io/text/names.h"
#include "io/text/table.h"
#include "io/text/totals.h"

enum { ITEM = 0, WEIGHT = 1, PROFIT = PROFIT_COLUMN };
static const Schema item_schema = {.names = {"item", "weight", "profit"},
                                   .required = 2,
                                   .first_listed = WEIGHT,
                                   .phrase = "item and weight",
                                   .option = "columns"};
static const Schema pair_schema = {.names = {"item1", "item2", "profit"},
                                   .required = 3,
                                   .phrase = "item1, item2 and profit",
                                   .option = "pair-columns"};

typedef struct {
  Listing *listing;
  const char *path;
  Names names;
  double *own;
  int64_t own_room, skipped_pairs;
} Catalogue;

/* The rows wait here until all are read, since a total may stand above what it sums. */
typedef struct {
  Pool *pool;
  ItemRow *rows;
  char *letters; /* their names, each terminated */
  int64_t count, room, bytes, letter_room;
  bool named; /* the table has a column of names */
} Sheet;

bool HasCsvHeader(Text *text) { return HasHeader(text, &item_schema); }

/* ---- What the user hears about a table ---- */

static const char *DelimiterName(char delimiter) {
  if (delimiter == ',') return "commas";
  if (delimiter == ';') return "semicolons";
  if (delimiter == '|') return "bars";
  return delimiter == ' ' ? "blanks" : "tabs";
}

/* The heading of the first column that has one and is not read, or NULL. */
static const char *FirstIgnored(const Table *table) {
  for (int64_t k = 0; k < table->other_count; k++) {
    const char *heading = table->others[k].heading.text;
    if (*heading && strcmp(heading, table->stand_in.text) != 0) return heading;
  }
  return NULL;
}

static void RemarkOnTable(Listing *listing, const Table *table) {
  Remark(listing->findings.details, "%s between fields", DelimiterName(table->delimiter));
  const char *ignored = FirstIgnored(table);
  if (ignored) Remark(listing->findings.details, "other columns, such as '%s', are ignored", ignored);
}

static int WarnOfColumn(Listing *listing, const Table *table, const OtherColumn *other) {
  const char *path = table->text->path;
  const char *heading = other->heading.text;
  if (!*heading)
    return Warn(listing->notices, "%s: the numbers in column %" PRId64 ", which has no heading, are ignored", path,
                other->place + 1);
  return Warn(listing->notices,
              "%s: the numbers in the column '%s' are ignored; if they are the profits, give --%s 'profit=%s'", path,
              heading, table->columns.schema->option, heading);
}

/* Names each column of numbers that may be the profit: once, though its header may repeat on every page. */
static int WarnOfIgnored(Listing *listing, const Table *table) {
  SCOPED_POOL(scratch);
  Names warned = {.pool = &scratch};
  const bool any_may_be_profit = table->lacks_profit || *table->stand_in.text;
  for (int64_t k = 0; k < table->other_count; k++) {
    const OtherColumn *other = &table->others[k];
    const Span heading = SpanOf(other->heading.text);
    if (!other->has_number || !(any_may_be_profit || other->suggests_profit)) continue;
    if (NamesFind(&warned, heading) >= 0) continue;
    if (!IsEmpty(heading)) TRY(NamesAdd(&warned, heading));
    TRY(WarnOfColumn(listing, table, other));
  }
  return 0;
}

static int WarnOfNoProfit(Listing *listing, const Table *table) {
  static const char lack[] = "no column is named profit, so own profits are 0";
  /* With pairs, and no other column that may have been meant, nothing is amiss. */
  if (FirstIgnored(table) || !listing->options->pairs) return Warn(listing->notices, "%s: %s", table->text->path, lack);
  Remark(listing->findings.details, "%s", lack);
  return 0;
}

/* Says whatever leaves a doubt about which column is the profit, unless the user has settled that. */
static int WarnOfColumns(Listing *listing, const Table *table) {
  if (IsHeaderless(table) || table->columns.headings[PROFIT].start) return 0;
  const char *stand_in = table->stand_in.text;
  if (*stand_in)
    TRY(Warn(listing->notices, "%s: the column '%s' is read as the profit; --columns profit=HEADING chooses one",
             table->text->path, stand_in));
  if (table->lacks_profit) TRY(WarnOfNoProfit(listing, table));
  return WarnOfIgnored(listing, table);
}

static int WarnOfSkippedRows(Listing *listing, const Table *table) {
  const SkippedRows *skipped = &table->skipped;
  if (skipped->count == 0) return 0;
  char others[sizeof "; the file has 9223372036854775807 such rows"] = "";
  if (skipped->count > 1) snprintf(others, sizeof others, "; the file has %" PRId64 " such rows", skipped->count);
  return WARN_AT(listing, table->text, skipped->line,
                 "the row '%s' looks like data, but is above the header and is left out%s", skipped->start.text,
                 others);
}

/* ---- Items ---- */

static int KeepRow(Sheet *sheet, ItemRow row, Span name) {
  row.name_start = sheet->bytes;
  sheet->bytes += (int64_t)Length(name) + 1;
  TRY(RESERVE(sheet->pool, sheet->bytes, sheet->letter_room, sheet->letters));
  TRY(RESERVE(sheet->pool, sheet->count + 1, sheet->room, sheet->rows));
  memcpy(sheet->letters + row.name_start, name.start, Length(name));
  sheet->letters[sheet->bytes - 1] = '\0';
  sheet->rows[sheet->count] = row;
  sheet->count++;
  return 0;
}

static int ReadRow(Sheet *sheet, const Table *table) {
  Text *text = table->text;
  const Span *cells = table->cells;
  ItemRow row = {.weight = NAN, .line = text->line, .label = sheet->named ? LabelOf(cells[ITEM]) : LABEL_PLAIN};
  /* A total may leave a column unsummed. */
  if (row.label == LABEL_PLAIN || !IsEmpty(cells[WEIGHT]))
    TRY(ParseNumber(text, cells[WEIGHT], "a weight", &row.weight));
  TRY(RefuseNegative(text, "a weight", row.weight));
  if (!IsEmpty(cells[PROFIT])) TRY(ParseNumber(text, cells[PROFIT], "a profit", &row.profit));
  return KeepRow(sheet, row, cells[ITEM]);
}

static int AddItem(Catalogue *catalogue, const Text *text, const ItemRow *row, Span name) {
  Listing *listing = catalogue->listing;
  if (isnan(row->weight)) return TEXT_ERROR_AT(text, row->line, "a weight is missing");
  if (IsEmpty(name))
    return TEXT_ERROR_AT(text, row->line, "the item's name is missing%s",
                         row->kind == ROW_DOUBTFUL ? "; if the row is a total, --total-rows skip leaves it out" : "");
  if (NamesFind(&catalogue->names, name) >= 0)
    return TEXT_ERROR_AT(text, row->line, "the item '%s' is listed twice", Excerpt(name).text);
  TRY(CheckPromise(text, listing->items + 1, 0));
  TRY(NamesAdd(&catalogue->names, name));
  TRY(RESERVE(listing->pool, listing->items + 1, catalogue->own_room, catalogue->own));
  catalogue->own[listing->items] = row->profit;
  return AppendWeight(listing, row->weight);
}

/* Without a column of names, an item is named by its index. */
static int AddNumberedItem(Catalogue *catalogue, const Text *text, const ItemRow *row) {
  const Listing *listing = catalogue->listing;
  char name[sizeof "-9223372036854775808"];
  snprintf(name, sizeof name, "%" PRId64, listing->items + (listing->options->index_base == 1));
  return AddItem(catalogue, text, row, SpanOf(name));
}

static int WarnOfTotal(Listing *listing, const Text *text, int64_t line, Span name, bool skipped) {
  const char *verdict = skipped ? "is taken for a total and left out; --total-rows keep makes it an item"
                                : "may be a total, but is kept as an item; --total-rows skip or keep says which";
  if (IsEmpty(name)) return WARN_AT(listing, text, line, "this row %s", verdict);
  return WARN_AT(listing, text, line, "the row '%s' %s", Excerpt(name).text, verdict);
}

static int TakeRow(Catalogue *catalogue, const Text *text, const Sheet *sheet, const ItemRow *row) {
  Listing *listing = catalogue->listing;
  const Span name = SpanOf(sheet->letters + row->name_start);
  const bool skip =
      row->kind == ROW_TOTAL || (row->kind == ROW_DOUBTFUL && listing->options->total_rows == TOTAL_ROWS_SKIP);
  if (row->kind != ROW_ITEM) TRY(WarnOfTotal(listing, text, row->line, name, skip));
  if (skip) return 0;
  return sheet->named ? AddItem(catalogue, text, row, name) : AddNumberedItem(catalogue, text, row);
}

static int ReadItems(Catalogue *catalogue, Text *text) {
  Listing *listing = catalogue->listing;
  const SqkOptions *options = listing->options;
  SCOPED_POOL(scratch);
  SCOPED_TABLE(table);
  TRY(TableOpen(&table, text, &item_schema, options->columns, options->hash_rows));
  Sheet sheet = {.pool = &scratch, .named = table.places[ITEM] >= 0};
  for (;;) {
    bool found;
    TRY(TableNext(&table, &found));
    if (!found) break;
    TRY(ReadRow(&sheet, &table));
  }
  RemarkOnTable(listing, &table);
  TRY(WarnOfSkippedRows(listing, &table));
  TRY(WarnOfColumns(listing, &table));
  if (options->total_rows != TOTAL_ROWS_KEEP) FindTotals(sheet.rows, sheet.count);
  for (int64_t k = 0; k < sheet.count; k++) TRY(TakeRow(catalogue, text, &sheet, &sheet.rows[k]));
  return 0;
}

static int HandOverItems(const Catalogue *catalogue, const Text *text) {
  Listing *listing = catalogue->listing;
  ASSERT(catalogue->names.count == listing->items);
  TRY(BeginProfits(listing, text, listing->items, 0));
  TRY(ALLOCATE(listing->pool, listing->items, listing->names));
  for (int64_t i = 0; i < catalogue->names.count; i++) {
    listing->names[i] = NameOf(&catalogue->names, i).start;
    if (catalogue->own[i] != 0) TRY(AddProfit(listing, i, i, catalogue->own[i], 0));
  }
  return 0;
}

/* ---- Pairs ---- */

/* Looks for the first bytes in UTF-8 of the combining marks, U+0300 to U+037F. */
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
  TRY(TableOpen(&table, &text, &pair_schema, listing->options->pair_columns, listing->options->hash_rows));
  for (;;) {
    bool found;
    TRY(TableNext(&table, &found));
    if (!found) break;
    TRY(ReadPair(catalogue, &table));
  }
  RemarkOnTable(listing, &table);
  TRY(WarnOfSkippedRows(listing, &table));
  TRY(WarnOfColumns(listing, &table));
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
