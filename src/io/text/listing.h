/* What a parser makes of an instance's text. Profits go to a sink as they are read; the rest, which takes space in
 * proportion to the items, stays here. Nothing in this folder communicates. */
#ifndef SQK_IO_TEXT_LISTING_H
#define SQK_IO_TEXT_LISTING_H

#include "io/text/constraint_list.h"
#include "io/text/notices.h"
#include "io/text/number.h"

typedef struct {
  void *context;
  /* Called once, before any profit. `profits` is how many are sure to follow. Refuses sizes beyond the memory. */
  int (*begin)(void *context, int64_t items, int64_t profits);
  /* The profit of a pair, or for i = j an item's own. Both items exist. */
  int (*add)(void *context, int64_t i, int64_t j, double profit, int64_t line);
} Sink;

/* Room for two dozen clauses; fixed, so that Findings can be broadcast as bytes. */
enum { REMARK_BYTES = 1024 };

/* What every process needs to know; it holds no pointer. */
typedef struct {
  Format format;
  Repeats repeats;
  int64_t capacity_count, capacity_line;
  bool unlimited; /* the file says that there is no capacity */
  char details[REMARK_BYTES];
} Findings;

/* Start from {.options = ..., .sink = ..., .pool = ..., .notices = ...}. The arrays come from that pool. */
typedef struct {
  const SqkOptions *options;
  Sink sink;
  Pool *pool;
  Notices *notices;
  int64_t items, weight_room, capacity_room;
  double *weights, *capacities;
  const char **names;
  Constraints constraints;
  Findings findings;
} Listing;

/* Tells the format unless --format names it, and parses the file and its companion. */
int ParseInstance(const char *path, Listing *listing);
/* Refuses a second file or an --instance that the format would pass over. */
int CheckOptionsApply(const char *path, Format format, const SqkOptions *options);
const char *FormatName(Format format);

/* Adds a clause to the details, if there is room. What may change the answer goes to Warn instead. */
void Remark(char *remarks, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* ---- For the parsers ---- */

/* Adds the notice "path:line: ...". */
#define WARN_AT(listing, text, line, format, ...) \
  Warn((listing)->notices, "%s:%" PRId64 ": " format, (text)->path, (int64_t)(line), __VA_ARGS__)

/* Refuses a header that promises no item, too many, or more numbers than the file has room for. */
int CheckPromise(const Text *text, int64_t items, double numbers);
int BeginProfits(Listing *listing, const Text *text, int64_t items, int64_t profits);
int AppendWeight(Listing *listing, double weight);
/* Gives all items the weight 1. Call it after BeginProfits, which checks that there is room for them. */
int UseUnitWeights(Listing *listing, int64_t items);
int AppendCapacity(Listing *listing, const Text *text, int64_t line, double capacity);
/* These take the line's next word. */
int ReadWeight(Listing *listing, Text *text);
int ReadCapacity(Listing *listing, Text *text);
/* Takes a line that has just one number, which benchmark files add: the best profit that is known. */
int SkipOptimum(Listing *listing, Text *text);
void RemarkOnOptimum(Listing *listing, int64_t line, double optimum);
/* Warns if names beyond ASCII were decoded on a guess. */
int WarnOfEncoding(Listing *listing, const Text *text, Span names);
/* Reads the text to its end, and remarks on how it was written. */
int FinishText(Listing *listing, Text *text);

static inline int AddProfit(const Listing *listing, int64_t i, int64_t j, double profit, int64_t line) {
  return listing->sink.add(listing->sink.context, i, j, profit, line);
}

/* Moves to the next line that has a word, which must exist. */
static inline int ExpectLine(Text *text, const char *what) {
  return NextContent(text) ? 0 : TEXT_ERROR(text, "the file ends before %s", what);
}

/* Profits that wait on process 0, in formats that show their number of items only at the end. Start from {.pool}. */
typedef struct {
  int32_t i, j;
  double profit;
  int64_t line;
} HeldProfit;

typedef struct {
  Pool *pool;
  HeldProfit *list;
  int64_t count, room;
} HeldProfits;

int HoldProfit(HeldProfits *held, int64_t i, int64_t j, double profit, int64_t line);

/* How a file numbers its items. */
typedef struct {
  int64_t base, items;
} Numbering;

/* `usual_base` is the format's, which --index-base overrides. */
Numbering ChooseNumbering(Listing *listing, int64_t items, int64_t usual_base);
int RefuseIndex(const Text *text, Numbering numbering, int64_t index);

/* Takes the line's next word, and gives the item counted from 0. */
static inline int ReadIndex(Text *text, Numbering numbering, int64_t *item) {
  TRY(ReadWhole(text, "an index", item));
  *item -= numbering.base;
  return *item >= 0 && *item < numbering.items ? 0 : RefuseIndex(text, numbering, *item + numbering.base);
}

#endif
