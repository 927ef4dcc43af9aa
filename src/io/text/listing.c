/* The steps that all parsers share: checking sizes, keeping weights and capacities, and noting how a file was read. */
#include "io/text/listing.h"

#include <stdarg.h>
#include <stdio.h>

#include "core/limits.h"

void Remark(char *remarks, const char *format, ...) {
  char clause[REMARK_BYTES];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(clause, sizeof clause, format, arguments);
  va_end(arguments);
  for (char *c = clause; *c; c++)
    if (IsBlank(*c)) *c = ' ';
  const size_t used = strlen(remarks);
  if (strstr(remarks, clause) || used + strlen(clause) + sizeof "; " > REMARK_BYTES) return;
  char *end = stpcpy(remarks + used, used ? "; " : "");
  stpcpy(end, clause);
}

int CheckPromise(const Text *text, int64_t items, double numbers) {
  if (items == 0) return TEXT_ERROR(text, "an instance needs at least one item");
  if (items > MAX_ITEMS) return TEXT_ERROR(text, "%" PRId64 " items are beyond the limit of %d", items, MAX_ITEMS);
  /* A number takes a digit and a separator. A small shortfall is left to the parser, which can name the line. */
  if (2 * numbers <= text->source.most_bytes + CHUNK_BYTES) return 0;
  return TEXT_ERROR(text, "the header promises %.15g numbers, more than the file can hold: it is wrong or cut off",
                    numbers);
}

int BeginProfits(Listing *listing, const Text *text, int64_t items, int64_t profits) {
  TRY(CheckPromise(text, items, 0));
  const int code = listing->sink.begin(listing->sink.context, items, profits);
  if (code) return code == ERROR_INPUT ? TEXT_ERROR(text, "%s", ErrorMessage()) : code;
  return RESERVE(listing->pool, items, listing->weight_room, listing->weights);
}

int AppendWeight(Listing *listing, double weight) {
  TRY(RESERVE(listing->pool, listing->items + 1, listing->weight_room, listing->weights));
  listing->weights[listing->items] = weight;
  listing->items++;
  return 0;
}

int ReadWeight(Listing *listing, Text *text) {
  double weight;
  TRY(ReadNonnegative(text, "a weight", &weight));
  return AppendWeight(listing, weight);
}

int UseUnitWeights(Listing *listing, int64_t items) {
  Remark(listing->findings.details, "all weights are 1");
  while (listing->items < items) TRY(AppendWeight(listing, 1));
  return 0;
}

int AppendCapacity(Listing *listing, const Text *text, int64_t line, double capacity) {
  enum { MAX_CAPACITIES = 1000000 }; /* every process keeps them all */
  Findings *findings = &listing->findings;
  if (findings->capacity_count == MAX_CAPACITIES)
    return TEXT_ERROR(text, "more capacities than the limit of %d", MAX_CAPACITIES);
  TRY(RESERVE(listing->pool, findings->capacity_count + 1, listing->capacity_room, listing->capacities));
  findings->capacity_line = line;
  listing->capacities[findings->capacity_count] = capacity;
  findings->capacity_count++;
  return 0;
}

int ReadCapacity(Listing *listing, Text *text) {
  double capacity;
  TRY(ReadNonnegative(text, "a capacity", &capacity));
  return AppendCapacity(listing, text, text->line, capacity);
}

void RemarkOnOptimum(Listing *listing, int64_t line, double optimum) {
  Remark(listing->findings.details, "the known optimum of %.15g on line %" PRId64 " is ignored", optimum, line);
}

int SkipOptimum(Listing *listing, Text *text) {
  double optimum;
  TRY(ReadNumber(text, "the known optimum", &optimum));
  RemarkOnOptimum(listing, text->line, optimum);
  return EndLine(text, "the known optimum");
}

int HoldProfit(HeldProfits *held, int64_t i, int64_t j, double profit, int64_t line) {
  TRY(RESERVE(held->pool, held->count + 1, held->room, held->list));
  held->list[held->count] = (HeldProfit){(int32_t)i, (int32_t)j, profit, line};
  held->count++;
  return 0;
}

int WarnOfEncoding(Listing *listing, const Text *text, Span names) {
  if (!text->guessed_encoding || IsAscii(names)) return 0;
  return Warn(listing->notices, "the names are not UTF-8 and are read as Windows-1252 (--encoding names another)");
}

static int WarnOfRounding(Listing *listing, const Text *text) {
  const RoundedNumbers *rounded = &text->rounded;
  if (rounded->count == 0) return 0;
  return WARN_AT(listing, text, rounded->line, "%s of %s " ROUNDING_NOTICE "%s", rounded->what, rounded->word.text,
                 rounded->value, CountOfRounded(rounded->count).text);
}

int FinishText(Listing *listing, Text *text) {
  TRY(TextFinish(text));
  TRY(CheckNotation(text));
  char *details = listing->findings.details;
  if (text->source.packed) Remark(details, "gzip");
  if (text->source.encoding) Remark(details, "%s", text->source.encoding);
  if (text->guessed_encoding) Remark(details, "Windows-1252");
  if (text->notation.mark == ',') Remark(details, "decimal comma");
  return WarnOfRounding(listing, text);
}

Numbering ChooseNumbering(Listing *listing, int64_t items, int64_t usual_base) {
  const int64_t given = listing->options->index_base;
  const Numbering numbering = {given < 0 ? usual_base : given, items};
  Remark(listing->findings.details, "indices from %" PRId64, numbering.base);
  return numbering;
}

int RefuseIndex(const Text *text, Numbering numbering, int64_t index) {
  const char *hint = "";
  if (numbering.base == 0 && index == numbering.items) hint = "; if the indices start at 1, give --index-base 1";
  if (numbering.base == 1 && index == 0) hint = "; if the indices start at 0, give --index-base 0";
  return TEXT_ERROR(text, "index %" PRId64 " is out of range: the items are %" PRId64 " to %" PRId64 "%s", index,
                    numbering.base, numbering.base + numbering.items - 1, hint);
}
