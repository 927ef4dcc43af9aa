/* The tokens of CPLEX's LP format. */
#ifndef SQK_IO_TEXT_LP_TOKENS_H
#define SQK_IO_TEXT_LP_TOKENS_H

#include "io/text/text.h"

typedef enum {
  TOKEN_NUMBER, /* without a sign; "inf" too */
  TOKEN_NAME,
  TOKEN_LABEL,    /* a name with a colon, which its span leaves out */
  TOKEN_RELATION, /* its symbol is <, > or = */
  TOKEN_SYMBOL,   /* any other single character, such as + or [ */
  TOKEN_ARROW,    /* of an indicator row */
  TOKEN_SECTION,  /* a keyword at the start of a line */
  TOKEN_NONE      /* the end of the file */
} TokenKind;

typedef enum {
  SECTION_MAXIMIZE,
  SECTION_MINIMIZE,
  SECTION_ROWS,
  SECTION_BOUNDS,
  SECTION_BINARY,
  SECTION_INTEGER,
  SECTION_FOREIGN, /* holds what sqk cannot express */
  SECTION_END
} Section;

/* Its span lasts until the next token is taken. */
typedef struct {
  TokenKind kind;
  Span span;
  bool starts_line;
  char symbol;
  Section section;
} Token;

/* Passes over blanks and comments. */
Token NextToken(Text *text);

#endif
