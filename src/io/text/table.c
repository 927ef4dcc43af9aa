#include "io/text/table.h"

#include <ctype.h>

#include "io/text/number.h"

/* How many lines of title, comments and blanks may come before the header. */
enum { LINES_ABOVE_HEADER = 1000 };
static const char delimiters[] = ",;\t|";

/* "Item 1", "item_1", "Weights" and "Weight (kg)" all name their column. */
static bool NamesColumn(Span field, const char *name) {
  SkipPrefix(&field, "#"); /* as NumPy writes a header */
  for (field = Unquote(Trim(field)); !IsEmpty(field) && !strchr("([", *field.start);) {
    const size_t blank = *field.start == '_' || *field.start == '-' ? 1 : BlankLength(field);
    if (!blank && !*name) return Equals(Trim(field), "s") || StartsWith(field, "s (");
    if (!blank && tolower((unsigned char)*field.start) != *name++) return false;
    field.start += blank ? blank : 1;
  }
  return !*name;
}

static int ColumnOf(const Schema *schema, Span field) {
  for (int column = 0; column < TABLE_COLUMNS; column++)
    if (NamesColumn(field, schema->names[column])) return column;
  return -1;
}

/* A bit for each column that the fields name. */
static unsigned NamedColumns(const Table *table) {
  unsigned named = 0;
  for (int64_t k = 0; k < table->fields.count; k++) {
    const int column = ColumnOf(table->schema, table->fields.spans[k]);
    if (column >= 0) named |= 1U << column;
  }
  return named;
}

static int FirstMissing(unsigned named) { return __builtin_ctz(~named); }

static int PlaceColumns(Table *table) {
  for (int column = 0; column < TABLE_COLUMNS; column++) table->places[column] = -1;
  table->width = table->fields.count;
  for (int64_t k = 0; k < table->width; k++) {
    const Span field = table->fields.spans[k];
    const int column = ColumnOf(table->schema, field);
    if (column < 0 && !*table->ignored.text) table->ignored = Excerpt(field);
    if (column < 0) continue;
    if (table->places[column] >= 0)
      return TEXT_ERROR(table->text, "two columns are named %s", table->schema->names[column]);
    table->places[column] = k;
  }
  for (int column = 0; column < table->schema->required; column++)
    if (table->places[column] < 0)
      return TEXT_ERROR(table->text, "no column is named %s", table->schema->names[column]);
  return 0;
}

/* The line that comes closest to a header. */
typedef struct {
  unsigned named;
  int64_t line;
} Candidate;

/* Stops on the header, if there is one. */
static int SeekHeader(Table *table, Candidate *best) {
  Text *text = table->text;
  while (text->line < LINES_ABOVE_HEADER && NextLine(text) && !text->continues) {
    const Span line = {text->at, text->end};
    for (const char *delimiter = delimiters; *delimiter; delimiter++) {
      TRY(SplitLine(line, *delimiter, &table->fields));
      const unsigned named = table->fields.count > 1 ? NamedColumns(table) : 0;
      const bool complete = FirstMissing(named) >= table->schema->required;
      if (complete || __builtin_popcount(named) > __builtin_popcount(best->named))
        *best = (Candidate){named, text->line};
      if (complete) return table->delimiter = *delimiter, 0;
    }
  }
  return text->failure;
}

int TableOpen(Table *table, Text *text, const Schema *schema, HashRows hash_rows) {
  *table = (Table){.text = text, .schema = schema, .hash_rows = hash_rows};
  Candidate best = {0};
  TRY(SeekHeader(table, &best));
  if (text->line == 0) return TEXT_ERROR(text, "the file is empty");
  if (!table->delimiter && best.named)
    return TEXT_ERROR_AT(text, best.line, "no column is named %s; the header must have %s",
                         schema->names[FirstMissing(best.named)], schema->phrase);
  if (!table->delimiter) return TEXT_ERROR_AT(text, 1, "no header: a row must name the columns %s", schema->phrase);
  text->notation.doubts_points = table->delimiter == ';';
  TRY(SplitRow(text, table->delimiter, &table->fields));
  return PlaceColumns(table);
}

bool HasHeader(Text *text, const Schema *schema) {
  SCOPED_TABLE(table);
  table = (Table){.text = text, .schema = schema};
  Candidate best = {0};
  return SeekHeader(&table, &best) == 0 && best.named;
}

void TableClose(Table *table) { PoolEmpty(&table->fields.pool); }

/* A line that starts with # is a comment, unless it would also do as a row. */
static int IsComment(Table *table, bool *comment) {
  const Text *text = table->text;
  TRY(SplitLine((Span){text->at, text->end}, table->delimiter, &table->fields));
  const int64_t place = table->places[table->schema->required - 1];
  const bool like_row = place < table->fields.count && LooksLikeNumber(Unquote(table->fields.spans[place]));
  *comment = table->hash_rows == HASH_ROWS_SKIP ||
             (!like_row && (table->hash_rows == HASH_ROWS_REFUSE || table->fields.count < table->width));
  if (*comment || table->hash_rows == HASH_ROWS_KEEP) return 0;
  return TEXT_ERROR(text, "this row starts with # and may be a comment or data; --hash-rows skip or keep says which");
}

/* A spreadsheet saves an empty row as delimiters alone. */
static int64_t UsedWidth(const Fields *fields) {
  int64_t used = fields->count;
  while (used > 0 && IsEmpty(fields->spans[used - 1])) used--;
  return used;
}

static bool RepeatsHeader(const Table *table) {
  const int64_t place = table->places[table->schema->required - 1];
  if (place < table->fields.count && IsDigit(*table->fields.spans[place].start)) return false;
  return FirstMissing(NamedColumns(table)) >= table->schema->required;
}

static int PickCells(Table *table) {
  const Fields *fields = &table->fields;
  if (UsedWidth(fields) > table->width)
    return TEXT_ERROR(table->text,
                      "%" PRId64 " fields, but the header has %" PRId64
                      "; a name or number with a '%c' in it needs quotation marks",
                      UsedWidth(fields), table->width, table->delimiter);
  for (int column = 0; column < TABLE_COLUMNS; column++) {
    const int64_t place = table->places[column];
    if (place >= fields->count)
      return TEXT_ERROR(table->text, "the row ends before the column %s", table->schema->names[column]);
    table->cells[column] = place < 0 ? SpanOf("") : fields->spans[place];
  }
  return 0;
}

int TableNext(Table *table, bool *found) {
  for (Span line; (*found = NextWholeLine(table->text, &line));) {
    bool skip = IsEmpty(line);
    if (!skip && *line.start == '#') TRY(IsComment(table, &skip));
    if (skip) continue;
    TRY(SplitRow(table->text, table->delimiter, &table->fields));
    if (UsedWidth(&table->fields) == 0) continue;
    if (!RepeatsHeader(table)) return PickCells(table);
    TRY(PlaceColumns(table)); /* files that were joined, or a header under a comment that lists the columns */
  }
  return table->text->failure;
}
