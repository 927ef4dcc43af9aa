/* From a path to its parser. */
#include "io/text/formats.h"

static int (*const parsers[])(Text *, Listing *) = {
    [FORMAT_EDGES] = ParseEdges, [FORMAT_TRIANGLE] = ParseTriangle, [FORMAT_LINEAR] = ParseLinear};

int ParseInstance(const char *path, Listing *listing) {
  const SqkOptions *options = listing->options;
  Findings *findings = &listing->findings;
  *findings = (Findings){.format = options->format, .repeats = options->repeats};
  SCOPED_TEXT(text);
  TRY(TextOpen(&text, path, options));
  if (findings->format == FORMAT_AUTO) {
    text.previewing = true;
    TRY(DetectFormat(&text, options, &findings->format));
    TextRewind(&text);
    text.previewing = false;
  }
  if (findings->format > FORMAT_LINEAR) return BAD_INPUT("%s: this format cannot be read", path);
  TRY(parsers[findings->format](&text, listing));
  return FinishText(listing, &text);
}
