/* Takes the currency and the accountant's brackets off a number. */
#include "io/text/amount.h"

#include <utf8proc.h>

/* Any other letters might be a unit or a multiplier, as in 5 MIO, and are refused. */
static const char *const currency_words[] = {
    "USD", "EUR", "GBP", "CHF", "JPY", "CNY", "CAD", "AUD", "NZD", "INR", "BRL", "MXN", "SEK", "NOK", "DKK", "PLN",
    "CZK", "HUF", "ZAR", "kr.", "kr",  "zł",  "Kč",  "US$", "CA$", "A$",  "NZ$", "HK$", "MX$", "R$",  NULL};

typedef struct {
  Span number, currency;
  bool negative;
  bool currency_first;
} Amount;

/* The length of the currency that the span starts with; else 0. */
static size_t CurrencyLength(Span span) {
  for (const char *const *word = currency_words; *word; word++)
    if (StartsWith(span, *word)) return strlen(*word);
  utf8proc_int32_t letter;
  const utf8proc_ssize_t length =
      utf8proc_iterate((const utf8proc_uint8_t *)span.start, (utf8proc_ssize_t)Length(span), &letter);
  return length > 0 && utf8proc_category(letter) == UTF8PROC_CATEGORY_SC ? (size_t)length : 0;
}

static void TakeCurrency(Amount *amount) {
  enum { LONGEST_CURRENCY = 4 }; /* in bytes: one character, or one of the words */
  const Span rest = amount->number;
  if (!IsEmpty(amount->currency) || IsEmpty(rest)) return;
  const size_t front = CurrencyLength(rest);
  if (front > 0) {
    amount->currency = (Span){rest.start, rest.start + front};
    amount->number = Trim((Span){rest.start + front, rest.end});
    amount->currency_first = true;
    return;
  }
  for (size_t length = LONGEST_CURRENCY; length > 0; length--) {
    if (length >= Length(rest) || CurrencyLength((Span){rest.end - length, rest.end}) != length) continue;
    amount->currency = (Span){rest.end - length, rest.end};
    amount->number = Trim((Span){rest.start, rest.end - length});
    return;
  }
}

static void TakeNegation(Amount *amount) {
  Span rest = amount->number;
  if (amount->negative || Length(rest) < 2) return;
  if (*rest.start == '(' && rest.end[-1] == ')')
    rest = (Span){rest.start + 1, rest.end - 1};
  else if (!SkipPrefix(&rest, "-") && !SkipPrefix(&rest, u8"\u2212"))
    return;
  amount->negative = true;
  amount->number = Trim(rest);
}

/* The sign may stand outside the currency or inside: -$5, $-5, ($5), $(5). False if no number is left. */
static bool SplitAmount(Span cell, Amount *amount) {
  *amount = (Amount){.number = cell, .currency = SpanOf("")};
  TakeNegation(amount);
  TakeCurrency(amount);
  TakeNegation(amount);
  TakeCurrency(amount);
  /* The accounting format shows 0 as a dash. */
  if (!IsEmpty(amount->currency) && Equals(amount->number, "-")) amount->number = SpanOf("0");
  const bool unsigned_number = !IsEmpty(amount->number) && strchr("0123456789.,", *amount->number.start);
  return unsigned_number && LooksLikeNumber(amount->number);
}

bool LooksLikeAmount(Span cell) {
  Amount amount;
  return LooksLikeNumber(cell) || SplitAmount(cell, &amount);
}

/* Nobody writes $160,000 for 160, and where the comma is the decimal mark, tables have semicolons. */
static void LearnFromCurrency(Text *text, const Amount *amount) {
  Notation *notation = &text->notation;
  const Span number = amount->number;
  const char *comma = memrchr(number.start, ',', Length(number));
  const bool ends_in_group = comma && number.end - comma == sizeof ",000" - 1 && *number.start != '0';
  if (!amount->currency_first || !ends_in_group || notation->doubts_points || notation->mark == ',') return;
  notation->mark = '.';
  notation->groups = true;
}

static int CheckCurrency(const Text *text, const Amount *amount, ShortText *currency) {
  if (IsEmpty(amount->currency)) return 0;
  if (!*currency->text) *currency = Excerpt(amount->currency);
  if (Equals(amount->currency, currency->text)) return 0;
  return TEXT_ERROR(text, "this column has amounts in both %s and %s; convert them to one currency", currency->text,
                    Excerpt(amount->currency).text);
}

/* Whether the cell starts and ends with a digit, as nearly all do. It is then spared the search for a currency. */
static bool IsPlain(Span cell) {
  SkipPrefix(&cell, "-");
  return IsEmpty(cell) || (IsDigit(*cell.start) && IsDigit(cell.end[-1]));
}

int ParseAmount(Text *text, Span cell, const char *what, ShortText *currency, double *value) {
  Amount amount;
  if (IsPlain(cell) || !SplitAmount(cell, &amount)) return ParseNumber(text, cell, what, value);
  TRY(CheckCurrency(text, &amount, currency));
  LearnFromCurrency(text, &amount);
  /* €1.200 is more likely 1200 than a price to three places, whatever the delimiter. */
  const bool doubted = text->notation.doubts_points;
  text->notation.doubts_points = doubted || !IsEmpty(amount.currency);
  const int code = ParseNumber(text, amount.number, what, value);
  text->notation.doubts_points = doubted;
  if (!code && amount.negative) *value = -*value;
  return code;
}
