/* Splits rows into fields: by hand where that is safe, else with libcsv. */
#include "io/text/fields.h"

#include <csv.h>

static inline Span TrimField(Span field) {
  /* As signed chars, blanks and the bytes of wider characters are all at most ' '. */
  const bool bare = IsEmpty(field) || ((signed char)*field.start > ' ' && (signed char)field.end[-1] > ' ');
  return bare ? field : Trim(field);
}

static inline int AppendField(Fields *fields, Span field) {
  TRY(RESERVE(&fields->pool, fields->count + 1, fields->room, fields->spans));
  fields->spans[fields->count] = TrimField(field);
  fields->count++;
  return 0;
}

static int SplitAtBlanks(Span line, Fields *fields) {
  line = Trim(line);
  while (!IsEmpty(line)) {
    const char *start = line.start;
    while (!IsEmpty(line) && !BlankLength(line)) line.start++;
    TRY(AppendField(fields, Unquote((Span){start, line.start})));
    line = Trim(line);
  }
  return 0;
}

int SplitLine(Span line, char delimiter, Fields *fields) {
  fields->count = 0;
  if (delimiter == ' ') return SplitAtBlanks(line, fields);
  for (;;) {
    const char *end = memchr(line.start, delimiter, Length(line));
    if (!end) return AppendField(fields, line);
    TRY(AppendField(fields, (Span){line.start, end}));
    line.start = end + 1;
  }
}

/* The mark that closes the quoted field at the start of the line, or NULL. Doubled marks are part of the field. */
static const char *ClosingMark(Span line) {
  while (!IsEmpty(line) && *line.start == ' ') line.start++;
  if (!SkipPrefix(&line, "\"")) return NULL;
  while (!IsEmpty(line)) {
    if (SkipPrefix(&line, "\"\"")) continue;
    if (*line.start == '"') return line.start;
    line.start++;
  }
  return NULL;
}

const char *FieldEnd(Span line, char delimiter) {
  const char *mark = ClosingMark(line);
  if (mark) line.start = mark;
  const char *end = memchr(line.start, delimiter, Length(line));
  return end ? end : line.end;
}

int SplitLeniently(Span line, char delimiter, Fields *fields) {
  fields->count = 0;
  if (delimiter == ' ') return SplitAtBlanks(line, fields);
  for (;;) {
    const char *end = FieldEnd(line, delimiter);
    TRY(AppendField(fields, (Span){line.start, end}));
    if (end == line.end) return 0;
    line.start = end + 1;
  }
}

/* False if a quoted field holds a delimiter, a line break or a quotation mark, which takes a real parser. A mark that
 * does not start its field, as in 5" pipe, is an ordinary character. */
static bool UnquoteSimpleFields(Fields *fields) {
  for (Span *field = fields->spans; field < fields->spans + fields->count; field++) {
    if (IsEmpty(*field) || *field->start != '"') continue;
    if (memchr(field->start + 1, '"', Length(*field) - 1) != field->end - 1) return false;
    *field = TrimField((Span){field->start + 1, field->end - 1});
  }
  return true;
}

/* libcsv's callbacks copy the fields to fields->letters, with a zero byte after each. */
typedef struct {
  Fields *fields;
  size_t used;
  bool complete;
} Row;

static void KeepField(void *bytes, size_t length, void *context) {
  Row *row = context;
  const char *field = bytes;
  char *out = row->fields->letters + row->used;
  /* A name must fit on one line of a selection file. */
  for (size_t k = 0; k < length; k++) out[k] = (char)(field[k] == '\n' ? ' ' : field[k]);
  out[length] = '\0';
  row->used += length + 1;
}

static void EndRow(int terminator, void *context) {
  (void)terminator;
  ((Row *)context)->complete = true;
}

static bool Feed(struct csv_parser *parser, Span bytes, Row *row) {
  return csv_parse(parser, bytes.start, Length(bytes), KeepField, EndRow, row) == Length(bytes);
}

static int FeedLines(Text *text, struct csv_parser *parser, Row *row) {
  const int64_t first_line = text->line;
  Fields *fields = row->fields;
  int64_t total = 0;
  for (;;) {
    total += text->end - text->at + 1;
    TRY(RESERVE(&fields->pool, total, fields->letter_room, fields->letters));
    if (!Feed(parser, (Span){text->at, text->end}, row) || !Feed(parser, SpanOf("\n"), row)) break;
    if (row->complete) return SplitLine((Span){fields->letters, fields->letters + row->used - 1}, '\0', fields);
    Span line;
    if (total > LONGEST_LINE || !NextWholeLine(text, &line))
      return TEXT_ERROR_AT(text, first_line, "a quotation mark that opens in this row is never closed");
  }
  if (csv_error(parser) != CSV_EPARSE) return FAILURE("out of memory");
  return TEXT_ERROR_AT(text, first_line, "a stray quotation mark; quote the whole field and double the marks in it");
}

static int SplitQuotedRow(Text *text, char delimiter, Fields *fields) {
  struct csv_parser parser;
  csv_init(&parser, CSV_STRICT);
  csv_set_delim(&parser, (unsigned char)delimiter);
  const int code = FeedLines(text, &parser, &(Row){.fields = fields});
  csv_free(&parser);
  return code;
}

int SplitRow(Text *text, char delimiter, Fields *fields) {
  TRY(SplitLine((Span){text->at, text->end}, delimiter, fields));
  return delimiter == ' ' || UnquoteSimpleFields(fields) ? 0 : SplitQuotedRow(text, delimiter, fields);
}

int64_t UsedWidth(const Fields *fields) {
  int64_t used = fields->count;
  while (used > 0 && IsEmpty(fields->spans[used - 1])) used--;
  return used;
}

/* A quotation mark opens a field only at the start, or after one of the delimiters or a blank. */
static bool HasOutsideQuotes(Span line, char wanted, const char *delimiters) {
  bool may_open = true;
  for (const char *c = line.start; c < line.end; c++) {
    if (*c == wanted) return true;
    const char *mark = may_open && *c == '"' ? ClosingMark((Span){c, line.end}) : NULL;
    if (mark) c = mark;
    may_open = IsBlank(*c) || strchr(delimiters, *c);
  }
  return false;
}

char FirstDelimiter(Span line, const char *delimiters) {
  for (const char *delimiter = delimiters; *delimiter; delimiter++)
    if (HasOutsideQuotes(line, *delimiter, delimiters)) return *delimiter;
  return ' ';
}
