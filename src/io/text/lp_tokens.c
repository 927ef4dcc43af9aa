/* Cuts an LP file into tokens. Blanks around operators are optional, as in CPLEX. */
#include "io/text/lp_tokens.h"

/* A blank stands for any run of blanks. Longer keywords come before those that they start with. */
/* clang-format off */
static const struct {
  const char *words;
  Section section;
} keywords[] = {
    {"maximize", SECTION_MAXIMIZE}, {"maximise", SECTION_MAXIMIZE}, {"maximum", SECTION_MAXIMIZE},
    {"max", SECTION_MAXIMIZE},
    {"minimize", SECTION_MINIMIZE}, {"minimise", SECTION_MINIMIZE}, {"minimum", SECTION_MINIMIZE},
    {"min", SECTION_MINIMIZE},
    {"subject to", SECTION_ROWS}, {"such that", SECTION_ROWS}, {"s.t.", SECTION_ROWS}, {"st.", SECTION_ROWS},
    {"st", SECTION_ROWS}, {"lazy constraints", SECTION_ROWS},
    {"general constraints", SECTION_FOREIGN}, {"user cuts", SECTION_FOREIGN}, {"semi-continuous", SECTION_FOREIGN},
    {"semis", SECTION_FOREIGN}, {"semi", SECTION_FOREIGN}, {"sos", SECTION_FOREIGN}, {"pwlobj", SECTION_FOREIGN},
    {"bounds", SECTION_BOUNDS}, {"bound", SECTION_BOUNDS},
    {"binaries", SECTION_BINARY}, {"binary", SECTION_BINARY}, {"bin", SECTION_BINARY},
    {"generals", SECTION_INTEGER}, {"general", SECTION_INTEGER}, {"gen", SECTION_INTEGER},
    {"integers", SECTION_INTEGER},
    {"end", SECTION_END}};
/* clang-format on */

static Span Rest(const Text *text) { return (Span){text->at, text->end}; }

static Span SkipBlanks(Span span) {
  while (BlankLength(span)) span.start += BlankLength(span);
  return span;
}

/* False at the end of the file. */
static bool FindToken(Text *text, bool *starts_line) {
  for (;;) {
    text->at = SkipBlanks(Rest(text)).start;
    const bool comment = text->at < text->end && *text->at == '\\';
    if (text->at < text->end && !comment) return true;
    if (comment || !text->continues) *starts_line = true;
    if (!(comment ? NextLine(text) : NextPiece(text))) return false;
  }
}

/* The end of the keyword at the start, or NULL. With a colon after it, the word names a row. */
static const char *MatchKeyword(Span rest, const char *words) {
  enum { CASE_BIT = 'a' - 'A' };
  for (; *words; words++) {
    if (IsEmpty(rest)) return NULL;
    if (*words == ' ' ? !BlankLength(rest) : (*rest.start | CASE_BIT) != *words) return NULL;
    rest = *words == ' ' ? SkipBlanks(rest) : (Span){rest.start + 1, rest.end};
  }
  const bool ends = IsEmpty(rest) || BlankLength(rest) || *rest.start == '\\';
  return ends && !StartsWith(SkipBlanks(rest), ":") ? rest.start : NULL;
}

static bool ScanKeyword(Span rest, Token *token) {
  for (size_t k = 0; k < sizeof keywords / sizeof *keywords; k++) {
    const char *end = MatchKeyword(rest, keywords[k].words);
    if (!end) continue;
    token->kind = TOKEN_SECTION;
    token->section = keywords[k].section;
    token->span.end = end;
    return true;
  }
  return false;
}

/* A name may follow at once, as in 3x. The separator that ends every line ends this scan too. */
static const char *EndOfNumber(const char *at) {
  while (IsDigit(*at) || *at == '.') at++;
  if (*at != 'e' && *at != 'E') return at;
  const char *digits = at + 1 + (at[1] == '+' || at[1] == '-');
  if (!IsDigit(*digits)) return at;
  while (IsDigit(*digits)) digits++;
  return digits;
}

/* Within a name's own brackets, as in Gurobi's x[1,-2], an operator is a letter. */
static const char *EndOfName(Span rest) {
  int64_t depth = 0;
  for (; !IsEmpty(rest) && !BlankLength(rest); rest.start++) {
    const char c = *rest.start;
    if (depth == 0 && strchr("+-*^:<>=]\\", c)) break;
    if (c == '[' || c == '(') depth++;
    if ((c == ']' || c == ')') && depth > 0) depth--;
  }
  return rest.start;
}

/* <=, =< and < all mean "at most". */
static void ScanRelation(Span rest, Token *token) {
  token->kind = TOKEN_RELATION;
  const char second = rest.start[1];
  const bool joins = second == '=' || (token->symbol == '=' && (second == '<' || second == '>'));
  if (joins && second != '=') token->symbol = second;
  token->span.end += joins;
}

static void ScanWord(Span rest, Token *token) {
  if (token->starts_line && ScanKeyword(rest, token)) return;
  token->span.end = EndOfName(rest);
  token->kind = TOKEN_NAME;
  if (Equals(token->span, "inf") || Equals(token->span, "infinity")) token->kind = TOKEN_NUMBER;
}

/* Makes a name a label if a colon follows. So may a number, since some programs just number their rows. */
static void TakeColon(Text *text, Token *token) {
  const Span rest = SkipBlanks(Rest(text));
  if (!StartsWith(rest, ":")) return;
  token->kind = TOKEN_LABEL;
  text->at = rest.start + 1;
}

Token NextToken(Text *text) {
  Token token = {.kind = TOKEN_NONE, .span = SpanOf("")};
  if (!FindToken(text, &token.starts_line)) return token;
  const Span rest = Rest(text);
  token.symbol = *rest.start;
  token.span = (Span){rest.start, rest.start + 1};
  if (IsDigit(token.symbol) || token.symbol == '.') {
    token.kind = TOKEN_NUMBER;
    token.span.end = EndOfNumber(rest.start);
  } else if (StartsWith(rest, "->")) {
    token.kind = TOKEN_ARROW;
    token.span.end++;
  } else if (strchr("<>=", token.symbol)) {
    ScanRelation(rest, &token);
  } else if (strchr("+-*^:[]/,;", token.symbol)) {
    token.kind = TOKEN_SYMBOL;
  } else {
    ScanWord(rest, &token);
  }
  text->at = token.span.end;
  if (token.kind == TOKEN_NAME || token.kind == TOKEN_NUMBER) TakeColon(text, &token);
  return token;
}
