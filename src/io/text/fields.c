#include "io/text/fields.h"

#include <csv.h>

static inline Span TrimField(Span field) {
  /* As signed chars, blanks and the bytes of wider characters are all at most ' '. */
  const bool bare = IsEmpty(field) || ((signed char)*field.start > ' ' && (signed char)field.end[-1] > ' ');
  return bare ? field : Trim(field);
}

static inline int AppendField(Fields *fields, Span field) {
  TRY(RESERVE(&fields->pool, fields->count + 1, fields->room, fields->spans));
  fields->spans[fields->count++] = TrimField(field);
  return 0;
}

int SplitLine(Span line, char delimiter, Fields *fields) {
  fields->count = 0;
  for (const char *end; (end = memchr(line.start, delimiter, Length(line))); line.start = end + 1)
    TRY(AppendField(fields, (Span){line.start, end}));
  return AppendField(fields, line);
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

/* What libcsv's callbacks fill in. */
typedef struct {
  Fields *fields;
  char *out;
  bool complete;
  int code;
} Row;

/* A row may reach the limit with its last line still to come, which recoding can make three times as long. */
enum { ROW_BYTES = 4 * LONGEST_LINE + 8 };

static void KeepField(void *bytes, size_t length, void *context) {
  Row *row = context;
  const char *start = row->out, *letters = bytes;
  /* A name must fit on one line of a selection file. */
  for (size_t k = 0; k < length; k++) *row->out++ = (char)(letters[k] == '\n' ? ' ' : letters[k]);
  *row->out++ = '\0';
  if (!row->code) row->code = AppendField(row->fields, (Span){start, start + length});
}

static void EndRow(int terminator, void *context) {
  (void)terminator;
  ((Row *)context)->complete = true;
}

static int FeedLines(Text *text, struct csv_parser *parser, Row *row) {
  const int64_t first_line = text->line;
  for (size_t total = 0;;) {
    const size_t length = (size_t)(text->end - text->at);
    if (csv_parse(parser, text->at, length, KeepField, EndRow, row) < length ||
        csv_parse(parser, "\n", 1, KeepField, EndRow, row) < 1)
      return csv_error(parser) != CSV_EPARSE
                 ? FAILURE("out of memory")
                 : TEXT_ERROR_AT(text, first_line,
                                 "a stray quotation mark; quote the whole field and double the marks in it");
    if (row->complete) return row->code;
    total += length + 1;
    Span line;
    if (total > LONGEST_LINE || !NextWholeLine(text, &line))
      return TEXT_ERROR_AT(text, first_line, "a quotation mark that opens in this row is never closed");
  }
}

static int SplitQuotedRow(Text *text, char delimiter, Fields *fields) {
  /* Reserved once, so that the spans stay valid; pages that are not written cost nothing. */
  TRY(RESERVE(&fields->pool, ROW_BYTES, fields->letter_room, fields->letters));
  struct csv_parser parser;
  csv_init(&parser, CSV_STRICT);
  csv_set_delim(&parser, (unsigned char)delimiter);
  fields->count = 0;
  const int code = FeedLines(text, &parser, &(Row){.fields = fields, .out = fields->letters});
  csv_free(&parser);
  return code;
}

int SplitRow(Text *text, char delimiter, Fields *fields) {
  TRY(SplitLine((Span){text->at, text->end}, delimiter, fields));
  return UnquoteSimpleFields(fields) ? 0 : SplitQuotedRow(text, delimiter, fields);
}
