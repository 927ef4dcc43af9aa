/* Parses a table of items (item, weight and perhaps profit) and that of --pairs (item1, item2 and profit). */
#include <math.h>
#include <stdio.h>

#include "io/text/amount.h"
#include "io/text/directory.h"
#include "io/text/formats.h"
#include "io/text/headings.h"
#include "io/text/table_report.h"
#include "io/text/totals.h"

enum { ITEM = 0, WEIGHT = 1, PROFIT = PROFIT_COLUMN };

/* A cost is what an item takes of the budget, unless the costs are what is minimised. */
static Schema ItemSchema(const SqkOptions *options) {
  const unsigned weightless = options->count.given ? 1U << WEIGHT : 0;
  Schema schema = {.names = {"item", "weight", "profit"},
                   .meanings = {MEANS_ITEM, MEANS_SIZE, MEANS_PROFIT},
                   .required = 1U << ITEM | 1U << WEIGHT,
                   .omissible = 1U << ITEM | weightless,
                   .dispensable = weightless,
                   .number_column = WEIGHT,
                   .phrase = "item and weight",
                   .option = "columns"};
  schema.meanings[options->minimize ? PROFIT : WEIGHT] |= MEANS_COST;
  return schema;
}

static Schema PairSchema(const SqkOptions *options) {
  Schema schema = {.names = {"item1", "item2", "profit"},
                   .meanings = {MEANS_FIRST_ITEM, MEANS_SECOND_ITEM, MEANS_PROFIT | MEANS_PAIR_PROFIT},
                   .required = (1U << TABLE_COLUMNS) - 1,
                   .number_column = PROFIT,
                   .phrase = "item1, item2 and profit",
                   .option = "pair-columns"};
  if (options->minimize) schema.meanings[PROFIT] |= MEANS_COST;
  return schema;
}

typedef struct {
  Listing *listing;
  const char *path;
  Directory directory;
  ShortText chosen_heading; /* of the names, if sqk chose it among other columns; else "" */
  double *own;
  int64_t own_room, skipped_pairs;
  ShortText profit_currency; /* own and pair profits are added, so they share it */
  PairSums sums;
} Catalogue;

/* The rows wait here until all are read, since a total may stand above what it sums. */
typedef struct {
  Pool *pool;
  ItemRow *rows;
  Letters names;
  int64_t count, room;
  bool named; /* the table has a column of names */
  ShortText weight_currency, profit_currency;
} Sheet;

HeaderSign FindCsvHeader(Text *text, const SqkOptions *options) {
  const Schema schema = ItemSchema(options);
  return FindHeaderSign(text, &schema);
}

/* ---- Items ---- */

static int KeepRow(Sheet *sheet, ItemRow row, Span name) {
  row.name_start = sheet->names.used;
  TRY(AppendLetters(sheet->pool, &sheet->names, name));
  TRY(RESERVE(sheet->pool, sheet->count + 1, sheet->room, sheet->rows));
  sheet->rows[sheet->count] = row;
  sheet->count++;
  return 0;
}

static int ReadRow(Sheet *sheet, const Table *table) {
  Text *text = table->text;
  const Span *cells = table->cells;
  ItemRow row = {.weight = NAN, .line = text->line, .label = sheet->named ? LabelOf(cells[ITEM]) : LABEL_PLAIN};
  /* A total may leave a column unsummed. */
  const bool weighed = table->places[WEIGHT] >= 0;
  row.weightless = !weighed;
  if (weighed && (row.label == LABEL_PLAIN || !IsEmpty(cells[WEIGHT])))
    TRY(ParseAmount(text, cells[WEIGHT], "a weight", &sheet->weight_currency, &row.weight));
  TRY(RefuseNegative(text, "a weight", row.weight));
  if (!IsEmpty(cells[PROFIT])) TRY(ParseAmount(text, cells[PROFIT], "a profit", &sheet->profit_currency, &row.profit));
  return KeepRow(sheet, row, cells[ITEM]);
}

static int CheckNameIsNew(const Catalogue *catalogue, const Text *text, int64_t line, Span name) {
  int64_t namesake;
  TRY(DirectoryFind(&catalogue->directory, name, &namesake));
  if (namesake < 0) return 0;
  if (NamesFind(&catalogue->directory.names, name) >= 0)
    return TEXT_ERROR_AT(text, line, "the item '%s' is listed twice", Excerpt(name).text);
  return WARN_AT(catalogue->listing, text, line,
                 "'%s' differs from an earlier name only in Unicode's normal form, and is kept as another item",
                 Excerpt(name).text);
}

static int AddItem(Catalogue *catalogue, const Text *text, const ItemRow *row, Span name) {
  Listing *listing = catalogue->listing;
  if (isnan(row->weight) && !row->weightless) return TEXT_ERROR_AT(text, row->line, "a weight is missing");
  if (IsEmpty(name))
    return TEXT_ERROR_AT(text, row->line, "the item's name is missing%s",
                         row->kind == ROW_DOUBTFUL ? "; if the row is a total, --total-rows skip leaves it out" : "");
  TRY(CheckNameIsNew(catalogue, text, row->line, name));
  TRY(CheckPromise(text, listing->items + 1, 0));
  TRY(DirectoryAdd(&catalogue->directory, name));
  TRY(RESERVE(listing->pool, listing->items + 1, catalogue->own_room, catalogue->own));
  catalogue->own[listing->items] = row->profit;
  return AppendWeight(listing, row->weightless ? 1 : row->weight);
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
  const Span name = LettersAt(&sheet->names, row->name_start);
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
  const Schema schema = ItemSchema(options);
  TRY(TableOpen(&table, text, &schema, options->columns, options->hash_rows));
  Sheet sheet = {.pool = &scratch, .named = table.places[ITEM] >= 0};
  for (;;) {
    bool found;
    TRY(TableNext(&table, &found));
    if (!found) break;
    TRY(ReadRow(&sheet, &table));
  }
  TRY(ReportTable(listing, &table));
  if (table.places[WEIGHT] < 0) Remark(listing->findings.details, "all weights are 1");
  if (*table.columns.synonyms[ITEM].text && table.other_count > 0) catalogue->chosen_heading = table.headings[ITEM];
  catalogue->profit_currency = sheet.profit_currency;
  if (options->total_rows != TOTAL_ROWS_KEEP) FindTotals(sheet.rows, sheet.count);
  for (int64_t k = 0; k < sheet.count; k++) TRY(TakeRow(catalogue, text, &sheet, &sheet.rows[k]));
  return 0;
}

static int HandOverItems(const Catalogue *catalogue, const Text *text) {
  Listing *listing = catalogue->listing;
  const Names *names = &catalogue->directory.names;
  ASSERT(names->count == listing->items);
  TRY(BeginProfits(listing, text, listing->items, 0));
  TRY(ALLOCATE(listing->pool, listing->items, listing->names));
  for (int64_t i = 0; i < names->count; i++) {
    listing->names[i] = NameOf(names, i).start;
    if (catalogue->own[i] != 0) TRY(AddProfit(listing, i, i, catalogue->own[i], 0));
  }
  return 0;
}

/* ---- Pairs ---- */

static int RefuseUnknown(const Catalogue *catalogue, const Text *text, Span name) {
  if (IsEmpty(name)) return TEXT_ERROR(text, "an item's name is missing");
  const ShortText shown = Excerpt(name);
  const Names *names = &catalogue->directory.names;
  for (int64_t i = 0; i < names->count; i++) {
    const Span known = NameOf(names, i);
    if (Equals(name, known.start))
      return TEXT_ERROR(text, "unknown item '%s'; %s writes it '%s'", shown.text, catalogue->path, Excerpt(known).text);
  }
  if (*catalogue->chosen_heading.text)
    return TEXT_ERROR(text,
                      "unknown item '%s', which is not in the column '%s' of %s; --columns item=HEADING takes the "
                      "names from another, and --unknown-items skip leaves such pairs out",
                      shown.text, catalogue->chosen_heading.text, catalogue->path);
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

/* A row between two items is a pair, whatever their names. Any other is a total if it says so, or has no names and
 * holds a sum. */
static bool IsTotalOfPairs(const Catalogue *catalogue, const Table *table, const int64_t *ends, double profit) {
  if (catalogue->listing->options->total_rows == TOTAL_ROWS_KEEP) return false;
  Label labels[2];
  for (int end = 0; end < 2; end++) labels[end] = ends[end] >= 0 ? LABEL_PLAIN : LabelOf(table->cells[end]);
  if (labels[0] == LABEL_NONE && labels[1] == LABEL_NONE) return MatchesPairSums(&catalogue->sums, profit);
  for (int end = 0; end < 2; end++) {
    const int other = 1 - end;
    if (labels[end] == LABEL_TOTAL && (ends[other] >= 0 || labels[other] != LABEL_PLAIN)) return true;
    if (labels[end] == LABEL_PARTIAL && labels[other] == LABEL_NONE) return true;
  }
  return false;
}

/* For a row with an end that is no item. */
static int SkipOrRefuse(Catalogue *catalogue, const Table *table, const int64_t *ends, double profit) {
  const Text *text = table->text;
  if (IsTotalOfPairs(catalogue, table, ends, profit)) {
    StartPairGroup(&catalogue->sums);
    return WARN_AT(catalogue->listing, text, text->line, "%s", "this row is taken for a total and left out");
  }
  if (catalogue->listing->options->unknown_items == UNKNOWN_REFUSE)
    return RefuseUnknown(catalogue, text, table->cells[ends[0] < 0 ? 0 : 1]);
  catalogue->skipped_pairs++;
  IncludePair(&catalogue->sums, profit);
  return 0;
}

static int ReadPair(Catalogue *catalogue, const Table *table) {
  Text *text = table->text;
  int64_t ends[2];
  for (int end = 0; end < 2; end++) TRY(DirectoryFind(&catalogue->directory, table->cells[end], &ends[end]));
  const bool known = ends[0] >= 0 && ends[1] >= 0;
  double profit = NAN;
  /* A total may be left unsummed. */
  if (known || !IsEmpty(table->cells[PROFIT]) || !IsTotalOfPairs(catalogue, table, ends, profit))
    TRY(ParseAmount(text, table->cells[PROFIT], "a profit", &catalogue->profit_currency, &profit));
  if (!known) return SkipOrRefuse(catalogue, table, ends, profit);
  if (ends[0] == ends[1]) TRY(CheckOwnProfit(catalogue, text, ends[0], profit));
  IncludePair(&catalogue->sums, profit);
  return AddProfit(catalogue->listing, ends[0], ends[1], profit, text->line);
}

static int ReadPairs(Catalogue *catalogue) {
  Listing *listing = catalogue->listing;
  SCOPED_TEXT(text);
  SCOPED_TABLE(table);
  TRY(TextOpen(&text, listing->options->pairs, listing->options));
  const Schema schema = PairSchema(listing->options);
  TRY(TableOpen(&table, &text, &schema, listing->options->pair_columns, listing->options->hash_rows));
  for (;;) {
    bool found;
    TRY(TableNext(&table, &found));
    if (!found) break;
    TRY(ReadPair(catalogue, &table));
  }
  TRY(ReportTable(listing, &table));
  if (catalogue->skipped_pairs)
    TRY(Warn(listing->notices, "pairs left out for an unknown item: %" PRId64, catalogue->skipped_pairs));
  return FinishText(listing, &text);
}

int ParseCsv(Text *text, Listing *listing) {
  Catalogue catalogue = {.listing = listing, .path = text->path, .directory = EmptyDirectory(listing->pool)};
  TRY(ReadItems(&catalogue, text));
  TRY(WarnOfEncoding(listing, text, AllNames(&catalogue.directory.names)));
  TRY(HandOverItems(&catalogue, text));
  return listing->options->pairs ? ReadPairs(&catalogue) : 0;
}
