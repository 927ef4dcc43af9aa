/* Pieces of text that are not terminated. */
#ifndef SQK_IO_TEXT_SPAN_H
#define SQK_IO_TEXT_SPAN_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef struct {
  const char *start, *end;
} Span;

static inline Span SpanOf(const char *text) { return (Span){text, text + strlen(text)}; }
static inline size_t Length(Span span) { return (size_t)(span.end - span.start); }
static inline bool IsEmpty(Span span) { return span.start == span.end; }
static inline bool IsDigit(char c) { return c >= '0' && c <= '9'; }
/* Control characters count as blanks, such as the Ctrl-Z with which DOS ends a file. */
static inline bool IsBlank(char c) { return (unsigned char)c <= ' '; }
/* Whether the byte is a later one of a character in UTF-8. */
static inline bool IsContinuationByte(char c) { return (c & 0xc0) == 0x80; }

/* These four ignore the case of ASCII letters. */
bool Equals(Span span, const char *word);
bool StartsWith(Span span, const char *prefix);
/* Whether it is one of the words, which end with NULL. */
bool IsOneOf(Span span, const char *const *words);
/* Moves the start past the prefix, if it is there. */
bool SkipPrefix(Span *span, const char *prefix);

/* The length of the blank at the start, which may be one of Unicode's no-break or invisible spaces; else 0. */
size_t BlankLength(Span span);
Span Trim(Span span);
/* The first `mark` that follows a blank, or else the end. */
const char *FindAfterBlank(Span span, char mark);
/* Without one pair of quotation marks around it. */
Span Unquote(Span span);
bool IsAscii(Span span);
/* Whether it has digits, and nothing else. */
bool IsDigits(Span span);
/* The value of up to 18 digits, or -1 for anything else. */
int64_t WholeOf(Span span);
/* The length of the longest start that is valid UTF-8. */
size_t ValidLength(Span span);

/* The start of a span, for a message, never cut inside a character: `Excerpt(word).text`. */
typedef struct {
  char text[64]; /* enough to recognise a word or a row by */
} ShortText;
ShortText Excerpt(Span span);

#endif
