/* A delimited file with named columns, as spreadsheets save it. */
#ifndef SQK_IO_TEXT_TABLE_H
#define SQK_IO_TEXT_TABLE_H

#include "io/text/header.h"

#define SCOPED_TABLE(name) __attribute__((cleanup(TableClose))) Table name = {0}

/* Reads up to the header, past any title, and takes the delimiter from it. `columns` is the value of the schema's
 * option, or NULL. */
int TableOpen(Table *table, Text *text, const Schema *schema, const char *columns, HashRows hash_rows);
/* Moves to the next row with data, if there is one. */
int TableNext(Table *table, bool *found);
static inline bool IsHeaderless(const Table *table) { return table->columns.width > 0; }
void TableClose(Table *table);

#endif
