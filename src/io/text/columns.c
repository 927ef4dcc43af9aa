/* Matches a header's fields, and the lists of --columns and --pair-columns, to a table's columns. */
#include "io/text/columns.h"

#include <strings.h>

#include "core/error.h"
#include "io/text/headings.h"

/* "Cost" also finds "cost" and "Cost (EUR, net)", which an option's list could not spell. */
static bool HasHeading(Span field, Span heading) {
  const size_t length = Length(heading);
  if (length == 0 || Length(field) < length || strncasecmp(field.start, heading.start, length) != 0) return false;
  const Span rest = Trim((Span){field.start + length, field.end});
  return IsEmpty(rest) || strchr("([", *rest.start);
}

static const char *KeyOfColumn(const Columns *columns, int column) {
  const char *synonym = columns->synonyms[column].text;
  return *synonym ? synonym : columns->schema->names[column];
}

int ColumnOf(const Columns *columns, Span field) {
  for (int column = 0; column < TABLE_COLUMNS; column++) {
    const Span heading = columns->headings[column];
    if (heading.start && (HasHeading(field, heading) || HasHeading(BareField(field), heading))) return column;
  }
  for (int column = 0; column < TABLE_COLUMNS; column++)
    if (!columns->headings[column].start && HasKey(field, KeyOfColumn(columns, column))) return column;
  return -1;
}

/* The words for a pair's profit alone are too common in other columns. */
bool SuggestsProfit(const Columns *columns, Span field) {
  return MeaningsOf(field) & columns->schema->meanings[PROFIT_COLUMN] & ~(unsigned)MEANS_PAIR_PROFIT;
}

unsigned RequiredColumns(const Columns *columns) {
  unsigned required = columns->schema->required & ~columns->dispensed;
  for (int column = 0; column < TABLE_COLUMNS; column++) {
    const Span heading = columns->headings[column];
    if (!heading.start) continue;
    if (IsEmpty(heading))
      required &= ~(1U << column);
    else
      required |= 1U << column;
  }
  return required;
}

ShortText HeadingOf(const Columns *columns, int column) {
  const Span heading = columns->headings[column];
  return Excerpt(heading.start ? heading : SpanOf(KeyOfColumn(columns, column)));
}

/* ---- The option ---- */

static bool IsIndispensable(const Schema *schema, int column) {
  return schema->required & ~schema->omissible & (1U << column);
}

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
  if (!IsIndispensable(schema, column) || !IsEmpty(columns->headings[column])) return 0;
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
  for (int column = 0; column < TABLE_COLUMNS; column++)
    if (IsIndispensable(schema, column) && columns->places[column] < 0)
      return BAD_INPUT("--%s must list %s", schema->option, schema->names[column]);
  return 0;
}
