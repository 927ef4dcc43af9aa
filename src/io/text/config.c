/* Reads a config file, and merges its settings below those of the command line. */
#include "io/text/config.h"

#include "io/text/text.h"

static int CopySpan(Pool *pool, Span span, char **copy) {
  TRY(ALLOCATE(pool, Length(span) + 1, *copy));
  memcpy(*copy, span.start, Length(span));
  return 0;
}

/* A # starts a comment after a blank, outside quotation marks, so that a path may hold one. In an item's name, one
 * before a digit does not either: "Library #2" must not become another item, "Library". */
static Span WithoutComment(Span value, bool names_item) {
  const bool quoted = !IsEmpty(value) && (*value.start == '"' || *value.start == '\'');
  const char *closing = quoted ? memchr(value.start + 1, *value.start, Length(value) - 1) : NULL;
  for (const char *c = closing ? closing : value.start; c < value.end; c++) {
    const bool numbers_item = names_item && c + 1 < value.end && IsDigit(c[1]);
    if (*c == '#' && (c == value.start || IsBlank(c[-1])) && !numbers_item) return Trim((Span){value.start, c});
  }
  return value;
}

static int ReadSetting(Span line, SqkOptions *listed) {
  SCOPED_POOL(scratch);
  const char *colon = memchr(line.start, ':', Length(line));
  if (!colon) return BAD_INPUT("expected 'name: value', not '%s'", Excerpt(line).text);
  Span key = Unquote(Trim((Span){line.start, colon}));
  SkipPrefix(&key, "--");
  const ShortText name = Excerpt(key);
  const bool names_item = OptionsList(listed, name.text);
  char *value;
  TRY(CopySpan(&scratch, Unquote(WithoutComment(Trim((Span){colon + 1, line.end}), names_item)), &value));
  if (strcmp(name.text, "config") == 0) return BAD_INPUT("a config file cannot name another");
  if (SqkOptionsGet(listed, name.text) && !names_item) return BAD_INPUT("%s is set twice", name.text);
  return OptionsSet(listed, name.text, value);
}

static int ReadSettings(const char *path, SqkOptions *listed) {
  SCOPED_TEXT(text);
  TRY(TextOpen(&text, path, OptionsOrDefaults(NULL)));
  Span line;
  while (NextWholeLine(&text, &line)) {
    if (IsEmpty(line) || *line.start == '#' || Equals(line, "---")) continue;
    const int code = ReadSetting(line, listed);
    if (code) return code == ERROR_INPUT ? TEXT_ERROR(&text, "%s", ErrorMessage()) : code;
  }
  return TextFinish(&text);
}

static bool ChoosesCapacity(const char *name) {
  return strcmp(name, "budget") == 0 || strcmp(name, "capacity") == 0 || strcmp(name, "capacities") == 0;
}

static int CopySetting(SqkOptions *options, const SqkOptions *listed, const char *name) {
  const TextList *list = OptionsList(listed, name);
  if (!list) return OptionsSet(options, name, SqkOptionsGet(listed, name));
  for (int64_t k = 0; k < list->count; k++) TRY(OptionsSet(options, name, list->values[k]));
  return 0;
}

static int Merge(SqkOptions *options, const SqkOptions *listed) {
  /* These exclude each other, so any one overrides all. */
  const bool has_capacity =
      SqkOptionsGet(options, "budget") || SqkOptionsGet(options, "capacity") || options->capacities;
  for (int k = 0; SqkOptionAt(k); k++) {
    const char *name = SqkOptionAt(k)->name;
    const bool overridden = options->given[k] || (has_capacity && ChoosesCapacity(name));
    if (listed->given[k] && !overridden) TRY(CopySetting(options, listed, name));
  }
  return 0;
}

int ReadConfig(SqkOptions *options, const char *path) {
  /* Collected apart, so that every line is checked, and a faulty file changes nothing. */
  SqkOptions listed = *OptionsOrDefaults(NULL);
  int code = ReadSettings(path, &listed);
  if (!code) code = Merge(options, &listed);
  PoolEmpty(&listed.pool);
  return code;
}
