/* The lines of a graph and of its weights, as fields. */
#ifndef SQK_IO_TEXT_GRAPH_LINES_H
#define SQK_IO_TEXT_GRAPH_LINES_H

#include "io/text/fields.h"

/* Start from {.text = text}. The first line sets the delimiter. */
typedef struct {
  Text *text;
  char delimiter;
  int64_t count;   /* of lines so far, this one included */
  int64_t margin;  /* how many empty columns stand before those that count */
  Fields fields;   /* without a comment, the attributes, or empty ones at the end */
  Span attributes; /* NetworkX's {'weight': 2.5}, or empty */
} GraphLines;

#define SCOPED_GRAPH_LINES(name) __attribute__((cleanup(GraphLinesClose))) GraphLines name

int NextGraphLine(GraphLines *lines, bool *found);
void GraphLinesClose(GraphLines *lines);

/* Where a header such as "source,target,weight" puts the columns. */
typedef struct {
  int64_t width; /* 0 if there is no header */
  int64_t ends[2];
  int64_t profit, rival; /* the first two columns that may be the profit, or -1 */
} GraphHeader;

/* Looks at the current line, which must be the first. */
GraphHeader FindGraphHeader(const GraphLines *lines);

typedef enum { GRAPH_UNLIKELY, GRAPH_LIKELY, GRAPH_CERTAIN } GraphSign;

/* Judges the first lines of a text that is being previewed. */
GraphSign FindGraphSign(Text *text, const SqkOptions *options);

#endif
