/* Splits a graph's lines, and tells from the first of them whether a file is a graph. */
#include "io/text/graph_lines.h"

#include "io/text/amount.h"
#include "io/text/headings.h"

enum { LABELS = 2, MOST_FIELDS = 3 };
/* Enough to tell a graph from the formats that start like one, and little to keep in memory. */
enum { SURVEYED_LINES = 1000 };

static const char delimiters[] = "\t;|,";

static int SplitAtBlanks(GraphLines *lines, Span line) {
  const char *brace = FindAfterBlank(line, '{');
  const char *comment = FindAfterBlank(line, '#');
  if (brace < comment) lines->attributes = (Span){brace, line.end};
  return SplitLine((Span){line.start, brace < comment ? brace : comment}, ' ', &lines->fields);
}

/* As in "Alice<tab>Room 1", which blanks would make an edge to Room with the profit 1. */
static bool HasTabBetweenNames(Span line, Span first) {
  const bool tab_follows = first.end < line.end && *first.end == '\t';
  return tab_follows && !IsDigits(first) && !memchr(first.end + 1, '\t', (size_t)(line.end - first.end - 1));
}

/* Blanks, unless a label would then have a delimiter in it, or the line would have no edge's form. */
static int ChooseDelimiter(GraphLines *lines, Span line) {
  TRY(SplitAtBlanks(lines, line));
  const Fields *fields = &lines->fields;
  bool plain = fields->count == LABELS || (fields->count == MOST_FIELDS && LooksLikeNumber(fields->spans[LABELS]));
  if (plain && fields->count == MOST_FIELDS) plain = !HasTabBetweenNames(line, fields->spans[0]);
  for (int end = 0; plain && end < LABELS; end++) plain = FirstDelimiter(fields->spans[end], delimiters) == ' ';
  lines->delimiter = (char)(plain || !IsEmpty(lines->attributes) ? ' ' : FirstDelimiter(line, delimiters));
  return 0;
}

/* The first line shows how many empty columns a sheet has on its left. A header places the columns itself. */
static void DropMargin(GraphLines *lines) {
  Fields *fields = &lines->fields;
  int64_t empty = 0;
  while (empty < fields->count && IsEmpty(fields->spans[empty])) empty++;
  if (lines->count == 0) lines->margin = FindGraphHeader(lines).width > 0 ? 0 : empty;
  const int64_t dropped = empty < lines->margin ? empty : lines->margin;
  if (dropped == 0) return;
  fields->count -= dropped;
  memmove(fields->spans, fields->spans + dropped, (size_t)fields->count * sizeof *fields->spans);
}

/* Leaves no fields for a blank line, a comment or Excel's "sep=;". */
static int SplitGraphLine(GraphLines *lines) {
  Text *text = lines->text;
  const char *start = text->at;
  const bool too_long = text->continues;
  lines->attributes = SpanOf("");
  lines->fields.count = 0;
  if (!HasWord(text)) return 0;
  if (too_long) return TEXT_ERROR(text, "this line is longer than the limit of %d bytes", LONGEST_LINE);
  const Span line = Trim((Span){text->at, text->end});
  if (lines->count == 0 && StartsWith(line, "sep=")) return 0;
  if (lines->count == 0) TRY(ChooseDelimiter(lines, line));
  text->at = start; /* HasWord has passed over empty cells too */
  if (lines->delimiter == ' ')
    TRY(SplitAtBlanks(lines, line));
  else
    TRY(SplitRow(text, lines->delimiter, &lines->fields));
  lines->fields.count = UsedWidth(&lines->fields);
  DropMargin(lines);
  return 0;
}

int NextGraphLine(GraphLines *lines, bool *found) {
  do {
    *found = NextLine(lines->text);
    if (!*found) return lines->text->failure;
    TRY(SplitGraphLine(lines));
  } while (lines->fields.count == 0);
  lines->count++;
  return 0;
}

/* The first field from `start` on with one of the meanings, or -1. */
static int64_t FindMeaning(const Fields *fields, unsigned meanings, int64_t start) {
  for (int64_t k = start; k < fields->count; k++)
    if (MeaningsOf(fields->spans[k]) & meanings) return k;
  return -1;
}

/* Headings such as a and node1 are as likely to be the labels of a first edge. */
static bool MayBeLabel(Span heading) {
  return Length(heading) == 1 || (IsDigit(heading.end[-1]) && !HasKey(heading, "item1"));
}

GraphHeader FindGraphHeader(const GraphLines *lines) {
  const unsigned profits = MEANS_PROFIT | MEANS_PAIR_PROFIT | MEANS_COST;
  const Fields *fields = &lines->fields;
  GraphHeader header = {.width = fields->count, .profit = FindMeaning(fields, profits, 0)};
  header.ends[0] = FindMeaning(fields, MEANS_FIRST_ITEM, 0);
  header.ends[1] = FindMeaning(fields, MEANS_SECOND_ITEM, 0);
  header.rival = FindMeaning(fields, profits, header.profit + 1);
  if (header.ends[0] < 0 || header.ends[1] < 0 || !IsEmpty(lines->attributes)) return (GraphHeader){0};
  if (LooksLikeAmount(fields->spans[fields->count - 1])) return (GraphHeader){0};
  return header.profit < 0 && MayBeLabel(fields->spans[header.ends[0]]) ? (GraphHeader){0} : header;
}

void GraphLinesClose(GraphLines *lines) { PoolEmpty(&lines->fields.pool); }

/* ---- Telling a graph ---- */

typedef struct {
  int64_t lines, width;
  int64_t first[LABELS]; /* the first line's labels, or -1 where they are no whole numbers */
  bool regular;          /* every line is an edge, of one width, between two numbers or two names */
  bool marked;           /* by a header or by attributes */
  bool counts_up;        /* the first column is the lines' count, as in a table with ids */
  char delimiter;
} Survey;

static bool IsPlainEdge(const Fields *fields) {
  if (fields->count < LABELS || fields->count > MOST_FIELDS) return false;
  if (fields->count == MOST_FIELDS && !LooksLikeNumber(fields->spans[LABELS])) return false;
  const Span one = fields->spans[0];
  const Span other = fields->spans[1];
  if (IsDigits(one) && IsDigits(other)) return true;
  return !IsEmpty(one) && !IsEmpty(other) && !LooksLikeAmount(one) && !LooksLikeAmount(other);
}

static bool HeadsItems(const Fields *fields) {
  if (FindMeaning(fields, MEANS_ITEM | MEANS_SIZE, 0) >= 0) return true;
  return FindMeaning(fields, MEANS_COST, 0) >= 0 && FindMeaning(fields, MEANS_PROFIT, 0) >= 0;
}

static void SurveyLine(Survey *survey, const GraphLines *lines) {
  const Fields *fields = &lines->fields;
  if (lines->count == 1) {
    survey->marked = FindGraphHeader(lines).width > 0 || (fields->count == LABELS && !IsEmpty(lines->attributes));
    survey->width = fields->count;
    survey->delimiter = lines->delimiter;
    for (int end = 0; end < LABELS && end < fields->count; end++) survey->first[end] = WholeOf(fields->spans[end]);
  }
  const bool heads_table = lines->count == 1 && HeadsItems(fields);
  survey->regular = !heads_table && fields->count == survey->width && IsPlainEdge(fields);
  survey->counts_up = survey->counts_up && WholeOf(fields->spans[0]) == survey->first[0] + survey->lines;
  survey->lines++;
}

static Survey TakeSurvey(Text *text) {
  SCOPED_GRAPH_LINES(lines) = {.text = text};
  Survey survey = {.first = {-1, -1}, .regular = true, .counts_up = true};
  while (survey.regular && !survey.marked && survey.lines < SURVEYED_LINES) {
    bool found;
    if (NextGraphLine(&lines, &found)) return (Survey){0};
    if (!found) break;
    SurveyLine(&survey, &lines);
  }
  return survey;
}

/* SNAP's files say "# Nodes: 5 Edges: 7" or "# FromNodeId ToNodeId". */
static bool HasSnapComment(Text *text) {
  while (NextLine(text) && !HasWord(text)) {
    const Span comment = BareField((Span){text->at, text->end});
    const bool has_sizes =
        StartsWith(comment, "Nodes:") && memmem(comment.start, Length(comment), "Edges:", strlen("Edges:"));
    if (has_sizes || StartsWith(comment, "FromNodeId")) return true;
  }
  return false;
}

/* Whole numbers between blanks may also be a linear knapsack, a table, or a matrix that has lost its banner. */
static bool NumbersSuggestGraph(const Survey *survey, const SqkOptions *options) {
  if (survey->delimiter != ' ' || options->recount) return false;
  if (survey->width == MOST_FIELDS) return !survey->counts_up && survey->first[0] != survey->first[1];
  /* No knapsack has 0 items, and none with 1 item has a third line of two numbers. */
  return options->weights || survey->first[0] == 0 || (survey->first[0] == 1 && survey->lines > 2);
}

GraphSign FindGraphSign(Text *text, const SqkOptions *options) {
  if (options->pairs) return GRAPH_UNLIKELY;
  const bool from_snap = HasSnapComment(text);
  TextRewind(text);
  const Survey survey = TakeSurvey(text);
  if (survey.marked || (survey.regular && survey.lines > 0 && from_snap)) return GRAPH_CERTAIN;
  if (!survey.regular || survey.lines < 2) return GRAPH_UNLIKELY;
  return survey.first[0] < 0 || NumbersSuggestGraph(&survey, options) ? GRAPH_LIKELY : GRAPH_UNLIKELY;
}
