/* Parses a selection file, by names or by indices. */
#include "io/text/selection.h"

#include "io/text/directory.h"
#include "io/text/number.h"

static int Choose(const Text *text, int64_t item, uint8_t *chosen) {
  if (chosen[item]) return TEXT_ERROR(text, "this item is listed twice; a selection names each chosen item once");
  chosen[item] = 1;
  return 0;
}

static int ReadIndices(Text *text, int64_t items, uint8_t *chosen) {
  while (NextContent(text)) {
    int64_t item;
    TRY(ReadWhole(text, "an index", &item));
    if (item >= items)
      return TEXT_ERROR(text, "index %" PRId64 " is out of range: the items are 0 to %" PRId64, item, items - 1);
    TRY(EndLine(text, "the index; a selection has one item a line"));
    TRY(Choose(text, item, chosen));
  }
  return 0;
}

static int ReadNames(Text *text, int64_t items, const char *const *names, uint8_t *chosen) {
  SCOPED_POOL(scratch);
  Directory directory;
  TRY(DirectoryOf(&scratch, items, names, &directory));
  Span line;
  while (NextWholeLine(text, &line)) {
    int64_t item;
    TRY(DirectoryFind(&directory, line, &item));
    if (item < 0) TRY(DirectoryFind(&directory, Unquote(line), &item));
    if (item >= 0)
      TRY(Choose(text, item, chosen));
    else if (!IsEmpty(line) && *line.start != '#')
      return TEXT_ERROR(text, "unknown item '%s'", Excerpt(line).text);
  }
  return 0;
}

int ParseSelection(const char *path, int64_t items, const char *const *names, uint8_t *chosen) {
  SCOPED_TEXT(text);
  TRY(TextOpen(&text, path, OptionsOrDefaults(NULL)));
  memset(chosen, 0, (size_t)items);
  if (names)
    TRY(ReadNames(&text, items, names, chosen));
  else
    TRY(ReadIndices(&text, items, chosen));
  TRY(TextFinish(&text));
  return CheckNotation(&text);
}
