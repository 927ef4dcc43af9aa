/* A text file that all processes print to. It is made of sections, each with every process's text in process order.
 * The text passes through process 0 piece by piece, so that a pipe works and nobody holds much of it. */
#ifndef SQK_IO_EXPORT_PRINTER_H
#define SQK_IO_EXPORT_PRINTER_H

#include <stdbool.h>

#include "core/team.h"

typedef struct Printer Printer;

/* Runs `print` on every process; the file appears whole or not at all. Collective. */
int PrintFile(Team team, const char *path, void (*print)(Printer *printer, const void *content), const void *content);
/* Collective, and the only collective call that `print` may make. The last section ends by itself. */
void EndSection(Printer *printer);

/* A failed write is remembered until PrintFile returns. */
void PrintText(Printer *printer, const char *text);
/* Prints on process 0 alone. */
void PrintOnce(Printer *printer, const char *text);
/* Both add `after`. Numbers read back as the same double. */
void PrintInteger(Printer *printer, int64_t number, const char *after);
void PrintNumber(Printer *printer, double number, const char *after);

/* Whether PrintNumber writes this number with digits alone. */
bool PrintsAsInteger(double number);

#endif
