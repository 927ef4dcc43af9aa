/* Tells a format by the shape of the first three lines that have words, and where that leaves a doubt by more lines. */
#include "io/text/formats.h"
#include "io/text/graph_lines.h"

/* Enough to tell the formats apart: their headers take at most two lines, of at most three words. */
enum { SHAPE_LINES = 3, SHAPE_WORDS = 4 };
/* A diversity instance that chooses more items has over 50 million lines, and needs --format. */
enum { LARGEST_DETECTED_CHOICE = 10000 };

typedef struct {
  int words;         /* up to SHAPE_WORDS; 0 past the end */
  bool numeric;      /* the first word is a number */
  bool typed;        /* "n m int" or "n m float" */
  bool sized;        /* "n 100", as in Pisinger's files */
  bool comma;        /* the first word has one */
  bool delimited;    /* the line has a spreadsheet's delimiter */
  int64_t wholes[2]; /* the first two words, or -1 where they are no whole numbers */
  int64_t line;
  ShortText start;
} Shape;

static Shape NextShape(Text *text, bool first) {
  if (!NextContent(text)) return (Shape){0};
  if (first) NoticeCommas(text);
  Shape shape = {.line = text->line, .start = Excerpt(Trim((Span){text->at, text->end}))};
  shape.delimited = FirstDelimiter((Span){text->at, text->end}, ",;\t|") != ' ';
  for (; shape.words < SHAPE_WORDS; shape.words++) {
    const Span word = TakeWord(text);
    if (IsEmpty(word)) break;
    if (shape.words == 0) {
      shape.numeric = LooksLikeNumber(Unquote(word));
      shape.sized = Equals(word, "n");
      shape.comma = memchr(word.start, ',', Length(word));
    }
    if (shape.words < 2) shape.wholes[shape.words] = WholeOf(word);
    if (shape.words == 2) shape.typed = IsNumberType(word);
  }
  shape.sized = shape.sized && shape.words == 2;
  return shape;
}

/* Only what is needed to tell the formats apart, so that a faulty file reaches the parser that can name its fault. */
static Format FormatOfShapes(const Shape *shapes) {
  const Shape first = shapes[0], second = shapes[1];
  if (first.typed) return FORMAT_EDGES;
  if (!first.numeric && second.sized) return FORMAT_LINEAR;
  /* One of these two would be the number of items, so "2.5,3" over "6,5" is a table without a header. */
  if (first.words == 1 && first.comma && second.comma) return FORMAT_AUTO;
  if (first.numeric && first.words == 1 && second.words <= 1)
    return shapes[2].words == 2 || shapes[2].words == 0 ? FORMAT_LINEAR : FORMAT_TRIANGLE;
  if (first.numeric && first.words == 2 && second.words != 1) return second.words > 2 ? FORMAT_EDGES : FORMAT_LINEAR;
  return second.numeric && second.words == 1 ? FORMAT_TRIANGLE : FORMAT_AUTO;
}

/* The layouts that start with n alone, and go on with several numbers. */
static Format FormatUnderCount(const Shape *shapes) {
  const int64_t items = shapes[0].wholes[0];
  if (shapes[0].words != 1 || items < 0 || !shapes[1].numeric) return FORMAT_AUTO;
  if (shapes[1].words == 3 && (shapes[2].words == 3 || items == 1)) return FORMAT_LINEAR;
  const bool own_profits = shapes[1].words == SHAPE_WORDS || shapes[1].words == items;
  return own_profits ? FORMAT_TRIANGLE : FORMAT_AUTO;
}

/* "n k" over lines of three words looks like "n m", but an edge list has its weights after m of them. */
static bool IsDiversity(Text *text, Shape first) {
  const int64_t items = first.wholes[0];
  const int64_t wanted = first.wholes[1];
  if (first.typed || wanted < 0 || wanted > items || wanted > LARGEST_DETECTED_CHOICE || items > MAX_ITEMS)
    return false;
  /* With three items, the weights and the capacities may have three words too. */
  const int64_t most_in_edge_list = wanted + 2;
  TextRewind(text);
  NextShape(text, true);
  int64_t lines = 0;
  for (; NextContent(text); lines++) {
    if (CountWords(text, SHAPE_WORDS) != 3) return false;
    if (lines == most_in_edge_list) return true;
  }
  return lines == items * (items - 1) / 2 && !(items == 3 && lines == most_in_edge_list);
}

/* Sets the format if the file is a graph, and warns unless the file says so itself. */
static int DetectGraph(Text *text, Listing *listing, int64_t line) {
  TextRewind(text);
  const GraphSign sign = FindGraphSign(text, listing->options);
  if (sign == GRAPH_UNLIKELY) return 0;
  listing->findings.format = FORMAT_GRAPH;
  if (sign == GRAPH_CERTAIN) return 0;
  return WARN_AT(listing, text, line, "each line is read as an edge, which --format graph confirms; %s",
                 "if the file is a table without a header, --columns names its columns");
}

/* For a file whose first lines are plainly numbers. */
static int RefineNumeric(Text *text, Listing *listing, const Shape *shapes) {
  Format *format = &listing->findings.format;
  if (*format == FORMAT_EDGES && !listing->options->recount && IsDiversity(text, shapes[0])) *format = FORMAT_DIVERSITY;
  const bool two_columns = *format == FORMAT_LINEAR && shapes[0].numeric && shapes[0].words == 2;
  return two_columns ? DetectGraph(text, listing, shapes[0].line) : 0;
}

/* A title may have any shape, so a header below it counts for more than the shapes. */
static int RefineWordy(Text *text, Listing *listing, const Shape *shapes) {
  Format *format = &listing->findings.format;
  const Format by_shapes = *format;
  *format = FORMAT_AUTO;
  TextRewind(text);
  const HeaderSign header = FindCsvHeader(text, listing->options);
  TextRewind(text);
  if (header == HEADER_COMPLETE)
    *format = FORMAT_CSV;
  else if (StartsAsLp(text))
    *format = FORMAT_LP;
  else
    TRY(DetectGraph(text, listing, shapes[0].line));
  if (*format == FORMAT_AUTO) *format = FormatUnderCount(shapes);
  if (*format != FORMAT_AUTO) return 0;
  /* A table's parser can say what its header lacks. */
  const bool delimited = by_shapes == FORMAT_AUTO && shapes[0].delimited && shapes[1].delimited;
  *format = header == HEADER_PARTIAL || delimited ? FORMAT_CSV : by_shapes;
  return 0;
}

static int RefuseShapes(const Text *text, const Shape *shapes) {
  if (shapes[0].words == 0) return TEXT_ERROR(text, "the file is empty");
  const bool has_columns = shapes[0].words > 1 && shapes[0].words == shapes[1].words;
  const char *hint = has_columns ? "if it is a table, --columns names its columns, and if a graph, give --format graph"
                                 : "with --format NAME, sqk says what that format's reader misses";
  return TEXT_ERROR_AT(text, shapes[0].line, "cannot tell the format of a file that starts with '%s'; %s",
                       shapes[0].start.text, hint);
}

int DetectFormat(Text *text, Listing *listing) {
  Format *format = &listing->findings.format;
  *format = FORMAT_MTX;
  if (HasMtxBanner(text)) return 0;
  TextRewind(text);
  *format = FORMAT_QPLIB;
  if (StartsAsQplib(text)) return 0;
  TextRewind(text);
  Shape shapes[SHAPE_LINES] = {0};
  for (int k = 0; k < SHAPE_LINES && !shapes[0].typed; k++) shapes[k] = NextShape(text, k == 0);
  *format = FormatOfShapes(shapes);
  const int numeric_lines = shapes[0].numeric + shapes[1].numeric + shapes[2].numeric;
  const bool numeric = *format != FORMAT_AUTO && (shapes[0].typed || shapes[1].sized || numeric_lines > 1);
  TRY(numeric ? RefineNumeric(text, listing, shapes) : RefineWordy(text, listing, shapes));
  return *format == FORMAT_AUTO ? RefuseShapes(text, shapes) : 0;
}
