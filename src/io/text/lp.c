/* Parses the sections of CPLEX's LP format: the objective, the rows, the bounds and the variables' types. */
#include "io/text/formats.h"
#include "io/text/lp_model.h"
#include "io/text/lp_tokens.h"

typedef struct {
  Text *text;
  Token token; /* the next one, not yet used */
  LpModel model;
} Reader;

static void Advance(Reader *reader) { reader->token = NextToken(reader->text); }
static bool At(const Reader *reader, TokenKind kind) { return reader->token.kind == kind; }
static bool AtSymbol(const Reader *reader, char c) { return At(reader, TOKEN_SYMBOL) && reader->token.symbol == c; }
static bool AtSign(const Reader *reader) { return AtSymbol(reader, '+') || AtSymbol(reader, '-'); }
static bool AtSectionEnd(const Reader *reader) { return At(reader, TOKEN_SECTION) || At(reader, TOKEN_NONE); }

static bool TakeSymbol(Reader *reader, char c) {
  if (!AtSymbol(reader, c)) return false;
  Advance(reader);
  return true;
}

static int RefuseToken(const Reader *reader, const char *expected) {
  if (At(reader, TOKEN_NONE)) return TEXT_ERROR(reader->text, "the file ends before %s", expected);
  return TEXT_ERROR(reader->text, "expected %s, not '%s'", expected, Excerpt(reader->token.span).text);
}

/* ---- Numbers and variables ---- */

static double TakeSigns(Reader *reader) {
  double sign = 1;
  for (; AtSign(reader); Advance(reader))
    if (AtSymbol(reader, '-')) sign = -sign;
  return sign;
}

static bool AtInfinity(const Reader *reader) {
  return At(reader, TOKEN_NUMBER) && StartsWith(reader->token.span, "inf");
}

static int TakeNumber(Reader *reader, const char *what, double *value) {
  if (!At(reader, TOKEN_NUMBER)) return RefuseToken(reader, what);
  /* With a second point it would pass for a number with grouped thousands. */
  const Span word = reader->token.span;
  if (memchr(word.start, '.', Length(word)) != memrchr(word.start, '.', Length(word))) return RefuseToken(reader, what);
  TRY(ParseNumber(reader->text, word, what, value));
  Advance(reader);
  return 0;
}

/* With its sign, and perhaps infinite. */
static int TakeBound(Reader *reader, double *value) {
  const double sign = TakeSigns(reader);
  *value = INFINITY;
  if (AtInfinity(reader))
    Advance(reader);
  else
    TRY(TakeNumber(reader, "a bound", value));
  *value *= sign;
  return 0;
}

static int TakeVariable(Reader *reader, int64_t *variable) {
  LpModel *model = &reader->model;
  if (!At(reader, TOKEN_NAME)) return RefuseToken(reader, "a variable");
  *variable = NamesFind(&model->names, reader->token.span);
  if (*variable < 0) {
    *variable = model->names.count;
    TRY(CheckPromise(reader->text, *variable + 1, 0));
    TRY(RESERVE(model->rows.pool, *variable + 1, model->variable_room, model->variables));
    model->variables[*variable] = (Variable){.upper = INFINITY, .line = reader->text->line};
    TRY(NamesAdd(&model->names, reader->token.span));
  }
  Advance(reader);
  return 0;
}

/* "3 x", "x" or "3", after its sign. The variable is NO_VARIABLE for a constant. */
static int TakeTerm(Reader *reader, double sign, double *value, int64_t *variable) {
  const bool has_number = At(reader, TOKEN_NUMBER);
  *value = 1;
  *variable = NO_VARIABLE;
  if (has_number) TRY(TakeNumber(reader, "a coefficient", value));
  *value *= sign;
  return has_number && !At(reader, TOKEN_NAME) ? 0 : TakeVariable(reader, variable);
}

/* ---- The objective ---- */

static int AddToObjective(LpModel *model, int64_t i, int64_t j, double profit, int64_t line) {
  return profit == 0 ? 0 : HoldProfit(&model->objective, i, j, profit, line);
}

static int TakeTwo(Reader *reader, const char *expected) {
  if (!At(reader, TOKEN_NUMBER) || !Equals(reader->token.span, "2")) return RefuseToken(reader, expected);
  Advance(reader);
  return 0;
}

/* "3 x * y" or "3 x ^ 2". The bracket around it is halved. */
static int ReadProduct(Reader *reader, double outer_sign) {
  const int64_t line = reader->text->line;
  double value;
  int64_t first, second;
  TRY(TakeTerm(reader, outer_sign * TakeSigns(reader), &value, &first));
  if (first == NO_VARIABLE) return RefuseToken(reader, "a variable");
  second = first;
  if (TakeSymbol(reader, '*'))
    TRY(TakeVariable(reader, &second));
  else if (TakeSymbol(reader, '^'))
    TRY(TakeTwo(reader, "the exponent 2"));
  else
    return RefuseToken(reader, "'*' or '^' in a term within brackets");
  return AddToObjective(&reader->model, first, second, value / 2, line);
}

static int ReadBracket(Reader *reader, double sign) {
  for (bool is_first = true; !TakeSymbol(reader, ']'); is_first = false) {
    if (!is_first && !AtSign(reader)) return RefuseToken(reader, "'+', '-' or ']'");
    TRY(ReadProduct(reader, sign));
  }
  static const char halving[] = "'/ 2' after the objective's bracket";
  return TakeSymbol(reader, '/') ? TakeTwo(reader, halving) : RefuseToken(reader, halving);
}

static int ReadObjectiveTerm(Reader *reader) {
  const double sign = TakeSigns(reader);
  if (TakeSymbol(reader, '[')) return ReadBracket(reader, sign);
  const int64_t line = reader->text->line;
  double value;
  int64_t variable;
  TRY(TakeTerm(reader, sign, &value, &variable));
  if (AtSymbol(reader, '*') || AtSymbol(reader, '^'))
    return TEXT_ERROR(reader->text, "a product must stand within [ ] / 2, and a coefficient takes no '*'");
  return AddToObjective(&reader->model, variable, NO_VARIABLE, value, line);
}

static bool AtObjective(Token token) {
  return token.kind == TOKEN_SECTION && (token.section == SECTION_MAXIMIZE || token.section == SECTION_MINIMIZE);
}

static int ReadObjective(Reader *reader) {
  if (!AtObjective(reader->token)) return RefuseToken(reader, "Maximize or Minimize");
  reader->model.minimize = reader->token.section == SECTION_MINIMIZE;
  Advance(reader);
  if (At(reader, TOKEN_LABEL)) Advance(reader);
  for (bool is_first = true; !AtSectionEnd(reader); is_first = false) {
    if (!is_first && !AtSign(reader)) return RefuseToken(reader, "'+', '-' or Subject To");
    TRY(ReadObjectiveTerm(reader));
  }
  return 0;
}

/* ---- Rows and bounds ---- */

/* Applies "… relation bound". */
static void SetBound(char relation, double bound, double *lower, double *upper) {
  if (relation != '<') *lower = bound;
  if (relation != '>') *upper = bound;
}

static char Mirrored(char relation) {
  if (relation == '=') return '=';
  return relation == '<' ? '>' : '<';
}

static int TakeRelation(Reader *reader, char *relation) {
  if (!At(reader, TOKEN_RELATION)) return RefuseToken(reader, "'<=', '>=' or '='");
  *relation = reader->token.symbol;
  Advance(reader);
  return 0;
}

typedef struct {
  double constant;
  bool has_constant, has_variable;
  char relation; /* that follows */
} Sum;

static int ReadSum(Reader *reader, int64_t row, Sum *sum) {
  RowSet *set = &reader->model.rows;
  *sum = (Sum){0};
  for (bool is_first = true; is_first ? !At(reader, TOKEN_RELATION) : AtSign(reader); is_first = false) {
    const double sign = TakeSigns(reader);
    if (AtSymbol(reader, '[')) return RefuseRow(set, reader->text, row, "is quadratic, which sqk cannot express");
    double value;
    int64_t variable = NO_VARIABLE;
    if (is_first && AtInfinity(reader)) {
      value = sign * INFINITY;
      Advance(reader);
    } else {
      TRY(TakeTerm(reader, sign, &value, &variable));
    }
    if (variable == NO_VARIABLE) {
      sum->constant += value;
      sum->has_constant = true;
    } else {
      TRY(AddCoefficient(set, row, variable, value));
      sum->has_variable = true;
    }
  }
  return TakeRelation(reader, &sum->relation);
}

/* "sum relation bound", perhaps after "bound relation". */
static int ReadRowBody(Reader *reader, int64_t index) {
  RowSet *set = &reader->model.rows;
  Row *row = &set->rows[index];
  Sum sum;
  TRY(ReadSum(reader, index, &sum));
  if (sum.has_constant && !sum.has_variable) {
    const Sum left = sum;
    TRY(ReadSum(reader, index, &sum));
    if (left.relation != sum.relation || left.relation == '=')
      return RefuseRow(set, reader->text, index, "has two relations that make no range");
    SetBound(Mirrored(left.relation), left.constant - sum.constant, &row->lower, &row->upper);
  }
  if (!isfinite(sum.constant)) return RefuseRow(set, reader->text, index, "has an infinite term");
  double bound;
  TRY(TakeBound(reader, &bound));
  SetBound(sum.relation, bound - sum.constant, &row->lower, &row->upper);
  return 0;
}

static int ReadRow(Reader *reader) {
  RowSet *set = &reader->model.rows;
  const int64_t row = set->count;
  TRY(AddRow(set, reader->text));
  if (At(reader, TOKEN_LABEL)) {
    TRY(NameRow(set, row, reader->token.span));
    Advance(reader);
  }
  TRY(ReadRowBody(reader, row));
  if (At(reader, TOKEN_ARROW)) return RefuseRow(set, reader->text, row, "is an indicator, which sqk cannot express");
  if (reader->token.starts_line || At(reader, TOKEN_LABEL) || At(reader, TOKEN_NONE)) return 0;
  return RefuseRow(set, reader->text, row, "must end with one number, after its relation");
}

/* "0 <= x <= 1" or a part of that, "x = 1", or "x free". */
static int ReadBounds(Reader *reader) {
  const bool starts_with_bound = !At(reader, TOKEN_NAME);
  double bound = 0;
  char relation = 0;
  if (starts_with_bound) {
    TRY(TakeBound(reader, &bound));
    TRY(TakeRelation(reader, &relation));
  }
  int64_t index;
  TRY(TakeVariable(reader, &index));
  Variable *variable = &reader->model.variables[index];
  if (starts_with_bound) {
    SetBound(Mirrored(relation), bound, &variable->lower, &variable->upper);
    if (!At(reader, TOKEN_RELATION)) return 0;
  } else if (At(reader, TOKEN_NAME) && Equals(reader->token.span, "free")) {
    variable->lower = -INFINITY;
    variable->upper = INFINITY;
    Advance(reader);
    return 0;
  }
  TRY(TakeRelation(reader, &relation));
  TRY(TakeBound(reader, &bound));
  SetBound(relation, bound, &variable->lower, &variable->upper);
  return 0;
}

static int ReadType(Reader *reader, Section section) {
  int64_t index;
  TRY(TakeVariable(reader, &index));
  Variable *variable = &reader->model.variables[index];
  variable->integer = true;
  if (section == SECTION_BINARY) variable->binary = true;
  return 0;
}

/* ---- The file ---- */

/* An empty section of any kind passes, since some programs write them all. */
static int ReadSection(Reader *reader) {
  if (AtObjective(reader->token)) return TEXT_ERROR(reader->text, "a second objective; sqk takes one");
  const Section section = reader->token.section;
  const ShortText name = Excerpt(reader->token.span);
  Advance(reader);
  while (!AtSectionEnd(reader)) {
    if (section == SECTION_FOREIGN) return TEXT_ERROR(reader->text, "sqk cannot express the section %s", name.text);
    if (section == SECTION_ROWS)
      TRY(ReadRow(reader));
    else if (section == SECTION_BOUNDS)
      TRY(ReadBounds(reader));
    else
      TRY(ReadType(reader, section));
  }
  return 0;
}

bool StartsAsLp(Text *text) { return AtObjective(NextToken(text)); }

int ParseLp(Text *text, Listing *listing) {
  SCOPED_POOL(scratch);
  Reader reader = {.text = text};
  reader.model = (LpModel){.names.pool = listing->pool, .objective.pool = &scratch, .rows.pool = &scratch};
  text->notation = (Notation){.mark = '.'};
  Advance(&reader);
  TRY(ReadObjective(&reader));
  while (At(&reader, TOKEN_SECTION) && reader.token.section != SECTION_END) TRY(ReadSection(&reader));
  if (At(&reader, TOKEN_NONE)) return TEXT_ERROR(text, "the file ends before the line End, so it may be cut off");
  Advance(&reader);
  if (!At(&reader, TOKEN_NONE)) return RefuseToken(&reader, "nothing after End, which cannot name a variable");
  return ListLpModel(&reader.model, text, listing);
}
