/* Parses the numbers that the fast path leaves, and learns the file's decimal mark from them. */
#include "io/text/number.h"

#include <math.h>
#include <stdlib.h>

#include "core/limits.h"

/* Enough for the exact value of any double. */
enum { LONGEST_NUMBER = 1200 };
/* Between the separators of thousands. */
enum { GROUP_DIGITS = 3 };

/* A number in ASCII: its sign, then digits with marks, in which ' stands for any blank or apostrophe, then the rest. */
typedef struct {
  char text[LONGEST_NUMBER + 1];
  char *digits, *exponent;
} Spelling;

/* Returns the place after the character. */
static char *Put(char *out, char c) {
  *out = c;
  return out + 1;
}

static bool Spell(Span word, Spelling *spelling) {
  static const char minus_sign[] = u8"\u2212", curly_apostrophe[] = u8"\u2019";
  if (Length(word) >= LONGEST_NUMBER) return false;
  char *out = spelling->text;
  if (SkipPrefix(&word, "-") || SkipPrefix(&word, minus_sign))
    out = Put(out, '-');
  else
    SkipPrefix(&word, "+");
  spelling->digits = out;
  while (!IsEmpty(word)) {
    const size_t blank = BlankLength(word);
    word.start += blank;
    if (blank || SkipPrefix(&word, curly_apostrophe)) {
      out = Put(out, '\'');
    } else if (IsDigit(*word.start) || strchr(".,'", *word.start)) {
      out = Put(out, *word.start);
      word.start++;
    } else {
      break;
    }
  }
  spelling->exponent = out;
  if (SkipPrefix(&word, "e") || SkipPrefix(&word, "d")) out = Put(out, 'e'); /* Fortran writes 1.5D+03 */
  if (out == spelling->exponent && !IsEmpty(word)) return false;
  out = mempcpy(out, word.start, Length(word));
  *out = '\0';
  return true;
}

/* The end of a whole part that is plain, or in groups of three with one separator other than `mark`. */
static const char *SkipWholePart(const char *start, char mark) {
  const char *at = start + strspn(start, "0123456789");
  const char separator = *at;
  const bool may_separate = separator && separator != mark && strchr(".,'", separator);
  const bool may_be_first_group = at > start && at - start <= GROUP_DIGITS && *start != '0';
  if (!may_separate || !may_be_first_group) return at;
  while (*at == separator && strspn(at + 1, "0123456789") == GROUP_DIGITS) at += 1 + GROUP_DIGITS;
  return at;
}

/* The value if `mark` is the decimal mark; false if the spelling makes no sense then. */
static bool Evaluate(const Spelling *spelling, char mark, double *value) {
  const char *end = SkipWholePart(spelling->digits, mark);
  if (*end == mark) end += 1 + strspn(end + 1, "0123456789");
  if (end != spelling->exponent) return false;
  char plain[LONGEST_NUMBER + 1];
  char *out = plain;
  for (const char *c = spelling->text; *c; c++)
    if (c >= end || *c == mark || !strchr(".,'", *c)) out = Put(out, (char)(*c == mark ? '.' : *c));
  *out = '\0';
  char *rest;
  *value = strtod(plain, &rest);
  return rest != plain && !*rest;
}

/* The value under a decimal point and under a decimal comma, where there is one. */
typedef struct {
  bool by_point, by_comma, has_point, has_comma;
  double point_value, comma_value;
} Readings;

static Readings ReadBothWays(Span word) {
  Spelling spelling;
  Readings readings = {0};
  if (!Spell(word, &spelling)) return readings;
  readings.by_point = Evaluate(&spelling, '.', &readings.point_value);
  readings.by_comma = Evaluate(&spelling, ',', &readings.comma_value);
  readings.has_point = strchr(spelling.text, '.');
  readings.has_comma = strchr(spelling.text, ',');
  return readings;
}

bool LooksLikeNumber(Span word) {
  const Readings readings = ReadBothWays(word);
  return readings.by_point || readings.by_comma;
}

static const char *MarkName(char mark) { return mark == ',' ? "comma" : "point"; }

static int RefuseDoubt(const Text *text, int64_t line, const char *word) {
  return TEXT_ERROR_AT(text, line,
                       "'%s' is ambiguous: its mark may start the decimals or group thousands; "
                       "--decimal point or --decimal comma names the decimal mark",
                       word);
}

int CheckNotation(const Text *text) {
  const Notation *notation = &text->notation;
  if (!notation->assumed_mark || notation->assumed_mark == notation->mark) return 0;
  return RefuseDoubt(text, notation->doubtful_line, notation->doubtful.text);
}

/* For a number that makes sense under one mark only. */
static int LearnMark(Text *text, Span word, char mark, bool grouped) {
  Notation *notation = &text->notation;
  if (notation->mark && notation->mark != mark)
    return TEXT_ERROR(text, "'%s' does not go with the decimal %s of earlier numbers or of --decimal",
                      Excerpt(word).text, MarkName(notation->mark));
  notation->mark = mark;
  notation->groups = notation->groups || grouped;
  return CheckNotation(text);
}

/* For a number such as 1,234, whose one mark is `written`. It is never taken for thousands on a guess. */
static int WeighMark(Text *text, Span word, char written, char *mark) {
  Notation *notation = &text->notation;
  *mark = (char)(notation->groups ? notation->mark : written);
  if (notation->mark == *mark) return 0;
  if (notation->mark) return RefuseDoubt(text, text->line, Excerpt(word).text);
  if (written == '.' && !notation->doubts_points) return LearnMark(text, word, '.', false);
  if (notation->assumed_mark) return notation->assumed_mark == written ? 0 : CheckNotation(text);
  notation->assumed_mark = written;
  notation->doubtful = Excerpt(word);
  notation->doubtful_line = text->line;
  return 0;
}

static int RefuseWord(const Text *text, Span word, const char *what) {
  if (IsEmpty(word)) return TEXT_ERROR(text, "%s is missing", what);
  Span size = word;
  if (!SkipPrefix(&size, "-")) SkipPrefix(&size, "+");
  const bool endless = Equals(size, "nan") || Equals(size, "inf") || Equals(size, "infinity");
  return TEXT_ERROR(text, "%s must be a %snumber, not '%s'", what, endless ? "finite " : "", Excerpt(word).text);
}

static int ParseUnusualNumber(Text *text, Span word, const char *what, double *value) {
  const Readings readings = ReadBothWays(word);
  char mark = readings.by_point ? '.' : ',';
  if (!readings.by_point && !readings.by_comma) return RefuseWord(text, word, what);
  if (readings.by_point != readings.by_comma)
    TRY(LearnMark(text, word, mark, mark == '.' ? readings.has_comma : readings.has_point));
  else if (readings.has_point || readings.has_comma)
    TRY(WeighMark(text, word, readings.has_point ? '.' : ',', &mark));
  *value = mark == '.' ? readings.point_value : readings.comma_value;
  if (fabs(*value) <= LARGEST_NUMBER) return 0;
  return TEXT_ERROR(text, "%s of %s is beyond the limit of %g", what, Excerpt(word).text, LARGEST_NUMBER);
}

int ParseNumber(Text *text, Span word, const char *what, double *value) {
  if (ScanDecimal(word.start, text->notation.mark, value) != word.end) TRY(ParseUnusualNumber(text, word, what, value));
  if (!IsRoundedWhole(word, *value)) return 0;
  if (text->rounded.count == 0)
    text->rounded = (RoundedNumbers){.line = text->line, .what = what, .word = Excerpt(word), .value = *value};
  text->rounded.count++;
  return 0;
}

int RefuseNegative(const Text *text, const char *what, double value) {
  return value < 0 ? TEXT_ERROR(text, "%s must not be negative, but is %.15g", what, value) : 0;
}

int ReadAnyNumber(Text *text, const char *what, double *value) {
  return ParseNumber(text, Unquote(TakeWord(text)), what, value);
}

int ReadAnyWhole(Text *text, const char *what, int64_t *value) {
  const Span word = Unquote(TakeWord(text));
  double number = 0;
  TRY(ParseNumber(text, word, what, &number));
  TRY(RefuseNegative(text, what, number));
  if (number != floor(number)) return TEXT_ERROR(text, "%s must be a whole number, not '%s'", what, Excerpt(word).text);
  if (number > EXACT_WHOLE_LIMIT) return TEXT_ERROR(text, "%s of %s is too large", what, Excerpt(word).text);
  *value = (int64_t)number;
  return 0;
}
