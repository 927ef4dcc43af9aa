/* Finds a table's header and delimiter, and hands out the cells of each row. */
#include "io/text/table.h"

#include "io/text/number.h"

/* How many lines of title, comments and blanks may come before the header: more than any report's title, and
 * few enough that a large file without a header is refused at once. */
enum { LINES_ABOVE_HEADER = 1000 };
static const char delimiters[] = ",;\t|";
/* With no header to go by, the comma comes last, since it may be a decimal mark. */
static const char headerless_delimiters[] = ";\t|,";

/* A bit for each column that the fields name. */
static unsigned NamedColumns(const Table *table) {
  unsigned named = 0;
  for (int64_t k = 0; k < table->fields.count; k++) {
    const int column = ColumnOf(&table->columns, table->fields.spans[k]);
    if (column >= 0) named |= 1U << column;
  }
  return named;
}

static unsigned MissingColumns(const Table *table, unsigned named) { return RequiredColumns(&table->columns) & ~named; }

static int RefuseMissing(const Table *table, int64_t line, unsigned missing) {
  const Schema *schema = table->columns.schema;
  ASSERT(missing != 0);
  const int column = __builtin_ctz(missing);
  return TEXT_ERROR_AT(table->text, line, "no column is named %s; --%s %s=HEADING says which to take",
                       HeadingOf(&table->columns, column).text, schema->option, schema->names[column]);
}

static int AddOther(Table *table, int64_t place) {
  const Span field = table->fields.spans[place];
  TRY(RESERVE(&table->fields.pool, table->other_count + 1, table->other_room, table->others));
  table->others[table->other_count] =
      (OtherColumn){.place = place, .heading = Excerpt(field), .suggests_profit = SuggestsProfit(field)};
  table->other_count++;
  return 0;
}

static int PlaceColumns(Table *table) {
  const unsigned missing = MissingColumns(table, NamedColumns(table));
  if (missing) return RefuseMissing(table, table->text->line, missing);
  for (int column = 0; column < TABLE_COLUMNS; column++) table->places[column] = -1;
  table->width = table->fields.count;
  if (table->rows == 0) table->other_count = 0;
  table->first_other = table->other_count;
  for (int64_t k = 0; k < table->width; k++) {
    const int column = ColumnOf(&table->columns, table->fields.spans[k]);
    if (column < 0)
      TRY(AddOther(table, k));
    else if (table->places[column] < 0)
      table->places[column] = k;
    else
      return TEXT_ERROR(table->text, "two columns are named %s", HeadingOf(&table->columns, column).text);
  }
  return 0;
}

/* The place of the column in which every row has a number. */
static int64_t NumberPlace(const Table *table) { return table->places[table->columns.schema->required - 1]; }

/* The line that comes closest to a header. */
typedef struct {
  unsigned named;
  int64_t line;
} Candidate;

/* Stops on the header and sets the delimiter, if there is one. The lines above it go to `title`, unless that is NULL.
 */
static int SeekHeader(Table *table, Candidate *best, Title *title) {
  Text *text = table->text;
  while (text->line < LINES_ABOVE_HEADER && NextLine(text) && !text->continues) {
    const Span line = {text->at, text->end};
    for (const char *delimiter = delimiters; *delimiter; delimiter++) {
      TRY(SplitLine(line, *delimiter, &table->fields));
      const unsigned named = table->fields.count > 1 ? NamedColumns(table) : 0;
      const bool complete = !MissingColumns(table, named);
      if (complete || __builtin_popcount(named) > __builtin_popcount(best->named))
        *best = (Candidate){named, text->line};
      if (!complete) continue;
      table->delimiter = *delimiter;
      return 0;
    }
    if (title) TRY(AddTitleLine(title, line));
  }
  return text->failure;
}

static int ReadHeader(Table *table) {
  Text *text = table->text;
  const Schema *schema = table->columns.schema;
  Candidate best = {0};
  SCOPED_POOL(scratch);
  Title title = {.pool = &scratch};
  TRY(SeekHeader(table, &best, &title));
  if (text->line == 0) return TEXT_ERROR(text, "the file is empty");
  if (!table->delimiter && best.named) return RefuseMissing(table, best.line, MissingColumns(table, best.named));
  if (!table->delimiter)
    return TEXT_ERROR_AT(text, 1, "no header: no row names the columns %s; --%s gives their headings or their order",
                         schema->phrase, schema->option);
  text->notation.doubts_points = table->delimiter == ';';
  TRY(SplitRow(text, table->delimiter, &table->fields));
  TRY(PlaceColumns(table));
  table->skipped = FindSkippedRows(&title, table->delimiter, NumberPlace(table), table->hash_rows == HASH_ROWS_SKIP);
  return 0;
}

int TableOpen(Table *table, Text *text, const Schema *schema, const char *columns, HashRows hash_rows) {
  *table = (Table){.text = text, .hash_rows = hash_rows};
  if (ParseColumns(schema, columns, &table->columns)) return BAD_INPUT("%s: %s", text->path, ErrorMessage());
  if (!IsHeaderless(table)) return ReadHeader(table);
  table->width = table->columns.width;
  memcpy(table->places, table->columns.places, sizeof table->places);
  return 0;
}

bool HasHeader(Text *text, const Schema *schema) {
  SCOPED_TABLE(table);
  table = (Table){.text = text, .columns.schema = schema};
  Candidate best = {0};
  return SeekHeader(&table, &best, NULL) == 0 && best.named;
}

void TableClose(Table *table) { PoolEmpty(&table->fields.pool); }

/* Without a header, the first row shows the delimiter; if it has none, blanks serve. */
static int ChooseDelimiter(Table *table) {
  Text *text = table->text;
  table->delimiter = ' ';
  for (const char *delimiter = headerless_delimiters; *delimiter && table->delimiter == ' '; delimiter++) {
    TRY(SplitLine((Span){text->at, text->end}, *delimiter, &table->fields));
    if (table->fields.count > 1 && table->fields.count >= table->width) table->delimiter = *delimiter;
  }
  text->notation.doubts_points = table->delimiter == ';';
  return 0;
}

/* A line that starts with # is a comment, unless it would also do as a row. */
static int IsComment(Table *table, bool *comment) {
  const Text *text = table->text;
  TRY(SplitLine((Span){text->at, text->end}, table->delimiter, &table->fields));
  const int64_t place = NumberPlace(table);
  const bool like_row = place < table->fields.count && LooksLikeNumber(Unquote(table->fields.spans[place]));
  *comment = table->hash_rows == HASH_ROWS_SKIP ||
             (!like_row && (table->hash_rows == HASH_ROWS_REFUSE || table->fields.count < table->width));
  if (*comment || table->hash_rows == HASH_ROWS_KEEP) return 0;
  return TEXT_ERROR(text, "this row starts with # and may be a comment or data; --hash-rows skip or keep says which");
}

static bool RepeatsHeader(const Table *table) {
  const int64_t place = NumberPlace(table);
  if (place < table->fields.count && IsDigit(*table->fields.spans[place].start)) return false;
  return !MissingColumns(table, NamedColumns(table));
}

/* Whether the row is a header after all, and one that agrees with the columns' listed order. */
static bool SpellsListedColumns(const Table *table) {
  for (int column = 0; column < TABLE_COLUMNS; column++) {
    const int64_t place = table->places[column];
    if (place < 0) continue;
    if (place >= table->fields.count || ColumnOf(&table->columns, table->fields.spans[place]) != column) return false;
  }
  return true;
}

/* The one column with another word for profit, or NULL if there is none, or a choice. */
static OtherColumn *FindStandIn(const Table *table) {
  OtherColumn *found = NULL;
  for (int64_t k = table->first_other; k < table->other_count; k++) {
    if (!table->others[k].suggests_profit) continue;
    if (found) return NULL;
    found = &table->others[k];
  }
  return found;
}

/* Notes which other columns hold numbers. A stand-in for the profit is read from its first number on. */
static void SurveyOthers(Table *table) {
  const bool wants_profit = table->places[PROFIT_COLUMN] < 0 && !table->columns.headings[PROFIT_COLUMN].start;
  const OtherColumn *stand_in = wants_profit ? FindStandIn(table) : NULL;
  for (int64_t k = table->first_other; k < table->other_count; k++) {
    OtherColumn *other = &table->others[k];
    const bool undecided = !other->has_number && other->place != table->places[PROFIT_COLUMN];
    if (!undecided || other->place >= table->fields.count || !LooksLikeNumber(table->fields.spans[other->place]))
      continue;
    if (other == stand_in) {
      table->places[PROFIT_COLUMN] = other->place;
      table->stand_in = other->heading;
    } else {
      other->has_number = true;
    }
  }
}

static int CheckWidth(const Table *table) {
  const int64_t used = UsedWidth(&table->fields);
  if (used <= table->width) return 0;
  if (IsHeaderless(table))
    return TEXT_ERROR(table->text,
                      "%" PRId64 " fields, but --%s lists %" PRId64 "; a - in its list passes over a column", used,
                      table->columns.schema->option, table->width);
  return TEXT_ERROR(table->text,
                    "%" PRId64 " fields, but the header has %" PRId64
                    "; a name or number with a '%c' in it needs quotation marks",
                    used, table->width, table->delimiter);
}

static int PickCells(Table *table) {
  const Fields *fields = &table->fields;
  TRY(CheckWidth(table));
  SurveyOthers(table);
  for (int column = 0; column < TABLE_COLUMNS; column++) {
    const int64_t place = table->places[column];
    if (place >= fields->count)
      return TEXT_ERROR(table->text, "the row ends before the column %s", HeadingOf(&table->columns, column).text);
    table->cells[column] = place < 0 ? SpanOf("") : fields->spans[place];
  }
  table->rows++;
  return 0;
}

/* Splits the current line into fields, unless it is blank, a comment or Excel's "sep=;". */
static int SplitUnlessIdle(Table *table, Span line, bool *idle) {
  const bool at_top = IsHeaderless(table) && table->rows == 0;
  *idle = IsEmpty(line) || (at_top && StartsWith(line, "sep="));
  if (*idle) return 0;
  if (at_top) TRY(ChooseDelimiter(table));
  if (*line.start == '#') TRY(IsComment(table, idle));
  if (*idle) return 0;
  TRY(SplitRow(table->text, table->delimiter, &table->fields));
  *idle = UsedWidth(&table->fields) == 0 || (at_top && SpellsListedColumns(table));
  return 0;
}

/* After the last row under a header. */
static void EndSection(Table *table) {
  if (table->rows > 0 && table->places[PROFIT_COLUMN] < 0) table->lacks_profit = true;
}

int TableNext(Table *table, bool *found) {
  for (;;) {
    Span line;
    *found = NextWholeLine(table->text, &line);
    if (!*found) break;
    bool idle;
    TRY(SplitUnlessIdle(table, line, &idle));
    if (idle) continue;
    if (IsHeaderless(table) || !RepeatsHeader(table)) return PickCells(table);
    EndSection(table);
    TRY(PlaceColumns(table)); /* files that were joined, or a header under a comment that lists the columns */
  }
  EndSection(table);
  return table->text->failure;
}
