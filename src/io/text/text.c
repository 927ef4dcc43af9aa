/* Buffers a source and cuts it into lines, with one kind of line end and in UTF-8. */
#include "io/text/text.h"

#include <endian.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

/* How much a preview may keep: far more than any real header and its comments. */
enum { LONGEST_PREVIEW = 64 << 20 };

void SetTextError(const Text *text, int64_t line, const char *format, ...) {
  if (text->failure) return;
  char cause[MESSAGE_BYTES];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  SetErrorMessage("%s:%" PRId64 ": %s", text->path, line > 0 ? line : 1, cause);
}

/* Leaves an empty line, which like any other ends at a separator. */
static void ClearLine(Text *text) {
  text->at = "\n";
  text->end = text->at;
}

/* Ends the text for good, with the current message. */
static bool Fail(Text *text, int64_t line, int code) {
  SetTextError(text, line, "%s", ErrorMessage());
  text->failure = code;
  ClearLine(text);
  text->continues = false;
  return false;
}

int TextOpen(Text *text, const char *path, const SqkOptions *options) {
  static const char marks[] = {[DECIMAL_AUTO] = 0, [DECIMAL_POINT] = '.', [DECIMAL_COMMA] = ','};
  *text = (Text){.path = path, .notation = {.mark = marks[options->decimal], .groups = marks[options->decimal] != 0}};
  ClearLine(text);
  const int code = SourceOpen(&text->source, path, options->encoding);
  if (code) SetErrorMessage("%s: %s", path, ErrorMessage());
  return code;
}

void TextClose(Text *text) {
  SourceClose(&text->source);
  if (text->fallback) iconv_close(text->fallback);
  PoolEmpty(&text->pool);
}

void TextRewind(Text *text) {
  ASSERT(text->previewing);
  text->next = 0;
  text->line = 0;
  ClearLine(text);
  text->continues = false;
  text->comma_separates = false;
}

/* Turns CRLF and CR into LF; returns the new count. */
static size_t UnifyLineEnds(Text *text, char *bytes, size_t count) {
  if (!text->after_return && !memchr(bytes, '\r', count)) return count;
  size_t kept = 0;
  bool after_return = text->after_return;
  for (size_t k = 0; k < count; k++) {
    const char c = bytes[k];
    bytes[kept] = (char)(c == '\r' ? '\n' : c);
    kept += !(c == '\n' && after_return);
    after_return = c == '\r';
  }
  text->after_return = after_return;
  return kept;
}

static int AppendChunk(Text *text) {
  if (text->filled > LONGEST_PREVIEW) return BAD_INPUT("cannot tell the format from the start; --format names it");
  TRY(RESERVE(&text->pool, text->filled + CHUNK_BYTES + 1, text->room, text->buffer));
  char *fresh = text->buffer + text->filled;
  size_t count;
  const int code = SourceRead(&text->source, fresh, &count);
  text->exhausted = count == 0;
  count = UnifyLineEnds(text, fresh, count);
  const char *zero = memchr(fresh, 0, count);
  text->filled = (zero ? zero : fresh + count) - text->buffer;
  text->buffer[text->filled] = '\n';
  text->beyond_ascii = text->beyond_ascii || !IsAscii((Span){fresh, fresh + count});
  return zero ? BAD_INPUT("a zero byte: the file is damaged or not text; if it is UTF-16, --encoding says so") : code;
}

static bool Refill(Text *text) {
  ASSERT(text->next <= text->filled && !text->exhausted);
  if (!text->previewing && text->next > 0) {
    text->filled -= text->next;
    memmove(text->buffer, text->buffer + text->next, (size_t)text->filled);
    text->next = 0;
    text->beyond_ascii = !IsAscii((Span){text->buffer, text->buffer + text->filled});
  }
  const int code = AppendChunk(text);
  if (!code) return true;
  int64_t line = text->line + !text->continues;
  for (int64_t k = text->next; k < text->filled; k++) line += text->buffer[k] == '\n';
  return Fail(text, line, code);
}

/* Windows-1252 has no mark, so a line is taken for it if it is not valid UTF-8. */
static int RecodeLine(Text *text) {
  if (text->source.encoding) return BAD_INPUT("this line is not %s text", text->source.encoding);
  if (!text->fallback) text->fallback = OpenDecoder("WINDOWS-1252");
  size_t left = (size_t)(text->end - text->at) + 1;
  size_t room = 3 * left; /* no character of Windows-1252 takes more bytes in UTF-8 */
  TRY(RESERVE(&text->pool, (int64_t)room, text->recoded_room, text->recoded));
  char *in = (char *)text->at, *out = text->recoded;
  if (!text->fallback || iconv(text->fallback, &in, &left, &out, &room) == (size_t)-1)
    return BAD_INPUT("this line is neither UTF-8 nor Windows-1252; --encoding names another encoding");
  text->at = text->recoded;
  text->end = out - 1;
  text->guessed_encoding = true;
  return 0;
}

static bool Deliver(Text *text, const char *end, bool continues) {
  text->line += !text->continues;
  text->continues = continues;
  text->at = text->buffer + text->next;
  text->end = end;
  text->next = end - text->buffer + (end < text->buffer + text->filled);
  if (!text->beyond_ascii || ValidLength((Span){text->at, end}) == (size_t)(end - text->at)) return true;
  const int code = RecodeLine(text);
  return code ? Fail(text, text->line, code) : true;
}

static bool DeliverPartOfLine(Text *text) {
  const char *start = text->buffer + text->next;
  const char *cut = start + LONGEST_LINE;
  while (cut > start && !Separates(text, *cut)) cut--;
  if (Separates(text, *cut)) return Deliver(text, cut, true);
  const int code = BAD_INPUT("a word longer than the limit of %d bytes", LONGEST_LINE);
  return Fail(text, text->line + !text->continues, code);
}

/* Most lines are so short that calling memchr costs more than the search. This one tests eight bytes at a time: of the
 * bytes that borrow when 1 is taken from each, the first is one that was 0. */
static const char *FindLineEnd(const char *start, size_t reach) {
  enum { SHORT_LINE = 32 };
  const uint64_t ones = UINT64_MAX / UINT8_MAX;
  size_t k = 0;
  for (; k < SHORT_LINE && k + sizeof ones <= reach; k += sizeof ones) {
    uint64_t word;
    memcpy(&word, start + k, sizeof word);
    word = le64toh(word) ^ ones * '\n';
    const uint64_t borrows = (word - ones) & ~word & ones << (CHAR_BIT - 1);
    if (borrows) return start + k + __builtin_ctzll(borrows) / CHAR_BIT;
  }
  return memchr(start + k, '\n', reach - k);
}

bool NextPiece(Text *text) {
  while (!text->failure) {
    const int64_t waiting = text->filled - text->next;
    const size_t reach = waiting > LONGEST_LINE ? LONGEST_LINE + 1 : (size_t)waiting;
    const char *end = reach > 0 ? FindLineEnd(text->buffer + text->next, reach) : NULL;
    if (end) return Deliver(text, end, false);
    if (waiting > LONGEST_LINE) return DeliverPartOfLine(text);
    if (text->exhausted && waiting > 0) return Deliver(text, text->buffer + text->filled, false);
    if (text->exhausted) break;
    Refill(text);
  }
  ClearLine(text);
  text->continues = false;
  return false;
}

bool NextLine(Text *text) {
  while (text->continues) NextPiece(text);
  return NextPiece(text);
}

bool NextWholeLine(Text *text, Span *line) {
  if (!NextLine(text)) return false;
  if (text->continues) {
    const int code = BAD_INPUT("this line is longer than the limit of %d bytes", LONGEST_LINE);
    return Fail(text, text->line, code);
  }
  *line = Trim((Span){text->at, text->end});
  return true;
}

int TextFinish(Text *text) {
  while (NextLine(text)) continue;
  return text->failure;
}
