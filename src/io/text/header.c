/* Finds a table's header: by the columns' own names if any line has them, and only then by their synonyms. */
#include "io/text/header.h"

#include "io/text/headings.h"

/* How many lines of title, comments and blanks may come before the header: more than any report's title, and
 * few enough that a large file without a header is refused at once. */
enum { LINES_ABOVE_HEADER = 1000 };
static const char delimiters[] = ",;\t|";

/* Each search goes through all those lines and asks less than the one before, so that no title passes for the header
 * while a better line stands below it. */
typedef enum {
  SEARCH_NAMES,
  SEARCH_SYNONYMS,
  SEARCH_WITH_PROFIT, /* from here on without the dispensable columns */
  SEARCH_SEVERAL_FIELDS,
  SEARCH_ONE_FIELD
} Search;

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

bool IsHeaderRow(const Table *table) {
  const unsigned named = NamedColumns(table);
  return named && !MissingColumns(table, named);
}

int64_t NumberPlace(const Table *table) {
  const int64_t place = table->places[table->columns.schema->number_column];
  return place >= 0 ? place : table->places[PROFIT_COLUMN];
}

/* ---- The places of the columns ---- */

static int RefuseMissing(const Table *table, int64_t line, unsigned missing) {
  const Schema *schema = table->columns.schema;
  ASSERT(missing != 0);
  const int column = __builtin_ctz(missing);
  const bool omissible = schema->omissible & (1U << column);
  return TEXT_ERROR_AT(table->text, line, "no column is named %s; --%s %s=HEADING says which to take%s",
                       HeadingOf(&table->columns, column).text, schema->option, schema->names[column],
                       omissible ? ", and an empty HEADING that there is none" : "");
}

static int AddOther(Table *table, int64_t place) {
  const Span field = table->fields.spans[place];
  TRY(RESERVE(&table->fields.pool, table->other_count + 1, table->other_room, table->others));
  table->others[table->other_count] = (OtherColumn){
      .place = place, .heading = Excerpt(field), .suggests_profit = SuggestsProfit(&table->columns, field)};
  table->other_count++;
  return 0;
}

int PlaceColumns(Table *table) {
  const unsigned missing = MissingColumns(table, NamedColumns(table));
  if (missing) return RefuseMissing(table, table->text->line, missing);
  for (int column = 0; column < TABLE_COLUMNS; column++) table->places[column] = -1;
  table->width = table->fields.count;
  if (table->rows == 0) table->other_count = 0;
  table->first_other = table->other_count;
  for (int64_t k = 0; k < table->width; k++) {
    const int column = ColumnOf(&table->columns, table->fields.spans[k]);
    if (column < 0) {
      TRY(AddOther(table, k));
      continue;
    }
    if (table->places[column] >= 0)
      return TEXT_ERROR(table->text, "two columns are named %s", HeadingOf(&table->columns, column).text);
    table->places[column] = k;
    table->headings[column] = Excerpt(table->fields.spans[k]);
  }
  return 0;
}

/* ---- Synonyms ---- */

/* The first field from `start` on that no column has taken and that may stand for this one, or -1. */
static int64_t FindSynonym(const Table *table, int column, int64_t start) {
  for (int64_t k = start; k < table->fields.count; k++) {
    const Span field = table->fields.spans[k];
    if ((MeaningsOf(field) & table->columns.schema->meanings[column]) && ColumnOf(&table->columns, field) < 0) return k;
  }
  return -1;
}

/* Between "ID" and "Project", people would rather read the second in an answer. */
static int64_t ChooseSynonym(const Table *table, int column) {
  const int64_t first = FindSynonym(table, column, 0);
  for (int64_t k = first; k >= 0; k = FindSynonym(table, column, k + 1)) {
    const ShortText key = KeyOf(table->fields.spans[k]);
    const size_t length = strlen(key.text);
    if (length < strlen("id") || strcmp(key.text + length - strlen("id"), "id") != 0) return k;
  }
  return first;
}

static void AdoptSynonyms(Table *table) {
  Columns *columns = &table->columns;
  const unsigned missing = MissingColumns(table, NamedColumns(table));
  for (int column = 0; column < TABLE_COLUMNS; column++) {
    if (!(missing & (1U << column)) || columns->headings[column].start) continue;
    const int64_t place = ChooseSynonym(table, column);
    if (place >= 0) columns->synonyms[column] = KeyOf(table->fields.spans[place]);
  }
}

/* Either column of names will do, but the choice between two of numbers would decide the answer. */
static int RefuseRival(const Table *table) {
  const Schema *schema = table->columns.schema;
  const int column = schema->number_column;
  const int64_t rival = *table->columns.synonyms[column].text ? FindSynonym(table, column, 0) : -1;
  if (rival < 0) return 0;
  const char *heading = table->headings[column].text;
  return TEXT_ERROR(table->text, "both '%s' and '%s' may be the %s; --%s %s=HEADING says which to take", heading,
                    Excerpt(table->fields.spans[rival]).text, schema->names[column], schema->option,
                    schema->names[column]);
}

/* ---- The search ---- */

static bool HasProfitField(const Table *table) {
  for (int64_t k = 0; k < table->fields.count; k++) {
    const Span field = table->fields.spans[k];
    if (ColumnOf(&table->columns, field) == PROFIT_COLUMN || SuggestsProfit(&table->columns, field)) return true;
  }
  return false;
}

static bool HasFormOfHeader(const Table *table, Search search) {
  const Fields *fields = &table->fields;
  if (search == SEARCH_NAMES) return fields->count > 1;
  if (search == SEARCH_ONE_FIELD) return UsedWidth(fields) == 1 && FirstDelimiter(fields->spans[0], delimiters) == ' ';
  return UsedWidth(fields) > 1 && (search != SEARCH_WITH_PROFIT || HasProfitField(table));
}

/* The columns that the current fields name in this search. Sets the synonyms to theirs. */
static unsigned MatchFields(Table *table, Search search) {
  memset(table->columns.synonyms, 0, sizeof table->columns.synonyms);
  if (!HasFormOfHeader(table, search)) return 0;
  if (search != SEARCH_NAMES) AdoptSynonyms(table);
  return NamedColumns(table);
}

/* The line that comes closest to a header. */
typedef struct {
  unsigned named;
  int64_t line;
} Candidate;

/* Stops on the header and sets the delimiter, if there is one. The lines above it go to `title`, unless that is NULL.
 */
static int SeekOnce(Table *table, Search search, Candidate *best, Title *title) {
  Text *text = table->text;
  while (text->line < LINES_ABOVE_HEADER && NextLine(text) && !text->continues) {
    const Span line = {text->at, text->end};
    for (const char *delimiter = delimiters; *delimiter; delimiter++) {
      TRY(SplitLeniently(line, *delimiter, &table->fields));
      const unsigned named = MatchFields(table, search);
      if (__builtin_popcount(named) > __builtin_popcount(best->named)) *best = (Candidate){named, text->line};
      if (!named || MissingColumns(table, named)) continue;
      table->delimiter = *delimiter;
      return 0;
    }
    if (title) TRY(AddTitleLine(title, line));
  }
  memset(table->columns.synonyms, 0, sizeof table->columns.synonyms);
  return text->failure;
}

static int Seek(Table *table, Candidate *best, Title *title) {
  const Schema *schema = table->columns.schema;
  const int last = schema->dispensable ? SEARCH_ONE_FIELD : SEARCH_SYNONYMS;
  for (int search = SEARCH_NAMES; search <= last && !table->delimiter; search++) {
    TextRewind(table->text);
    if (title) title->lines.used = 0;
    if (search > SEARCH_SYNONYMS) table->columns.dispensed = schema->dispensable;
    TRY(SeekOnce(table, (Search)search, best, title));
  }
  return 0;
}

static int RefuseHeaderless(const Table *table, Candidate best) {
  const Text *text = table->text;
  const Schema *schema = table->columns.schema;
  if (text->line == 0) return TEXT_ERROR(text, "the file is empty");
  const unsigned missing = MissingColumns(table, best.named);
  if (best.named && missing) return RefuseMissing(table, best.line, missing);
  const char *const *names = schema->names;
  return TEXT_ERROR_AT(text, 1,
                       "no header is recognised: no row names the columns %s; give their headings, as in --%s "
                       "%s=HEADING,%s=HEADING,%s=HEADING, or without a header their order, as in --%s %s,%s,%s",
                       schema->phrase, schema->option, names[0], names[1], names[2], schema->option, names[0], names[1],
                       names[2]);
}

int ReadTableHeader(Table *table) {
  Text *text = table->text;
  Candidate best = {0};
  SCOPED_POOL(scratch);
  Title title = {.pool = &scratch};
  text->previewing = true;
  const int code = Seek(table, &best, &title);
  text->previewing = false;
  TRY(code);
  if (!table->delimiter) return RefuseHeaderless(table, best);
  text->notation.doubts_points = table->delimiter == ';';
  TRY(SplitRow(text, table->delimiter, &table->fields));
  TRY(PlaceColumns(table));
  TRY(RefuseRival(table));
  const int64_t place = NumberPlace(table);
  if (place >= 0) table->skipped = FindSkippedRows(&title, table->delimiter, place, table->hash_rows == HASH_ROWS_SKIP);
  return 0;
}

HeaderSign FindHeaderSign(Text *text, const Schema *schema) {
  Table table = {.text = text, .columns.schema = schema};
  Candidate best = {0};
  const int code = Seek(&table, &best, NULL);
  PoolEmpty(&table.fields.pool);
  if (code || !best.named) return HEADER_ABSENT;
  return table.delimiter && !table.columns.dispensed ? HEADER_COMPLETE : HEADER_PARTIAL;
}
