/* Matches a header's fields, and the lists of --columns and --pair-columns, to a table's columns. */
#include "io/text/columns.h"

#include <ctype.h>
#include <strings.h>

#include "core/error.h"

static const char *const profit_words[] = {"value",  "benefit", "gain",  "utility", "payoff", "reward",
                                           "return", "revenue", "score", "npv",     NULL};

static Span BareField(Span field) {
  SkipPrefix(&field, "#"); /* as NumPy writes a header */
  return Unquote(Trim(field));
}

/* "Item 1", "item_1", "Weights" and "Weight (kg)" all name their column. */
static bool NamesColumn(Span field, const char *name) {
  field = BareField(field);
  while (!IsEmpty(field) && !strchr("([", *field.start)) {
    const size_t blank = *field.start == '_' || *field.start == '-' ? 1 : BlankLength(field);
    if (blank) {
      field.start += blank;
      continue;
    }
    if (!*name) return Equals(Trim(field), "s") || StartsWith(field, "s (");
    if (tolower((unsigned char)*field.start) != *name) return false;
    field.start++;
    name++;
  }
  return !*name;
}

/* "Cost" also finds "cost" and "Cost (EUR, net)", which an option's list could not spell. */
static bool HasHeading(Span field, Span heading) {
  const size_t length = Length(heading);
  if (length == 0 || Length(field) < length || strncasecmp(field.start, heading.start, length) != 0) return false;
  const Span rest = Trim((Span){field.start + length, field.end});
  return IsEmpty(rest) || strchr("([", *rest.start);
}

int ColumnOf(const Columns *columns, Span field) {
  for (int column = 0; column < TABLE_COLUMNS; column++) {
    const Span heading = columns->headings[column];
    if (heading.start && (HasHeading(field, heading) || HasHeading(BareField(field), heading))) return column;
  }
  for (int column = 0; column < TABLE_COLUMNS; column++)
    if (!columns->headings[column].start && NamesColumn(field, columns->schema->names[column])) return column;
  return -1;
}

bool SuggestsProfit(Span field) {
  for (const char *const *word = profit_words; *word; word++)
    if (NamesColumn(field, *word)) return true;
  return false;
}

unsigned RequiredColumns(const Columns *columns) {
  unsigned required = 0;
  for (int column = 0; column < TABLE_COLUMNS; column++)
    if (column < columns->schema->required || !IsEmpty(columns->headings[column])) required |= 1U << column;
  return required;
}

ShortText HeadingOf(const Columns *columns, int column) {
  const Span heading = columns->headings[column];
  return Excerpt(heading.start ? heading : SpanOf(columns->schema->names[column]));
}

/* ---- The option ---- */

static int FindNewColumn(const Columns *columns, Span name, int *column) {
  const Schema *schema = columns->schema;
  for (int k = 0; k < TABLE_COLUMNS; k++) {
    if (!Equals(name, schema->names[k])) continue;
    *column = k;
    const bool given = columns->headings[k].start || columns->places[k] >= 0;
    return given ? BAD_INPUT("--%s has %s twice", schema->option, schema->names[k]) : 0;
  }
  return BAD_INPUT("--%s knows the columns %s, %s and %s, not '%s'", schema->option, schema->names[0], schema->names[1],
                   schema->names[2], Excerpt(name).text);
}

static int ParseHeading(Columns *columns, Span entry) {
  const Schema *schema = columns->schema;
  const char *equals = memchr(entry.start, '=', Length(entry));
  if (!equals)
    return BAD_INPUT("--%s needs COLUMN=HEADING in every entry or in none, but has '%s'", schema->option,
                     Excerpt(entry).text);
  int column;
  TRY(FindNewColumn(columns, Trim((Span){entry.start, equals}), &column));
  columns->headings[column] = Unquote(Trim((Span){equals + 1, entry.end}));
  if (column >= schema->required || !IsEmpty(columns->headings[column])) return 0;
  return BAD_INPUT("--%s needs a heading after %s=", schema->option, schema->names[column]);
}

static int ParsePlace(Columns *columns, Span entry) {
  const int64_t place = columns->width;
  columns->width++;
  if (IsEmpty(entry) || Equals(entry, "-")) return 0;
  int column;
  TRY(FindNewColumn(columns, entry, &column));
  columns->places[column] = place;
  return 0;
}

int ParseColumns(const Schema *schema, const char *value, Columns *columns) {
  *columns = (Columns){.schema = schema, .places = {-1, -1, -1}};
  const bool by_heading = value && strchr(value, '=');
  const char *start = value;
  while (start) {
    const char *end = strchrnul(start, ',');
    const Span entry = Trim((Span){start, end});
    if (by_heading)
      TRY(ParseHeading(columns, entry));
    else
      TRY(ParsePlace(columns, entry));
    start = *end ? end + 1 : NULL;
  }
  if (columns->width == 0) return 0;
  for (int column = schema->first_listed; column < schema->required; column++)
    if (columns->places[column] < 0) return BAD_INPUT("--%s must list %s", schema->option, schema->names[column]);
  return 0;
}
