/* Parses QPLIB's format: one value or entry a line, in a fixed order, with any words after them as a comment. The
 * objective is half the sum of the listed products, plus the linear terms and a constant. */
#include <stdio.h>
#include <stdlib.h>

#include "io/text/formats.h"
#include "io/text/names.h"
#include "io/text/rows.h"

/* A row without coefficients takes memory and no room in the file, so a wrong count must not pass for such rows. */
enum { MOST_EMPTY_ROWS = 100000 };

typedef struct {
  Text *text;
  Listing *listing;
  Pool *scratch;
  char objective, variables, constraints; /* the letters of the problem's type */
  int64_t items, row_count;
  double infinity; /* 0 until the file has given it */
  RowSet rows;
  ConstraintList list;
} Reader;

/* Comments may also start with !. */
static bool NextRecord(Text *text) {
  while (NextContent(text))
    if (*text->at != '!') return true;
  return false;
}

static int ExpectRecord(Text *text, const char *what) {
  return NextRecord(text) ? 0 : TEXT_ERROR(text, "the file ends before %s", what);
}

static bool IsProblemType(Span word) {
  return Length(word) == 3 && strchr("LDCQ", word.start[0]) && strchr("CBMIG", word.start[1]) &&
         strchr("NBLDCQ", word.start[2]);
}

static bool IsSense(Span word) { return Equals(word, "minimize") || Equals(word, "maximize"); }

bool StartsAsQplib(Text *text) {
  if (!NextRecord(text)) return false;
  if (!NextRecord(text) || !IsProblemType(TakeWord(text))) return false;
  return NextRecord(text) && IsSense(TakeWord(text));
}

/* ---- Values and lists ---- */

/* A comment that starts with a number is more likely the sign of a wrong count further up. */
static int EndRecord(Text *text, const char *what) {
  const Span word = TakeWord(text);
  if (IsEmpty(word) || !LooksLikeNumber(word)) return 0;
  return TEXT_ERROR(text, "unexpected '%s' after %s; a count above this line may be wrong", Excerpt(word).text, what);
}

static int ReadCount(Text *text, const char *what, int64_t *count) {
  TRY(ExpectRecord(text, what));
  TRY(ReadWhole(text, what, count));
  return EndRecord(text, what);
}

/* QPLIB's infinity is beyond the limit on other numbers. */
static int ReadValue(const Reader *reader, const char *what, double *value) {
  const Span word = TakeWord(reader->text);
  char *end;
  const double plain = strtod(word.start, &end);
  if (reader->infinity > 0 && end == word.end && fabs(plain) >= reader->infinity)
    *value = copysign(INFINITY, plain);
  else
    TRY(ParseNumber(reader->text, word, what, value));
  return EndRecord(reader->text, what);
}

static int ReadPosition(Text *text, const char *what, int64_t count, int64_t *position) {
  TRY(ReadWhole(text, what, position));
  if (*position < 1 || *position > count)
    return TEXT_ERROR(text, "%s of %" PRId64 " is out of range: it must be 1 to %" PRId64, what, *position, count);
  *position -= 1;
  return 0;
}

/* A default, the number of exceptions, and for each of those "index value". */
static int ReadVector(const Reader *reader, const char *what, int64_t length, double **vector) {
  Text *text = reader->text;
  double usual;
  int64_t exceptions;
  TRY(ExpectRecord(text, what));
  TRY(ReadValue(reader, what, &usual));
  TRY(ALLOCATE(reader->scratch, length, *vector));
  for (int64_t k = 0; k < length; k++) (*vector)[k] = usual;
  TRY(ReadCount(text, "the number of other values", &exceptions));
  for (int64_t k = 0; k < exceptions; k++) {
    int64_t position;
    TRY(ExpectRecord(text, what));
    TRY(ReadPosition(text, "an index", length, &position));
    TRY(ReadValue(reader, what, &(*vector)[position]));
  }
  return 0;
}

static int SkipVector(const Reader *reader, int64_t length) {
  double *vector;
  TRY(ReadVector(reader, "a starting value", length, &vector));
  PoolRelease(reader->scratch, vector);
  return 0;
}

/* ---- The parts of the file, in order ---- */

static bool HasRows(const Reader *reader) { return reader->constraints != 'N' && reader->constraints != 'B'; }

static int ReadType(Reader *reader) {
  Text *text = reader->text;
  TRY(ExpectRecord(text, "the problem's type"));
  const Span type = TakeWord(text);
  if (!IsProblemType(type))
    return TEXT_ERROR(text, "expected the problem's type, such as QBL, not '%s'", Excerpt(type).text);
  reader->objective = type.start[0];
  reader->variables = type.start[1];
  reader->constraints = type.start[2];
  if (reader->variables != 'C') return 0;
  return TEXT_ERROR(text, "the type %s has continuous variables; sqk takes binary ones", Excerpt(type).text);
}

static int ReadHeader(Reader *reader) {
  Text *text = reader->text;
  TRY(ExpectRecord(text, "the problem's name"));
  Remark(reader->listing->findings.details, "named %s", Excerpt(TakeWord(text)).text);
  TRY(ReadType(reader));
  TRY(ExpectRecord(text, "the word minimize or maximize"));
  const Span sense = TakeWord(text);
  if (!IsSense(sense)) return TEXT_ERROR(text, "expected minimize or maximize, not '%s'", Excerpt(sense).text);
  reader->list.constraints.minimize = Equals(sense, "minimize");
  TRY(ReadCount(text, "the number of variables", &reader->items));
  TRY(BeginProfits(reader->listing, text, reader->items, 0));
  reader->list.items = reader->items;
  if (HasRows(reader)) TRY(ReadCount(text, "the number of rows", &reader->row_count));
  if (reader->row_count <= MAX_ROWS) return 0;
  return TEXT_ERROR(text, "more rows than the limit of %d", MAX_ROWS);
}

/* "index variable value", where the index is one of `count` variables or rows. */
static int ReadEntry(const Reader *reader, int64_t count, int64_t *index, int64_t *variable, double *value) {
  TRY(ExpectRecord(reader->text, "the last entry of a matrix"));
  TRY(ReadPosition(reader->text, "an index", count, index));
  TRY(ReadPosition(reader->text, "a variable", reader->items, variable));
  return ReadValue(reader, "a coefficient", value);
}

static int ReadObjective(Reader *reader) {
  Text *text = reader->text;
  int64_t products = 0;
  if (reader->objective != 'L') TRY(ReadCount(text, "the number of quadratic terms", &products));
  for (int64_t k = 0; k < products; k++) {
    int64_t i, j;
    double value;
    TRY(ReadEntry(reader, reader->items, &i, &j, &value));
    TRY(AddProfit(reader->listing, i, j, value / 2, text->line));
  }
  double *own;
  TRY(ReadVector(reader, "a linear coefficient", reader->items, &own));
  for (int64_t i = 0; i < reader->items; i++)
    if (own[i] != 0) TRY(AddProfit(reader->listing, i, i, own[i], text->line));
  PoolRelease(reader->scratch, own);
  TRY(ExpectRecord(text, "the objective's constant"));
  return ReadValue(reader, "the objective's constant", &reader->list.constraints.constant);
}

/* The rows' names come last in the file, so this refusal gives a number. */
static int RefuseQuadraticRows(const Reader *reader) {
  Text *text = reader->text;
  int64_t terms, row;
  TRY(ReadCount(text, "the number of quadratic terms in rows", &terms));
  if (terms == 0) return 0;
  TRY(ExpectRecord(text, "the quadratic terms in rows"));
  TRY(ReadWhole(text, "a row", &row));
  return TEXT_ERROR(text, "the row '%" PRId64 "' is quadratic, which sqk cannot express", row);
}

/* A row's line is that of its first coefficient, or of the list's length if it has none. Rows are added only after the
 * coefficients have been read, so that a false number of rows takes no memory. */
static int ReadCoefficients(Reader *reader) {
  Text *text = reader->text;
  RowSet *set = &reader->rows;
  HeldProfits entries = {.pool = reader->scratch};
  int64_t count;
  TRY(ReadCount(text, "the number of linear terms in rows", &count));
  const int64_t count_line = text->line;
  if (reader->row_count > count + MOST_EMPTY_ROWS)
    return TEXT_ERROR(text, "%" PRId64 " coefficients are too few for %" PRId64 " rows", count, reader->row_count);
  for (int64_t k = 0; k < count; k++) {
    int64_t row, variable;
    double value;
    TRY(ReadEntry(reader, reader->row_count, &row, &variable, &value));
    TRY(HoldProfit(&entries, row, variable, value, text->line));
  }
  for (int64_t row = 0; row < reader->row_count; row++) {
    TRY(AddRow(set, text));
    set->rows[row].line = count_line;
  }
  for (int64_t k = entries.count - 1; k >= 0; k--) {
    const HeldProfit entry = entries.list[k];
    set->rows[entry.i].line = entry.line;
    TRY(AddCoefficient(set, entry.i, entry.j, entry.profit));
  }
  PoolRelease(reader->scratch, entries.list);
  return 0;
}

static int ReadInfinity(Reader *reader) {
  Text *text = reader->text;
  TRY(ExpectRecord(text, "the value for infinity"));
  const Span word = TakeWord(text);
  char *end;
  reader->infinity = strtod(word.start, &end);
  if (end == word.end && reader->infinity > 0) return EndRecord(text, "the value for infinity");
  return TEXT_ERROR(text, "the value for infinity must be a positive number, not '%s'", Excerpt(word).text);
}

static int ReadRowBounds(Reader *reader) {
  double *lower, *upper;
  TRY(ReadVector(reader, "a row's lower bound", reader->row_count, &lower));
  TRY(ReadVector(reader, "a row's upper bound", reader->row_count, &upper));
  for (int64_t row = 0; row < reader->rows.count; row++) {
    reader->rows.rows[row].lower = lower[row];
    reader->rows.rows[row].upper = upper[row];
  }
  return 0;
}

/* Integers between 0 and 1 are binary too, and that is how QPLIB fixes a variable. */
static int ReadVariableBounds(Reader *reader) {
  enum { TYPE_CONTINUOUS, TYPE_INTEGER, TYPE_BINARY };
  double *lower, *upper, *types = NULL;
  TRY(ReadVector(reader, "a variable's lower bound", reader->items, &lower));
  TRY(ReadVector(reader, "a variable's upper bound", reader->items, &upper));
  if (reader->variables != 'I') TRY(ReadVector(reader, "a variable's type", reader->items, &types));
  for (int64_t i = 0; i < reader->items; i++) {
    const double type = types ? types[i] : TYPE_INTEGER;
    const bool binary = type == TYPE_BINARY || (type == TYPE_INTEGER && lower[i] > -1 && upper[i] < 2);
    if (!binary) return TEXT_ERROR(reader->text, "the variable %" PRId64 " is not binary, as sqk needs it", i + 1);
    TRY(RestrictItem(&reader->list, i, 1, lower[i], upper[i]));
  }
  return 0;
}

static int ReadName(Text *text, int64_t count, int64_t *position, Span *name) {
  TRY(ExpectRecord(text, "the last name"));
  TRY(ReadPosition(text, "an index", count, position));
  /* No word of the other formats has a # or a semicolon in it, but a name may. */
  *name = Trim((Span){text->at, text->end});
  const char *end = name->start;
  while (end < name->end && !IsBlank(*end)) end++;
  name->end = end;
  return IsEmpty(*name) ? TEXT_ERROR(text, "a name is missing") : 0;
}

/* Once any variable has a name, the others go by their numbers, from 1. */
static int ListNames(const Reader *reader, const Names *given, const int64_t *places) {
  Listing *listing = reader->listing;
  Names names = {.pool = listing->pool};
  for (int64_t i = 0; i < reader->items; i++) {
    char number[sizeof "-9223372036854775808"];
    snprintf(number, sizeof number, "%" PRId64, i + 1);
    const Span name = places[i] ? NameOf(given, places[i] - 1) : SpanOf(number);
    if (NamesFind(&names, name) >= 0)
      return TEXT_ERROR(reader->text, "two variables are named '%s'", Excerpt(name).text);
    TRY(NamesAdd(&names, name));
  }
  TRY(ALLOCATE(listing->pool, reader->items, listing->names));
  for (int64_t i = 0; i < reader->items; i++) listing->names[i] = NameOf(&names, i).start;
  return WarnOfEncoding(listing, reader->text, AllNames(&names));
}

static int ReadVariableNames(const Reader *reader) {
  Names given = {.pool = reader->scratch};
  int64_t count, *places; /* in `given`, from 1 */
  TRY(ReadCount(reader->text, "the number of variables' names", &count));
  if (count == 0) return 0;
  TRY(ALLOCATE(reader->scratch, reader->items, places));
  for (int64_t k = 0; k < count; k++) {
    int64_t item;
    Span name;
    TRY(ReadName(reader->text, reader->items, &item, &name));
    if (NamesFind(&given, name) >= 0)
      return TEXT_ERROR(reader->text, "two variables are named '%s'", Excerpt(name).text);
    if (places[item]) return TEXT_ERROR(reader->text, "this variable has a name already");
    TRY(NamesAdd(&given, name));
    places[item] = given.count;
  }
  return ListNames(reader, &given, places);
}

/* A file without rows may end before their count. */
static int ReadRowNames(Reader *reader) {
  Text *text = reader->text;
  int64_t count;
  if (!NextRecord(text)) return HasRows(reader) ? TEXT_ERROR(text, "the file ends before the rows' names") : 0;
  TRY(ReadWhole(text, "the number of rows' names", &count));
  for (int64_t k = 0; k < count; k++) {
    int64_t row;
    Span name;
    TRY(ReadName(text, reader->row_count, &row, &name));
    TRY(NameRow(&reader->rows, row, name));
  }
  return NextRecord(text) ? EndLine(text, "the rows' names, which should be the last; a count may be wrong") : 0;
}

int ParseQplib(Text *text, Listing *listing) {
  SCOPED_POOL(scratch);
  Reader reader = {.text = text, .listing = listing, .scratch = &scratch, .rows.pool = &scratch};
  reader.list.pool = listing->pool;
  listing->findings.repeats = REPEATS_ADD;
  TRY(ReadHeader(&reader));
  TRY(ReadObjective(&reader));
  if (HasRows(&reader) && reader.constraints != 'L') TRY(RefuseQuadraticRows(&reader));
  if (HasRows(&reader)) TRY(ReadCoefficients(&reader));
  TRY(ReadInfinity(&reader));
  if (HasRows(&reader)) TRY(ReadRowBounds(&reader));
  if (reader.variables != 'B') TRY(ReadVariableBounds(&reader));
  TRY(SkipVector(&reader, reader.items));
  if (HasRows(&reader)) TRY(SkipVector(&reader, reader.row_count));
  TRY(SkipVector(&reader, reader.items));
  TRY(ReadVariableNames(&reader));
  TRY(ReadRowNames(&reader));
  return ApplyRows(listing, text, &reader.rows, &reader.list);
}
