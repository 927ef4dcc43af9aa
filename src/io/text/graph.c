/* Parses a graph: lines "u v" or "u v profit" with any labels. --weights has the weights, or all are 1. */
#include <stdlib.h>

#include "io/text/amount.h"
#include "io/text/directory.h"
#include "io/text/formats.h"
#include "io/text/graph_lines.h"
#include "io/text/headings.h"

enum { LABELS = 2 };

/* A node is a label, counted as it first appears; the items are the nodes in their final order. */
typedef struct {
  Listing *listing;
  Pool *scratch;
  Directory labels;
  HeldProfits edges;
  GraphHeader header;
  ShortText currency;
  int64_t width;      /* of the first edge's line */
  int64_t bare_edges; /* that have no profit of their own */
  double *weights;    /* by node, or by item if `in_order`; NAN where there is none yet */
  int64_t weight_count, weight_room;
  bool in_order;
} Graph;

static int FindNode(Graph *graph, const Text *text, Span label, int64_t *node) {
  if (IsEmpty(label)) return TEXT_ERROR(text, "a node's label is missing");
  TRY(DirectoryFind(&graph->labels, label, node));
  if (*node >= 0) return 0;
  *node = graph->labels.names.count;
  TRY(CheckPromise(text, *node + 1, 0));
  return DirectoryAdd(&graph->labels, label);
}

/* ---- Edges ---- */

/* The value of the key "weight" in a Python dictionary, or a span without a start. */
static Span WeightAttribute(Span attributes) {
  static const char *const keys[] = {"'weight':", "\"weight\":"};
  for (size_t k = 0; k < sizeof keys / sizeof *keys; k++) {
    const char *key = memmem(attributes.start, Length(attributes), keys[k], strlen(keys[k]));
    if (!key) continue;
    Span value = {key + strlen(keys[k]), key + strlen(keys[k])};
    while (value.end < attributes.end && *value.end != ',' && *value.end != '}') value.end++;
    return Trim(value);
  }
  return (Span){0};
}

static int CheckWidth(Graph *graph, const GraphLines *lines) {
  const int64_t width = lines->fields.count;
  const int64_t most = IsEmpty(lines->attributes) ? LABELS + 1 : LABELS;
  if (width < LABELS || width > most)
    return TEXT_ERROR(lines->text, "expected 'u v' or 'u v profit', but this line has %" PRId64 " fields", width);
  if (!IsEmpty(lines->attributes) && !memchr(lines->attributes.start, '}', Length(lines->attributes)))
    return TEXT_ERROR(lines->text, "the edge's attributes are not closed by '}'");
  if (graph->edges.count == 0) graph->width = width;
  if (width == graph->width) return 0;
  return TEXT_ERROR(lines->text, "this edge has %s profit, unlike the first; if that line holds sizes, put # before it",
                    width == LABELS ? "no" : "a");
}

/* `written` is the profit, or has no start. */
static int AddEdge(Graph *graph, Text *text, const Span *labels, Span written) {
  double profit = 1;
  if (written.start)
    TRY(ParseAmount(text, written, "a profit", &graph->currency, &profit));
  else
    graph->bare_edges++;
  int64_t ends[LABELS];
  for (int end = 0; end < LABELS; end++) TRY(FindNode(graph, text, labels[end], &ends[end]));
  return HoldProfit(&graph->edges, ends[0], ends[1], profit, text->line);
}

static int ReadEdge(Graph *graph, const GraphLines *lines) {
  const Span *spans = lines->fields.spans;
  TRY(CheckWidth(graph, lines));
  return AddEdge(graph, lines->text, spans, graph->width > LABELS ? spans[LABELS] : WeightAttribute(lines->attributes));
}

static Span CellAt(const Fields *fields, int64_t place) {
  return place < fields->count ? fields->spans[place] : SpanOf("");
}

static int ReadEdgeUnderHeader(Graph *graph, const GraphLines *lines) {
  const GraphHeader *header = &graph->header;
  const Fields *fields = &lines->fields;
  if (fields->count > header->width)
    return TEXT_ERROR(lines->text, "%" PRId64 " fields, but the header has %" PRId64, fields->count, header->width);
  const Span labels[LABELS] = {CellAt(fields, header->ends[0]), CellAt(fields, header->ends[1])};
  return AddEdge(graph, lines->text, labels, header->profit < 0 ? (Span){0} : CellAt(fields, header->profit));
}

/* A header of just the two ends and the profit leaves no doubt. */
static int ReportHeader(const Graph *graph, const GraphLines *lines) {
  const GraphHeader *header = &graph->header;
  const Text *text = lines->text;
  const Span *spans = lines->fields.spans;
  if (header->rival >= 0)
    return TEXT_ERROR(text, "both '%s' and '%s' may be the profit; rename or remove one",
                      Excerpt(spans[header->profit]).text, Excerpt(spans[header->rival]).text);
  if (header->profit >= 0)
    Remark(graph->listing->findings.details, "profit from '%s'", Excerpt(spans[header->profit]).text);
  if (header->profit >= 0 && header->width == LABELS + 1) return 0;
  return WARN_AT(graph->listing, text, text->line, "this is taken for a header, over edges from '%s' to '%s'%s%s",
                 Excerpt(spans[header->ends[0]]).text, Excerpt(spans[header->ends[1]]).text,
                 header->profit < 0 ? " with profits of 1" : "",
                 header->width > LABELS ? "; other columns are ignored" : "");
}

static int ReadLine(Graph *graph, const GraphLines *lines) {
  if (lines->count == 1) graph->header = FindGraphHeader(lines);
  if (graph->header.width == 0) return ReadEdge(graph, lines);
  return lines->count == 1 ? ReportHeader(graph, lines) : ReadEdgeUnderHeader(graph, lines);
}

static int ReadEdges(Graph *graph, Text *text) {
  SCOPED_GRAPH_LINES(lines) = {.text = text};
  for (;;) {
    bool found;
    TRY(NextGraphLine(&lines, &found));
    if (!found) break;
    text->notation.doubts_points = lines.delimiter == ';';
    TRY(ReadLine(graph, &lines));
  }
  if (graph->edges.count == 0) return TEXT_ERROR(text, "the file has no edge");
  if (graph->bare_edges == 0 || graph->bare_edges == graph->edges.count) return 0;
  return Warn(graph->listing->notices, "%s: edges without the attribute weight have the profit 1: %" PRId64, text->path,
              graph->bare_edges);
}

static HeldProfit Ascending(HeldProfit edge) {
  return edge.i <= edge.j ? edge : (HeldProfit){edge.j, edge.i, edge.profit, edge.line};
}

static int CompareEdges(const void *left, const void *right) {
  const HeldProfit one = Ascending(*(const HeldProfit *)left);
  const HeldProfit other = Ascending(*(const HeldProfit *)right);
  if (one.i != other.i) return one.i < other.i ? -1 : 1;
  return (one.j > other.j) - (one.j < other.j);
}

/* SNAP lists many an undirected graph's edges in both directions. Where edges have no profits, that is no conflict. */
static int DropRepeats(Graph *graph, const Text *text) {
  HeldProfits *edges = &graph->edges;
  if (graph->bare_edges < edges->count || SqkOptionsGet(graph->listing->options, "repeats")) return 0;
  qsort(edges->list, (size_t)edges->count, sizeof *edges->list, CompareEdges);
  int64_t kept = 1;
  for (int64_t k = 1; k < edges->count; k++) {
    if (CompareEdges(&edges->list[k], &edges->list[kept - 1]) == 0) continue;
    edges->list[kept] = edges->list[k];
    kept++;
  }
  const int64_t dropped = edges->count - kept;
  edges->count = kept;
  if (dropped == 0) return 0;
  return Warn(graph->listing->notices,
              "%s: lines that repeat an edge, in either direction, are left out: %" PRId64
              "; --repeats once confirms that, and --repeats add counts them",
              text->path, dropped);
}

/* ---- Weights ---- */

static int ExtendWeights(Graph *graph, int64_t count) {
  TRY(RESERVE(graph->scratch, count, graph->weight_room, graph->weights));
  for (; graph->weight_count < count; graph->weight_count++) graph->weights[graph->weight_count] = NAN;
  return 0;
}

/* "label weight", or a weight alone. A label that no edge has is a node all the same. */
static int ReadNodeWeight(Graph *graph, const GraphLines *lines) {
  Text *text = lines->text;
  const Fields *fields = &lines->fields;
  if (graph->weight_count == 0) graph->in_order = fields->count == 1;
  if (fields->count != (graph->in_order ? 1 : 2))
    return TEXT_ERROR(text, "every line must be 'label weight', or every line one weight");
  int64_t place = graph->weight_count;
  if (!graph->in_order) TRY(FindNode(graph, text, fields->spans[0], &place));
  TRY(ExtendWeights(graph, place + 1));
  if (!isnan(graph->weights[place]))
    return TEXT_ERROR(text, "the node '%s' is listed twice", Excerpt(fields->spans[0]).text);
  TRY(ParseNumber(text, fields->spans[fields->count - 1], "a weight", &graph->weights[place]));
  return RefuseNegative(text, "a weight", graph->weights[place]);
}

static bool AllNumbered(const Names *labels) {
  for (int64_t node = 0; node < labels->count; node++)
    if (WholeOf(NameOf(labels, node)) < 0) return false;
  return true;
}

static int CheckWeights(Graph *graph, const Text *text) {
  const Names *labels = &graph->labels.names;
  if (graph->in_order && !AllNumbered(labels))
    return TEXT_ERROR_AT(text, 1, "the graph's nodes have names, so every line must be 'label weight'");
  if (graph->in_order && graph->weight_count != labels->count)
    return TEXT_ERROR(text,
                      "%" PRId64 " weights, but %" PRId64 " nodes have edges; lines 'label weight' can add others",
                      graph->weight_count, labels->count);
  TRY(ExtendWeights(graph, labels->count));
  for (int64_t node = 0; node < labels->count; node++)
    if (isnan(graph->weights[node]))
      return TEXT_ERROR(text, "the file ends without a weight for the node '%s'", Excerpt(NameOf(labels, node)).text);
  return 0;
}

static int ReadWeights(Graph *graph) {
  const SqkOptions *options = graph->listing->options;
  SCOPED_TEXT(text);
  TRY(TextOpen(&text, options->weights, options));
  SCOPED_GRAPH_LINES(lines) = {.text = &text};
  for (;;) {
    bool found;
    TRY(NextGraphLine(&lines, &found));
    if (!found) break;
    text.notation.doubts_points = lines.delimiter == ';';
    const Span last = lines.fields.spans[lines.fields.count - 1];
    const bool header = lines.count == 1 && (MeaningsOf(last) & (MEANS_SIZE | MEANS_COST));
    if (!header) TRY(ReadNodeWeight(graph, &lines));
  }
  TRY(CheckWeights(graph, &text));
  return FinishText(graph->listing, &text);
}

/* ---- Items ---- */

typedef struct {
  int64_t number, node;
} Rank;

static int CompareRanks(const void *left, const void *right) {
  const Rank *one = left;
  const Rank *other = right;
  if (one->number != other->number) return one->number < other->number ? -1 : 1;
  return (one->node > other->node) - (one->node < other->node);
}

/* Labels that are all whole numbers ascend, and others stay as they first appear. */
static int OrderNodes(const Graph *graph, Rank **order) {
  const Names *labels = &graph->labels.names;
  const bool numbered = AllNumbered(labels);
  TRY(ALLOCATE(graph->scratch, labels->count, *order));
  for (int64_t node = 0; node < labels->count; node++)
    (*order)[node] = (Rank){numbered ? WholeOf(NameOf(labels, node)) : 0, node};
  qsort(*order, (size_t)labels->count, sizeof **order, CompareRanks);
  Remark(graph->listing->findings.details, numbered ? "nodes by ascending label" : "nodes as they first appear");
  return 0;
}

static int HandOverEdges(const Graph *graph, const Text *text, const int64_t *item_of) {
  int64_t loops = 0;
  for (int64_t k = 0; k < graph->edges.count; k++) {
    const HeldProfit edge = graph->edges.list[k];
    loops += edge.i == edge.j;
    TRY(AddProfit(graph->listing, item_of[edge.i], item_of[edge.j], edge.profit, edge.line));
  }
  if (loops == 0 || graph->bare_edges == 0) return 0;
  return Warn(graph->listing->notices, "%s: edges from a node to itself count as its own profit: %" PRId64, text->path,
              loops);
}

static int HandOver(const Graph *graph, const Text *text) {
  Listing *listing = graph->listing;
  const int64_t items = graph->labels.names.count;
  Rank *order;
  int64_t *item_of;
  TRY(BeginProfits(listing, text, items, graph->edges.count));
  TRY(OrderNodes(graph, &order));
  TRY(ALLOCATE(graph->scratch, items, item_of));
  TRY(ALLOCATE(listing->pool, items, listing->names));
  for (int64_t i = 0; i < items; i++) {
    const int64_t node = order[i].node;
    item_of[node] = i;
    listing->names[i] = NameOf(&graph->labels.names, node).start;
    if (graph->weights) TRY(AppendWeight(listing, graph->weights[graph->in_order ? i : node]));
  }
  if (!graph->weights) TRY(UseUnitWeights(listing, items));
  return HandOverEdges(graph, text, item_of);
}

int ParseGraph(Text *text, Listing *listing) {
  SCOPED_POOL(scratch);
  Graph graph = {.listing = listing, .scratch = &scratch, .labels = EmptyDirectory(listing->pool)};
  graph.edges.pool = &scratch;
  TRY(ReadEdges(&graph, text));
  TRY(WarnOfEncoding(listing, text, AllNames(&graph.labels.names)));
  TRY(DropRepeats(&graph, text));
  if (listing->options->weights) TRY(ReadWeights(&graph));
  return HandOver(&graph, text);
}
