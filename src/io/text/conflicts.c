/* Parses a file of conflicts. Each line may have its own delimiter, since the known items show which is meant. */
#include "io/text/conflicts.h"

#include "io/text/fields.h"
#include "io/text/headings.h"

/* In the order tried: those last that are likeliest to be part of a name. */
static const char delimiters[] = "\t;|, ";

typedef struct {
  Text *text;
  const Directory *directory;
  ConstraintList *list;
  Fields fields;
  bool started;    /* a conflict has been read, so no header can follow */
  int64_t ends[2]; /* the items of the first two fields, or -1 */
} Reader;

static int FindEnds(Reader *reader) {
  for (int end = 0; end < 2; end++) {
    reader->ends[end] = -1;
    if (end >= reader->fields.count) continue;
    TRY(FindNameOrIndex(reader->directory, reader->list->items, reader->fields.spans[end], &reader->ends[end]));
  }
  return 0;
}

static bool HasBothEnds(const Reader *reader) {
  return UsedWidth(&reader->fields) == 2 && reader->ends[0] >= 0 && reader->ends[1] >= 0;
}

/* Tries the delimiters until one gives two items. */
static int SplitPlainly(Reader *reader, Span line) {
  for (const char *delimiter = delimiters; *delimiter; delimiter++) {
    TRY(SplitLine(line, *delimiter, &reader->fields));
    TRY(FindEnds(reader));
    if (HasBothEnds(reader)) break;
  }
  return 0;
}

static bool MayBeHeader(const Reader *reader) {
  return !reader->started && UsedWidth(&reader->fields) == 2 && reader->ends[0] < 0 && reader->ends[1] < 0;
}

static int RefuseLine(const Reader *reader, Span line) {
  const Text *text = reader->text;
  if (UsedWidth(&reader->fields) > 2 && FirstDelimiter(line, delimiters) != ' ')
    return TEXT_ERROR(text,
                      "expected two items, but this line has %" PRId64
                      " fields; remove other columns, and give each pair of a group a line",
                      UsedWidth(&reader->fields));
  if (UsedWidth(&reader->fields) != 2 || IsEmpty(reader->fields.spans[0]))
    return TEXT_ERROR(text, "expected two items, with a comma between them if a name has blanks, not '%s'",
                      Excerpt(line).text);
  const int end = reader->ends[0] < 0 ? 0 : 1;
  RefuseNameOrIndex(reader->directory, reader->list->items, reader->fields.spans[end]);
  return TEXT_ERROR(text, "%s%s", ErrorMessage(),
                    MayBeHeader(reader) ? "; if this line is a header, put # before it" : "");
}

static bool IsHeader(const Reader *reader) {
  const Span *spans = reader->fields.spans;
  return MayBeHeader(reader) && HeadsPair(spans[0], spans[1]);
}

static int ReadLine(Reader *reader, Span line) {
  Text *text = reader->text;
  TRY(SplitPlainly(reader, line));
  if (!HasBothEnds(reader)) TRY(SplitPlainly(reader, Trim((Span){line.start, FindAfterBlank(line, '#')})));
  if (!HasBothEnds(reader)) {
    if (*line.start == '#' || StartsWith(line, "sep=")) return 0;
    TRY(SplitRow(text, FirstDelimiter(line, delimiters), &reader->fields));
    TRY(FindEnds(reader));
    if (UsedWidth(&reader->fields) == 0 || IsHeader(reader)) return 0;
  }
  if (!HasBothEnds(reader)) return RefuseLine(reader, Trim((Span){text->at, text->end}));
  reader->started = true;
  if (reader->ends[0] != reader->ends[1]) return AddConflict(reader->list, reader->ends[0], reader->ends[1]);
  return TEXT_ERROR(text, "the item '%s' is in conflict with itself; --exclude keeps an item out",
                    Excerpt(reader->fields.spans[0]).text);
}

static int ReadLines(Reader *reader) {
  Span line;
  while (NextWholeLine(reader->text, &line))
    if (!IsEmpty(line)) TRY(ReadLine(reader, line));
  return TextFinish(reader->text);
}

int ParseConflicts(const SqkOptions *options, const Directory *directory, ConstraintList *list) {
  SCOPED_TEXT(text);
  TRY(TextOpen(&text, options->conflicts, options));
  Reader reader = {.text = &text, .directory = directory, .list = list};
  const int code = ReadLines(&reader);
  PoolEmpty(&reader.fields.pool);
  return code;
}
