/* libFuzzer harness for the text parsers. SQK_FUZZ_FORMAT names the format.
 *
 * An input is a file, then perhaps a form feed and a second file (the pairs or the weights; it is also read as a
 * selection and as conflicts), then perhaps another form feed and a config file. Each input is parsed with the format
 * named and with the format detected. Beyond the sanitizers' checks, whatever a parser accepts must be a valid
 * instance, and every refusal must name its file. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "core/limits.h"
#include "io/text/config.h"
#include "io/text/conflicts.h"
#include "io/text/listing.h"
#include "io/text/selection.h"

#define REQUIRE(condition) \
  ((condition) ? (void)0 : (fprintf(stderr, "not true: %s; last message: %s\n", #condition, ErrorMessage()), abort()))

enum { INSTANCE, COMPANION, CONFIG, FILE_COUNT };
/* Stands in for the memory. */
enum { MOST_ITEMS = 100000 };
static const char path_prefix[] = "/proc/self/fd/";

static const char *format_name;
/* Held open, so that iconv does not load and unload its modules for every input. */
static iconv_t volatile decoders[3];
static struct {
  int descriptor;
  char path[32];
} files[FILE_COUNT];

int LLVMFuzzerInitialize(int *argc, char ***argv) {
  (void)argc, (void)argv;
  format_name = getenv("SQK_FUZZ_FORMAT");
  REQUIRE(format_name);
  for (int k = 0; k < FILE_COUNT; k++) {
    files[k].descriptor = memfd_create("input", 0);
    REQUIRE(files[k].descriptor >= 0);
    snprintf(files[k].path, sizeof files[k].path, "%s%d", path_prefix, files[k].descriptor);
  }
  decoders[0] = OpenDecoder("WINDOWS-1252");
  decoders[1] = OpenDecoder("UTF-16LE");
  decoders[2] = OpenDecoder("UTF-32LE");
  return 0;
}

static void WriteFiles(Span input) {
  for (int k = 0; k < FILE_COUNT; k++) {
    const char *feed = memchr(input.start, '\f', Length(input));
    const Span part = {input.start, feed ? feed : input.end};
    REQUIRE(ftruncate(files[k].descriptor, 0) == 0);
    REQUIRE(pwrite(files[k].descriptor, part.start, Length(part), 0) == (ssize_t)Length(part));
    input.start = feed ? feed + 1 : input.end;
  }
}

static int Begin(void *context, int64_t items, int64_t profits) {
  int64_t *begun = context;
  REQUIRE(*begun == 0 && items > 0 && items <= MAX_ITEMS && profits >= 0);
  *begun = items;
  return items <= MOST_ITEMS ? 0 : BAD_INPUT("too many items");
}

static int Add(void *context, int64_t i, int64_t j, double profit, int64_t line) {
  const int64_t items = *(int64_t *)context;
  REQUIRE(i >= 0 && i < items && j >= 0 && j < items && fabs(profit) <= 2 * LARGEST_NUMBER && line >= 0);
  return 0;
}

static bool IsUtf8(const char *text) { return ValidLength(SpanOf(text)) == strlen(text); }

/* True if there was no error. */
static bool CheckOutcome(int code) {
  REQUIRE(code == 0 || (code == ERROR_INPUT && StartsWith(SpanOf(ErrorMessage()), path_prefix)));
  return code == 0;
}

static void CheckConstraints(const Constraints *constraints, int64_t items) {
  REQUIRE(fabs(constraints->constant) <= LARGEST_NUMBER && constraints->conflict_count % 2 == 0);
  REQUIRE(!constraints->counted || (constraints->least >= 0 && constraints->most <= items));
  for (int64_t i = 0; i < items; i++) REQUIRE(DemandOn(constraints, i) <= (DEMAND_INCLUDE | DEMAND_EXCLUDE));
  int64_t previous = -1;
  for (int64_t k = 0; k < constraints->conflict_count; k++) {
    const Conflict conflict = constraints->conflicts[k];
    REQUIRE(conflict.item != conflict.partner && conflict.item < items && conflict.partner < items);
    const int64_t place = conflict.item * items + conflict.partner;
    REQUIRE(conflict.partner >= 0 && place > previous);
    previous = place;
  }
}

static void ParseAsConflicts(const Listing *listing) {
  SqkOptions options = *listing->options;
  options.conflicts = files[COMPANION].path;
  Directory directory;
  REQUIRE(DirectoryOf(listing->pool, listing->items, listing->names, &directory) == 0);
  ConstraintList list = {.pool = listing->pool, .items = listing->items};
  if (!CheckOutcome(ParseConflicts(&options, &directory, &list))) return;
  FinishConstraints(&list);
  CheckConstraints(&list.constraints, listing->items);
}

static void CheckListing(const Listing *listing, int64_t begun) {
  REQUIRE(begun > 0 && listing->items == begun);
  for (int64_t i = 0; i < listing->items; i++) {
    REQUIRE(listing->weights[i] >= 0 && listing->weights[i] <= LARGEST_NUMBER);
    if (listing->names) REQUIRE(*listing->names[i] && IsUtf8(listing->names[i]) && !strchr(listing->names[i], '\n'));
  }
  for (int64_t k = 0; k < listing->findings.capacity_count; k++)
    REQUIRE(listing->capacities[k] >= 0 && listing->capacities[k] <= LARGEST_NUMBER);
  REQUIRE(IsUtf8(listing->findings.details));
  const Notices *notices = listing->notices;
  for (int64_t at = 0; at < notices->bytes; at += (int64_t)strlen(notices->letters + at) + 1)
    REQUIRE(IsUtf8(notices->letters + at) && !strchr(notices->letters + at, '\n'));
}

static void Parse(const SqkOptions *options) {
  SCOPED_POOL(pool);
  int64_t begun = 0;
  Notices notices = {.pool = &pool};
  Listing listing = {.options = options, .sink = {&begun, Begin, Add}, .pool = &pool, .notices = &notices};
  if (!CheckOutcome(ParseInstance(files[INSTANCE].path, &listing))) return;
  CheckListing(&listing, begun);
  CheckConstraints(&listing.constraints, listing.items);
  ParseAsConflicts(&listing);
  uint8_t *chosen;
  REQUIRE(ALLOCATE(&pool, listing.items, chosen) == 0);
  CheckOutcome(ParseSelection(files[COMPANION].path, listing.items, listing.names, chosen));
}

/* Wherever the fast path takes a number, it must give strtod's bits. */
static void CompareDecimals(Span input) {
  char *text = strndup(input.start, Length(input));
  REQUIRE(text);
  for (const char *at = text; *at;) {
    double value;
    const char *end = ScanDecimal(at, '.', &value);
    if (end && IsBlank(*end)) REQUIRE(value == strtod(at, NULL));
    at = end ? end : at + 1;
  }
  free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const Span input = {(const char *)data, (const char *)data + size};
  CompareDecimals(input);
  WriteFiles(input);
  SqkOptions options = *OptionsOrDefaults(NULL);
  CheckOutcome(ReadConfig(&options, files[CONFIG].path));
  /* The input must not choose which files are opened. */
  REQUIRE(OptionsSet(&options, "format", format_name) == 0);
  options.pairs = options.format == FORMAT_CSV ? files[COMPANION].path : NULL;
  const bool takes_weights = options.format == FORMAT_MTX || options.format == FORMAT_GRAPH;
  const bool has_companion = lseek(files[COMPANION].descriptor, 0, SEEK_END) > 0;
  options.weights = takes_weights && has_companion ? files[COMPANION].path : NULL;
  if (options.encoding && strcmp(options.encoding, "windows-1252") != 0) options.encoding = NULL;
  Parse(&options);
  options.format = FORMAT_AUTO;
  Parse(&options);
  PoolEmpty(&options.pool);
  return 0;
}
