/* What the user hears about how a table was read. */
#ifndef SQK_IO_TEXT_TABLE_REPORT_H
#define SQK_IO_TEXT_TABLE_REPORT_H

#include "io/text/listing.h"
#include "io/text/table.h"

/* After the last row: remarks on which column became what, and warns of whatever is in doubt. */
int ReportTable(Listing *listing, const Table *table);

#endif
