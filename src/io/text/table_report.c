/* Turns a table's delimiter, columns and title into remarks and notices. */
#include "io/text/table_report.h"

#include <stdio.h>

#include "io/text/names.h"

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

/* One clause for all columns, so that those of the items and of the pairs stay apart. */
static void RemarkOnColumns(Listing *listing, const Table *table) {
  char clause[REMARK_BYTES] = "";
  for (int column = 0; column < TABLE_COLUMNS; column++) {
    if (table->places[column] < 0) continue;
    const size_t used = strlen(clause);
    const char *name = table->columns.schema->names[column];
    const char *comma = used ? ", " : "";
    if (IsHeaderless(table))
      snprintf(clause + used, sizeof clause - used, "%s%s from column %" PRId64, comma, name,
               table->places[column] + 1);
    else
      snprintf(clause + used, sizeof clause - used, "%s%s from '%s'", comma, name, table->headings[column].text);
  }
  Remark(listing->findings.details, "%s", clause);
}

static void RemarkOnTable(Listing *listing, const Table *table) {
  RemarkOnColumns(listing, table);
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
  if (IsHeaderless(table) || table->columns.headings[PROFIT_COLUMN].start) return 0;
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

/* A synonym or the lack of a column leaves a doubt where the table has other numbers, or a capacity needs weights. */
static int WarnOfNumberColumn(Listing *listing, const Table *table) {
  const Schema *schema = table->columns.schema;
  const int column = schema->number_column;
  const char *path = table->text->path;
  bool has_other_numbers = false;
  for (int64_t k = 0; k < table->other_count; k++) has_other_numbers = has_other_numbers || table->others[k].has_number;
  if (IsHeaderless(table) || table->columns.headings[column].start) return 0;
  if (*table->columns.synonyms[column].text && has_other_numbers)
    return Warn(listing->notices, "%s: the column '%s' is read as the %s; --%s %s=HEADING chooses one", path,
                table->headings[column].text, schema->names[column], schema->option, schema->names[column]);
  if (table->places[column] >= 0 || (!has_other_numbers && isnan(listing->options->capacity))) return 0;
  return Warn(listing->notices, "%s: no column is named weight, so all weights are 1", path);
}

int ReportTable(Listing *listing, const Table *table) {
  RemarkOnTable(listing, table);
  TRY(WarnOfSkippedRows(listing, table));
  TRY(WarnOfNumberColumn(listing, table));
  return WarnOfColumns(listing, table);
}
