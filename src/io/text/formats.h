/* The parsers, one for each format. Each starts at the top of its text and leaves FinishText to its caller. */
#ifndef SQK_IO_TEXT_FORMATS_H
#define SQK_IO_TEXT_FORMATS_H

#include "io/text/header.h"
#include "io/text/listing.h"

/* Ends the message on a count that disagrees with the header. */
#define RECOUNT_HINT "; if the header's count is wrong, --recount takes what is listed"

int ParseEdges(Text *text, Listing *listing);
int ParseTriangle(Text *text, Listing *listing);
int ParseLinear(Text *text, Listing *listing);
int ParseCsv(Text *text, Listing *listing);
int ParseMtx(Text *text, Listing *listing);
int ParseGraph(Text *text, Listing *listing);
int ParseDiversity(Text *text, Listing *listing);
int ParseLp(Text *text, Listing *listing);
int ParseQplib(Text *text, Listing *listing);

/* Whether the banner comes before any other word. Stops after "%%MatrixMarket", or else on that other word. */
bool HasMtxBanner(Text *text);
/* These start at the top of a text that is being previewed. */
HeaderSign FindCsvHeader(Text *text, const SqkOptions *options);
bool StartsAsLp(Text *text);
bool StartsAsQplib(Text *text);
/* Whether a word is the "int" or "float" of an edge list's header. */
bool IsNumberType(Span word);

/* Looks at the first lines of a text that is being previewed, and sets the findings' format. */
int DetectFormat(Text *text, Listing *listing);

#endif
