/* Parses Matrix Market, holding C itself: the objective is x'Cx. --weights has the n weights, or all are 1. */
#include "io/text/formats.h"

static const char banner[] = "%%MatrixMarket";

typedef struct {
  bool coordinate, pattern, symmetric;
  int64_t rows, columns, entries;
} Header;

bool HasMtxBanner(Text *text) {
  while (NextLine(text)) {
    Span line = Trim((Span){text->at, text->end});
    if (SkipPrefix(&line, banner) || SkipPrefix(&line, banner + 1)) {
      text->at = line.start;
      return true;
    }
    if (HasWord(text)) break;
  }
  return false;
}

/* Takes one of the banner's words, and gives its place among the choices. */
static int ReadChoice(Text *text, const char *const *choices, const char *phrase, int *choice) {
  const Span word = TakeWord(text);
  for (int k = 0; choices[k]; k++) {
    *choice = k;
    if (Equals(word, choices[k])) return 0;
  }
  return TEXT_ERROR(text, "the banner has '%s' where sqk takes %s", Excerpt(word).text, phrase);
}

/* From just after the banner's first word. */
static int ReadHeader(Text *text, Header *header) {
  int object, layout, field, symmetry;
  TRY(ReadChoice(text, (const char *[]){"matrix", NULL}, "matrix", &object));
  TRY(ReadChoice(text, (const char *[]){"array", "coordinate", NULL}, "coordinate or array", &layout));
  TRY(ReadChoice(text, (const char *[]){"pattern", "real", "double", "integer", "unsigned-integer", NULL},
                 "real, integer or pattern", &field));
  TRY(ReadChoice(text, (const char *[]){"general", "symmetric", "hermitian", NULL}, "general or symmetric", &symmetry));
  *header = (Header){.coordinate = layout > 0, .pattern = field == 0, .symmetric = symmetry > 0};
  if (header->pattern && !header->coordinate) return TEXT_ERROR(text, "an array cannot be a pattern");
  TRY(ExpectLine(text, "the matrix's size"));
  NoticeCommas(text);
  TRY(ReadWhole(text, "the number of rows", &header->rows));
  TRY(ReadWhole(text, "the number of columns", &header->columns));
  if (header->coordinate) TRY(ReadWhole(text, "the number of entries", &header->entries));
  return EndLine(text, "the matrix's size");
}

/* Stops at the first weight, past a column's name or the header of a Matrix Market vector. */
static int SkipWeightsHeader(Text *text) {
  if (HasMtxBanner(text)) {
    Header header;
    TRY(ReadHeader(text, &header));
    return header.coordinate ? TEXT_ERROR(text, "weights in Matrix Market must be an array, not coordinates") : 0;
  }
  const Span line = Unquote(Trim((Span){text->at, text->end}));
  if (Equals(line, "weight") || Equals(line, "weights")) text->at = text->end;
  return 0;
}

static int ReadWeights(Listing *listing, int64_t items) {
  SCOPED_TEXT(text);
  TRY(TextOpen(&text, listing->options->weights, listing->options));
  TRY(SkipWeightsHeader(&text));
  while (HasWord(&text) || NextContent(&text)) {
    if (listing->items == items) return TEXT_ERROR(&text, "more weights than the matrix's %" PRId64 " rows", items);
    TRY(ReadWeight(listing, &text));
  }
  if (listing->items < items)
    return TEXT_ERROR(&text, "the file ends after %" PRId64 " weights, but the matrix has %" PRId64 " rows",
                      listing->items, items);
  return FinishText(listing, &text);
}

/* A pattern is a graph, and a count needs no weights. With any other matrix they may have been forgotten. */
static int AssumeWeights(Listing *listing, const Text *text, Header header) {
  TRY(UseUnitWeights(listing, header.rows));
  if (header.pattern || listing->options->count.given) return 0;
  return Warn(listing->notices, "%s: all weights are 1; --weights names a file of others", text->path);
}

/* A symmetric file lists one of the two entries that make up a pair's profit. */
static int AddEntry(const Listing *listing, Header header, int64_t i, int64_t j, double value, int64_t line) {
  return AddProfit(listing, i, j, header.symmetric && i != j ? 2 * value : value, line);
}

static int ReadCoordinates(Text *text, Listing *listing, Header header) {
  const Numbering numbering = ChooseNumbering(listing, header.rows, 1);
  const bool recount = listing->options->recount;
  int64_t found = 0;
  while (NextContent(text)) {
    if (found == header.entries && !recount)
      return TEXT_ERROR(text, "more than the %" PRId64 " entries that the header promises" RECOUNT_HINT, found);
    int64_t i, j;
    double value = 1;
    TRY(ReadIndex(text, numbering, &i));
    TRY(ReadIndex(text, numbering, &j));
    if (!header.pattern) TRY(ReadNumber(text, "an entry", &value));
    TRY(EndLine(text, "the entry"));
    TRY(AddEntry(listing, header, i, j, value, text->line));
    found++;
  }
  if (found == header.entries || recount) return 0;
  return TEXT_ERROR(text,
                    "the file ends after %" PRId64 " of the %" PRId64 " entries that the header promises" RECOUNT_HINT,
                    found, header.entries);
}

/* Column by column; of a symmetric matrix, from the diagonal down. */
static int ReadArray(Text *text, const Listing *listing, Header header) {
  for (int64_t j = 0; j < header.rows; j++) {
    for (int64_t i = header.symmetric ? j : 0; i < header.rows; i++) {
      double value;
      if (!HasWord(text)) TRY(ExpectLine(text, "the array's last entry"));
      TRY(ReadNumber(text, "an entry", &value));
      if (value != 0) TRY(AddEntry(listing, header, i, j, value, text->line));
    }
  }
  return HasWord(text) || NextContent(text) ? EndLine(text, "the array's last entry") : 0;
}

static int CheckSize(const Text *text, Header header, int64_t promised) {
  if (header.rows != header.columns)
    return TEXT_ERROR(text, "the matrix is %" PRId64 " by %" PRId64 ", not square", header.rows, header.columns);
  const double rows = (double)header.rows;
  if (header.coordinate) return CheckPromise(text, header.rows, (double)promised * (header.pattern ? 2 : 3));
  return CheckPromise(text, header.rows, header.symmetric ? rows * (rows + 1) / 2 : rows * rows);
}

int ParseMtx(Text *text, Listing *listing) {
  const SqkOptions *options = listing->options;
  Header header;
  if (!HasMtxBanner(text))
    return text->line ? TEXT_ERROR(text, "a Matrix Market file must start with %s", banner)
                      : TEXT_ERROR(text, "the file is empty");
  TRY(ReadHeader(text, &header));
  const int64_t promised = options->recount ? 0 : header.entries;
  TRY(CheckSize(text, header, promised));
  if (!header.symmetric && options->repeats == REPEATS_ONCE)
    return BAD_INPUT("%s: --repeats once does not apply to a general matrix, all of whose entries add up", text->path);
  if (!header.symmetric) listing->findings.repeats = REPEATS_ADD;
  Remark(listing->findings.details, "%s %s: a pair earns C[i][j] + C[j][i]", header.symmetric ? "symmetric" : "general",
         header.coordinate ? "coordinates" : "array");
  if (options->weights) TRY(ReadWeights(listing, header.rows));
  TRY(BeginProfits(listing, text, header.rows, promised));
  if (!options->weights) TRY(AssumeWeights(listing, text, header));
  return header.coordinate ? ReadCoordinates(text, listing, header) : ReadArray(text, listing, header);
}
