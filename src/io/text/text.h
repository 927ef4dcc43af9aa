/* Every text input as lines of UTF-8, streamed in bounded memory. A failure to read looks like the end of
 * the text; TEXT_ERROR and TextFinish then report that failure. */
#ifndef SQK_IO_TEXT_TEXT_H
#define SQK_IO_TEXT_TEXT_H

#include <inttypes.h>

#include "core/options.h"
#include "io/text/source.h"
#include "io/text/span.h"

/* Bounds the buffer, and so a word and a line that is needed whole. A longer line of words arrives in pieces. */
enum { LONGEST_LINE = 1 << 20 };

/* What is known of how the file writes its numbers. */
typedef struct {
  char mark;          /* the decimal mark, once the file or --decimal has shown it */
  bool groups;        /* the other mark is known to group thousands */
  bool doubts_points; /* 1.234 may be a thousand and more, as in a table with semicolons */
  char assumed_mark;  /* taken for the decimal mark in `doubtful`, until a later number bears that out */
  ShortText doubtful;
  int64_t doubtful_line;
} Notation;

/* The whole numbers that no double holds exactly: how many there are, and the first. */
typedef struct {
  int64_t count, line;
  const char *what;
  ShortText word;
  double value;
} RoundedNumbers;

typedef struct {
  const char *path;
  int64_t line;
  const char *at, *end; /* the rest of the line or piece; *end is a separator */
  bool continues;       /* another piece of this line follows */
  bool comma_separates;
  bool guessed_encoding; /* some line was not UTF-8, and was read as Windows-1252 */
  Notation notation;
  RoundedNumbers rounded;
  bool previewing; /* keeps what is read, for TextRewind */
  int failure;

  Source source;
  char *buffer, *recoded;
  int64_t room, recoded_room, next, filled;
  bool exhausted, after_return, beyond_ascii;
  iconv_t fallback;
  Pool pool;
} Text;

/* A text that is closed when it goes out of scope. */
#define SCOPED_TEXT(name) __attribute__((cleanup(TextClose))) Text name = {0}

/* Follows the options --encoding and --decimal. The path "-" is standard input. */
int TextOpen(Text *text, const char *path, const SqkOptions *options);
void TextClose(Text *text);
/* Goes back to the start, even of a pipe. `previewing` must have been set from the start. */
void TextRewind(Text *text);
/* Reads to the end, where gzip keeps its checksum, and reports what failed. */
int TextFinish(Text *text);

/* Evaluates to an error code, with the message "path:line: ...". */
#define TEXT_ERROR(text, ...) TEXT_ERROR_AT(text, (text)->line, __VA_ARGS__)
#define TEXT_ERROR_AT(text, line, ...) \
  (SetTextError(text, line, __VA_ARGS__), (text)->failure == ERROR_FAILURE ? ERROR_FAILURE : ERROR_INPUT)
void SetTextError(const Text *text, int64_t line, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Moves to the next line, whatever it holds; false at the end. */
bool NextLine(Text *text);
/* The same for a line that is needed whole, without the blanks around it. */
bool NextWholeLine(Text *text, Span *line);
/* Moves to the next piece of this line, or to the next line if this one is complete. */
bool NextPiece(Text *text);

static inline bool Separates(const Text *text, char c) {
  return IsBlank(c) || c == ';' || (c == ',' && text->comma_separates);
}

#endif
