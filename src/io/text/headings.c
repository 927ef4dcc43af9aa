/* Reduces a heading to its key, and looks that up in lists of synonyms. */
#include "io/text/headings.h"

#include <ctype.h>

static const char *const item_words[] = {"item", "project", "name",   "id",         "label",  "product",
                                         "task", "asset",   "object", "feature",    "option", "candidate",
                                         "node", "vertex",  "nodeid", "initiative", NULL};
/* These follow a word for an item: "Project name", "Project A". */
static const char *const item_endings[] = {"", "s", "name", "id", NULL};
static const char *const first_endings[] = {"1", "a", NULL};
static const char *const second_endings[] = {"2", "b", NULL};

static const struct {
  unsigned meaning;
  const char *const *words;
} synonyms[] = {
    {MEANS_FIRST_ITEM, (const char *const[]){"first", "from", "source", "fromnodeid", "a", "i", "u", NULL}},
    {MEANS_SECOND_ITEM, (const char *const[]){"second", "to", "target", "tonodeid", "b", "j", "v", NULL}},
    {MEANS_SIZE, (const char *const[]){"weight", "size", "mass", "volume", "effort", "hour", "duration", NULL}},
    {MEANS_COST, (const char *const[]){"cost", "price", "expense", "investment", "capex", "spend", "budget", NULL}},
    {MEANS_PROFIT, (const char *const[]){"profit", "value", "benefit", "gain", "utility", "payoff", "reward", "return",
                                         "revenue", "score", "npv", NULL}},
    {MEANS_PAIR_PROFIT,
     (const char *const[]){"synergy", "synergies", "bonus", "interaction", "distance", "similarity", "weight", NULL}}};

Span BareField(Span field) {
  SkipPrefix(&field, "#");
  return Unquote(Trim(field));
}

ShortText KeyOf(Span field) {
  ShortText key = {""};
  size_t length = 0;
  field = BareField(field);
  while (!IsEmpty(field) && !strchr("([", *field.start)) {
    const size_t blank = *field.start == '_' || *field.start == '-' ? 1 : BlankLength(field);
    field.start += blank;
    if (blank) continue;
    if (length + 1 == sizeof key.text) return (ShortText){""};
    key.text[length] = (char)tolower((unsigned char)*field.start);
    length++;
    field.start++;
  }
  return key;
}

static bool IsWordOrPlural(Span key, const char *word) {
  return SkipPrefix(&key, word) && (IsEmpty(key) || Equals(key, "s"));
}

bool HasKey(Span field, const char *key) { return IsWordOrPlural(SpanOf(KeyOf(field).text), key); }

static unsigned ItemMeanings(Span key) {
  unsigned meanings = 0;
  for (const char *const *word = item_words; *word; word++) {
    Span ending = key;
    if (!SkipPrefix(&ending, *word)) continue;
    if (IsOneOf(ending, item_endings)) meanings |= MEANS_ITEM;
    if (IsOneOf(ending, first_endings)) meanings |= MEANS_FIRST_ITEM;
    if (IsOneOf(ending, second_endings)) meanings |= MEANS_SECOND_ITEM;
  }
  return meanings;
}

unsigned MeaningsOf(Span field) {
  const ShortText letters = KeyOf(field);
  const Span key = SpanOf(letters.text);
  if (IsEmpty(key) || IsDigit(*key.start)) return 0; /* spares a table of numbers the search */
  unsigned meanings = ItemMeanings(key);
  for (size_t k = 0; k < sizeof synonyms / sizeof *synonyms; k++)
    for (const char *const *word = synonyms[k].words; *word; word++)
      if (IsWordOrPlural(key, *word)) meanings |= synonyms[k].meaning;
  return meanings;
}

bool HeadsPair(Span first, Span second) {
  const unsigned both = MEANS_FIRST_ITEM | MEANS_SECOND_ITEM;
  return ((MeaningsOf(first) | MeaningsOf(second)) & both) == both;
}
