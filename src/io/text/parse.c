/* Opens an instance's text, chooses its format, and runs that format's parser. */
#include "io/text/formats.h"

static int (*const parsers[])(Text *, Listing *) = {[FORMAT_EDGES] = ParseEdges,
                                                    [FORMAT_TRIANGLE] = ParseTriangle,
                                                    [FORMAT_LINEAR] = ParseLinear,
                                                    [FORMAT_CSV] = ParseCsv,
                                                    [FORMAT_MTX] = ParseMtx,
                                                    [FORMAT_GRAPH] = ParseGraph,
                                                    [FORMAT_DIVERSITY] = ParseDiversity,
                                                    [FORMAT_LP] = ParseLp,
                                                    [FORMAT_QPLIB] = ParseQplib};

static int ChooseFormat(Text *text, Listing *listing) {
  const SqkOptions *options = listing->options;
  Format *format = &listing->findings.format;
  *format = options->format;
  if (*format == FORMAT_AUTO && options->columns) *format = FORMAT_CSV;
  if (*format != FORMAT_AUTO) return 0;
  text->previewing = true;
  const int code = DetectFormat(text, listing);
  TextRewind(text);
  text->previewing = false;
  if (!code || text->failure || (!options->pairs && !options->weights)) return code;
  /* The second file shows what was meant, and that format's parser can say what is wrong. */
  *format = options->pairs ? FORMAT_CSV : FORMAT_MTX;
  return 0;
}

int CheckOptionsApply(const char *path, Format format, const SqkOptions *options) {
  const char *idle = NULL;
  if (options->pairs && format != FORMAT_CSV) idle = "pairs";
  if (options->weights && format != FORMAT_MTX && format != FORMAT_GRAPH) idle = "weights";
  if (options->instance && format != FORMAT_LINEAR) idle = "instance";
  if (options->columns && format != FORMAT_CSV) idle = "columns";
  if (options->pair_columns && !options->pairs) return BAD_INPUT("%s: --pair-columns needs --pairs", path);
  return idle ? BAD_INPUT("%s: --%s does not apply to the format %s", path, idle, FormatName(format)) : 0;
}

const char *FormatName(Format format) {
  static const char *const names[] = {
      [FORMAT_EDGES] = "edges", [FORMAT_TRIANGLE] = "triangle", [FORMAT_LINEAR] = "linear",       [FORMAT_CSV] = "csv",
      [FORMAT_MTX] = "mtx",     [FORMAT_GRAPH] = "graph",       [FORMAT_DIVERSITY] = "diversity", [FORMAT_LP] = "lp",
      [FORMAT_QPLIB] = "qplib", [FORMAT_HDF5] = "hdf5"};
  return names[format];
}

int ParseInstance(const char *path, Listing *listing) {
  const SqkOptions *options = listing->options;
  Findings *findings = &listing->findings;
  *findings = (Findings){.repeats = options->repeats};
  SCOPED_TEXT(text);
  TRY(TextOpen(&text, path, options));
  TRY(ChooseFormat(&text, listing));
  TRY(CheckOptionsApply(path, findings->format, options));
  TRY(parsers[findings->format](&text, listing));
  return FinishText(listing, &text);
}
