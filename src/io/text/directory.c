/* Keeps each name as it is written and, where that differs, in Unicode's composed form (NFC). */
#include "io/text/directory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <utf8proc.h>

/* The name in another form, from the pool. One that is not UTF-8, as the command line may give, stays as it is. */
static int Normalise(Pool *pool, Span name, utf8proc_option_t options, Span *form) {
  utf8proc_uint8_t *bytes = NULL;
  const utf8proc_ssize_t length =
      utf8proc_map((const utf8proc_uint8_t *)name.start, (utf8proc_ssize_t)Length(name), &bytes, options);
  *form = name;
  if (length == UTF8PROC_ERROR_NOMEM) return FAILURE("out of memory");
  if (length < 0) return 0;
  const char *copy;
  const int code = PoolCopyText(pool, (const char *)bytes, &copy);
  free(bytes);
  if (!code) *form = SpanOf(copy);
  return code;
}

static int Compose(Pool *pool, Span name, Span *composed) {
  return Normalise(pool, name, UTF8PROC_STABLE | UTF8PROC_COMPOSE, composed);
}

int DirectoryAdd(Directory *directory, Span name) {
  SCOPED_POOL(scratch);
  const int64_t item = directory->names.count;
  TRY(NamesAdd(&directory->names, name));
  directory->has_number = directory->has_number || IsDigits(name);
  if (IsAscii(name)) return 0;
  Span form;
  TRY(Compose(&scratch, name, &form));
  Names *composed = &directory->composed;
  if (NamesFind(&directory->names, form) >= 0 || NamesFind(composed, form) >= 0) return 0;
  TRY(RESERVE(composed->pool, composed->count + 1, directory->owner_room, directory->owners));
  directory->owners[composed->count] = item;
  return NamesAdd(composed, form);
}

int DirectoryOf(Pool *pool, int64_t items, const char *const *names, Directory *directory) {
  *directory = EmptyDirectory(pool);
  for (int64_t i = 0; names && i < items; i++) TRY(DirectoryAdd(directory, SpanOf(names[i])));
  return 0;
}

int DirectoryFind(const Directory *directory, Span name, int64_t *item) {
  *item = NamesFind(&directory->names, name);
  if (*item >= 0 || IsAscii(name)) return 0;
  SCOPED_POOL(scratch);
  Span form;
  TRY(Compose(&scratch, name, &form));
  const int64_t place = NamesFind(&directory->composed, form);
  *item = place >= 0 ? directory->owners[place] : NamesFind(&directory->names, form);
  return 0;
}

int FindNameOrIndex(const Directory *directory, int64_t items, Span word, int64_t *item) {
  TRY(DirectoryFind(directory, word, item));
  if (*item >= 0 || directory->has_number) return 0;
  const int64_t index = WholeOf(word);
  if (index < items) *item = index;
  return 0;
}

/* Without accents, and for Equals without case. */
static int Simplify(Pool *pool, Span name, Span *simple) {
  *simple = name;
  return IsAscii(name) ? 0 : Normalise(pool, name, UTF8PROC_DECOMPOSE | UTF8PROC_STRIPMARK | UTF8PROC_CASEFOLD, simple);
}

static int IsSpellingOf(Span simple_word, Span known, bool *alike) {
  SCOPED_POOL(scratch);
  Span simple;
  TRY(Simplify(&scratch, known, &simple));
  *alike = Equals(simple_word, simple.start);
  return 0;
}

int RefuseNameOrIndex(const Directory *directory, int64_t items, Span word) {
  const ShortText shown = Excerpt(word);
  if (IsDigits(word) && directory->has_number)
    return BAD_INPUT("unknown item '%s'; the instance has numbers as names, so this is no index", shown.text);
  if (IsDigits(word)) return BAD_INPUT("index %s is out of range: the items are 0 to %" PRId64, shown.text, items - 1);
  if (directory->names.count == 0)
    return BAD_INPUT("unknown item '%s'; the instance has no names, only indices from 0", shown.text);
  SCOPED_POOL(scratch);
  Span simple_word;
  TRY(Simplify(&scratch, word, &simple_word));
  for (int64_t i = 0; i < items; i++) {
    const Span known = NameOf(&directory->names, i);
    bool alike;
    TRY(IsSpellingOf(simple_word, known, &alike));
    if (alike) return BAD_INPUT("unknown item '%s'; the instance writes it '%s'", shown.text, Excerpt(known).text);
  }
  return BAD_INPUT("unknown item '%s'", shown.text);
}
