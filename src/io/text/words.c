/* Finds the words of a line, past separators and comments. */
#include "io/text/words.h"

bool HasUnusualWord(Text *text) {
  do {
    while (text->at < text->end) {
      const Span rest = {text->at, text->end};
      const size_t skip = Separates(text, *text->at) ? 1 : BlankLength(rest);
      if (skip == 0) return *text->at != '#' && *text->at != '%' && !(text->at[0] == '/' && text->at[1] == '/');
      text->at += skip;
    }
  } while (text->continues && NextPiece(text));
  return false;
}

bool NextContent(Text *text) {
  while (NextLine(text))
    if (HasWord(text)) return true;
  return false;
}

static bool EndsWord(const Text *text) {
  const char c = *text->at;
  return Separates(text, c) || c == '#' || (c & 0x80 && BlankLength((Span){text->at, text->end}));
}

Span TakeWord(Text *text) {
  if (!HasWord(text)) return SpanOf("");
  const char *start = text->at;
  while (!EndsWord(text)) text->at++;
  return (Span){start, text->at};
}

int64_t CountWords(Text *text, int64_t most) {
  const char *start = text->at;
  const bool continues = text->continues;
  int64_t count = 0;
  text->continues = false;
  while (count < most && !IsEmpty(TakeWord(text))) count++;
  text->at = start;
  text->continues = continues;
  return count;
}

bool AtLoneNumber(Text *text) { return CountWords(text, 2) == 1 && (IsDigit(*text->at) || *text->at == '-'); }

void NoticeCommas(Text *text) {
  const char *at = text->at;
  while (IsDigit(*at)) at++;
  if (at > text->at && *at == ',') text->comma_separates = true;
}
