/* Tells a format by the shape of the first three lines that have words. */
#include "io/text/formats.h"

/* Enough to tell the formats apart: their headers take at most two lines, of at most three words. */
enum { SHAPE_LINES = 3, SHAPE_WORDS = 4 };

typedef struct {
  int words;    /* up to SHAPE_WORDS; 0 past the end */
  bool numeric; /* the first word is a number */
  bool typed;   /* "n m int" or "n m float" */
  bool sized;   /* "n 100", as in Pisinger's files */
  bool comma;   /* the first word has one */
  int64_t line;
  ShortText start;
} Shape;

static Shape NextShape(Text *text, bool first) {
  if (!NextContent(text)) return (Shape){0};
  if (first) NoticeCommas(text);
  Shape shape = {.line = text->line, .start = Excerpt(Trim((Span){text->at, text->end}))};
  for (; shape.words < SHAPE_WORDS; shape.words++) {
    const Span word = TakeWord(text);
    if (IsEmpty(word)) break;
    if (shape.words == 0) {
      shape.numeric = LooksLikeNumber(Unquote(word));
      shape.sized = Equals(word, "n");
      shape.comma = memchr(word.start, ',', Length(word));
    }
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

int DetectFormat(Text *text, Format *format) {
  if (HasMtxBanner(text)) {
    *format = FORMAT_MTX;
    return 0;
  }
  TextRewind(text);
  Shape shapes[SHAPE_LINES] = {0};
  for (int k = 0; k < SHAPE_LINES && !shapes[0].typed; k++) shapes[k] = NextShape(text, k == 0);
  *format = FormatOfShapes(shapes);
  const int numeric_lines = shapes[0].numeric + shapes[1].numeric + shapes[2].numeric;
  if (*format != FORMAT_AUTO && (shapes[0].typed || shapes[1].sized || numeric_lines > 1)) return 0;
  /* A title may have any shape, so a header below it counts for more. */
  TextRewind(text);
  if (HasCsvHeader(text)) *format = FORMAT_CSV;
  if (*format != FORMAT_AUTO) return 0;
  if (shapes[0].words == 0) return TEXT_ERROR(text, "the file is empty");
  return TEXT_ERROR_AT(
      text, shapes[0].line,
      "cannot tell the format of a file that starts with '%s'; --format names it, and --columns a table's columns",
      shapes[0].start.text);
}
