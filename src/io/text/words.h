/* Lines as words between blanks or semicolons. A word that starts with #, % or // begins a comment. */
#ifndef SQK_IO_TEXT_WORDS_H
#define SQK_IO_TEXT_WORDS_H

#include "io/text/text.h"

/* Moves to the next line that has a word, past blank lines and comments. */
bool NextContent(Text *text);

/* The general case of HasWord. */
bool HasUnusualWord(Text *text);

/* Moves to the line's next word, if there is one before the end or a comment. */
static inline bool HasWord(Text *text) {
  const char *at = text->at;
  while (at < text->end && *at == ' ') at++;
  text->at = at;
  return at < text->end ? IsDigit(*at) || HasUnusualWord(text) : text->continues && HasUnusualWord(text);
}

/* Empty if the line has no more. */
Span TakeWord(Text *text);
/* How many words are left in the line or piece, up to `most`. Takes none of them. */
int64_t CountWords(Text *text, int64_t most);
/* Whether the rest of the line is one word that starts as a number does. Takes nothing. */
bool AtLoneNumber(Text *text);
/* Lets commas separate words if one follows the whole number that starts this line. */
void NoticeCommas(Text *text);

#endif
