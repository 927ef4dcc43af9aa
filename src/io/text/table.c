/* Hands out the cells of a table's rows, past comments, empty rows and repeated headers. */
#include "io/text/table.h"

#include "io/text/amount.h"

/* With no header to go by, the comma comes last, since it may be a decimal mark. */
static const char headerless_delimiters[] = ";\t|,";

int TableOpen(Table *table, Text *text, const Schema *schema, const char *columns, HashRows hash_rows) {
  *table = (Table){.text = text, .hash_rows = hash_rows};
  if (ParseColumns(schema, columns, &table->columns)) return BAD_INPUT("%s: %s", text->path, ErrorMessage());
  if (!IsHeaderless(table)) return ReadTableHeader(table);
  table->width = table->columns.width;
  memcpy(table->places, table->columns.places, sizeof table->places);
  return 0;
}

void TableClose(Table *table) { PoolEmpty(&table->fields.pool); }

/* Without a header, the first row shows the delimiter; if it has none, blanks serve. */
static int ChooseDelimiter(Table *table) {
  Text *text = table->text;
  table->delimiter = ' ';
  for (const char *delimiter = headerless_delimiters; *delimiter && table->delimiter == ' '; delimiter++) {
    TRY(SplitLeniently((Span){text->at, text->end}, *delimiter, &table->fields));
    if (table->fields.count > 1 && table->fields.count >= table->width) table->delimiter = *delimiter;
  }
  text->notation.doubts_points = table->delimiter == ';';
  return 0;
}

/* A line that starts with # is a comment, unless it would also do as a row. */
static int ClassifyHashRow(Table *table, bool *comment) {
  const Text *text = table->text;
  TRY(SplitLeniently((Span){text->at, text->end}, table->delimiter, &table->fields));
  const int64_t place = NumberPlace(table);
  const bool like_row = place < 0 ? table->fields.count >= table->width
                                  : place < table->fields.count && LooksLikeAmount(Unquote(table->fields.spans[place]));
  *comment = table->hash_rows == HASH_ROWS_SKIP ||
             (!like_row && (table->hash_rows == HASH_ROWS_REFUSE || table->fields.count < table->width));
  if (*comment || table->hash_rows == HASH_ROWS_KEEP) return 0;
  return TEXT_ERROR(text, "this row starts with # and may be a comment or data; --hash-rows skip or keep says which");
}

/* No heading does, and this spares nearly every row the comparison with the headings. */
static bool StartsAsNumber(Span cell) {
  const char *first = cell.start + (Length(cell) > 1 && strchr("-$(", *cell.start));
  return IsDigit(*first);
}

static bool RepeatsHeader(const Table *table) {
  const int64_t place = NumberPlace(table);
  if (place >= 0 && place < table->fields.count && StartsAsNumber(table->fields.spans[place])) return false;
  return IsHeaderRow(table);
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

/* A stand-in is read from its first number on. Text above that would be a profit that is silently 0. */
static int SurveyStandIn(Table *table, OtherColumn *column, Span cell) {
  if (!LooksLikeAmount(cell)) {
    if (column->text_line) return 0;
    column->text_line = table->text->line;
    column->first_text = Excerpt(cell);
    return 0;
  }
  if (column->text_line)
    return TEXT_ERROR_AT(table->text, column->text_line,
                         "'%s' is no number, but the column '%s' has numbers and is read as the profit; "
                         "--columns profit=HEADING chooses another, and an empty HEADING none",
                         column->first_text.text, column->heading.text);
  table->places[PROFIT_COLUMN] = column->place;
  table->stand_in = column->heading;
  table->headings[PROFIT_COLUMN] = column->heading;
  return 0;
}

/* Notes which other columns hold numbers. */
static int SurveyOthers(Table *table) {
  const bool wants_profit = table->places[PROFIT_COLUMN] < 0 && !table->columns.headings[PROFIT_COLUMN].start;
  const OtherColumn *stand_in = wants_profit ? FindStandIn(table) : NULL;
  for (int64_t k = table->first_other; k < table->other_count; k++) {
    OtherColumn *other = &table->others[k];
    const bool undecided = !other->has_number && other->place != table->places[PROFIT_COLUMN];
    if (!undecided || other->place >= table->fields.count) continue;
    const Span cell = table->fields.spans[other->place];
    if (IsEmpty(cell)) continue;
    if (other == stand_in)
      TRY(SurveyStandIn(table, other, cell));
    else
      other->has_number = LooksLikeAmount(cell);
  }
  return 0;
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

static int RefuseShortRow(const Table *table, int column) {
  const ShortText heading = IsHeaderless(table) ? HeadingOf(&table->columns, column) : table->headings[column];
  return TEXT_ERROR(table->text, "the row ends before the column %s", heading.text);
}

static int PickCells(Table *table) {
  const Fields *fields = &table->fields;
  TRY(CheckWidth(table));
  TRY(SurveyOthers(table));
  for (int column = 0; column < TABLE_COLUMNS; column++) {
    const int64_t place = table->places[column];
    if (place >= fields->count) return RefuseShortRow(table, column);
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
  if (*line.start == '#') TRY(ClassifyHashRow(table, idle));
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
