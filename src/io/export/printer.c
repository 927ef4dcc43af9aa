/* Formats text and numbers into each process's buffer, and passes the buffers through process 0 to the file. */
#include "io/export/printer.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/limits.h"
#include "io/output.h"

/* Large enough that the latency of a message or a write does not count. */
enum { BUFFER_BYTES = 1 << 20 };
/* Holds any 64-bit integer, and any double at 17 digits. */
enum { NUMBER_BYTES = 32 };
enum { TEXT_TAG = 1 };

struct Printer {
  Team team;
  Output output; /* on process 0 */
  char *buffer;
  int used, code;
};

/* The send waits for process 0 to ask, which keeps pieces from piling up there. */
static void PassOn(Printer *printer) {
  if (printer->team.rank > 0)
    MPI_Ssend(printer->buffer, printer->used, MPI_CHAR, 0, TEXT_TAG, printer->team.comm);
  else if (!printer->code)
    printer->code = OutputWrite(&printer->output, printer->buffer, printer->used, AT_END);
  printer->used = 0;
}

/* A piece that is not full is the sender's last in this section. */
static void CopyFrom(Printer *printer, int sender) {
  ASSERT(printer->team.rank == 0 && printer->used == 0);
  int received = BUFFER_BYTES;
  while (received == BUFFER_BYTES) {
    MPI_Status status;
    MPI_Recv(printer->buffer, BUFFER_BYTES, MPI_CHAR, sender, TEXT_TAG, printer->team.comm, &status);
    MPI_Get_count(&status, MPI_CHAR, &received);
    printer->used = received;
    PassOn(printer);
  }
}

void EndSection(Printer *printer) {
  PassOn(printer);
  if (printer->team.rank > 0) return;
  for (int sender = 1; sender < printer->team.size; sender++) CopyFrom(printer, sender);
}

void PrintText(Printer *printer, const char *text) {
  for (; *text; text++) {
    printer->buffer[printer->used] = *text;
    printer->used++;
    if (printer->used == BUFFER_BYTES) PassOn(printer);
  }
}

void PrintOnce(Printer *printer, const char *text) {
  if (printer->team.rank == 0) PrintText(printer, text);
}

void PrintInteger(Printer *printer, int64_t number, const char *after) {
  char digits[NUMBER_BYTES];
  char *start = digits + sizeof digits - 1;
  *start = '\0';
  uint64_t rest = number < 0 ? -(uint64_t)number : (uint64_t)number;
  do {
    start--;
    *start = (char)('0' + rest % 10);
    rest /= 10;
  } while (rest > 0);
  if (number < 0) {
    start--;
    *start = '-';
  }
  PrintText(printer, start);
  PrintText(printer, after);
}

bool PrintsAsInteger(double number) { return fabs(number) <= EXACT_WHOLE_LIMIT && number == (double)(int64_t)number; }

void PrintNumber(Printer *printer, double number, const char *after) {
  if (PrintsAsInteger(number)) {
    PrintInteger(printer, (int64_t)number, after);
    return;
  }
  /* Fifteen digits give back what a person typed; seventeen are always enough. */
  char text[NUMBER_BYTES];
  snprintf(text, sizeof text, "%.15g", number);
  if (strtod(text, NULL) != number) snprintf(text, sizeof text, "%.17g", number);
  PrintText(printer, text);
  PrintText(printer, after);
}

static int Finish(Printer *printer) {
  if (!printer->code) return OutputCommit(&printer->output, NULL);
  OutputAbandon(&printer->output);
  return printer->code;
}

int PrintFile(Team team, const char *path, void (*print)(Printer *printer, const void *content), const void *content) {
  SCOPED_POOL(scratch);
  Printer printer = {.team = team};
  TRY(Agree(team.comm, ALLOCATE(&scratch, BUFFER_BYTES, printer.buffer)));
  TRY(Agree(team.comm, team.rank == 0 ? OutputOpen(&printer.output, path) : 0));
  print(&printer, content);
  EndSection(&printer);
  return Agree(team.comm, team.rank == 0 ? Finish(&printer) : 0);
}
