#include "io/export/printer.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/output.h"

enum { BUFFER_BYTES = 1 << 20, NUMBER_BYTES = 32, TEXT_TAG = 1 };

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
  for (int received = BUFFER_BYTES; received == BUFFER_BYTES;) {
    MPI_Status status;
    MPI_Recv(printer->buffer, BUFFER_BYTES, MPI_CHAR, sender, TEXT_TAG, printer->team.comm, &status);
    MPI_Get_count(&status, MPI_CHAR, &received);
    printer->used = received;
    PassOn(printer);
  }
}

void EndSection(Printer *printer) {
  PassOn(printer);
  for (int sender = 1; printer->team.rank == 0 && sender < printer->team.size; sender++) CopyFrom(printer, sender);
}

void PrintText(Printer *printer, const char *text) {
  for (; *text; text++) {
    printer->buffer[printer->used++] = *text;
    if (printer->used == BUFFER_BYTES) PassOn(printer);
  }
}

void PrintOnce(Printer *printer, const char *text) {
  if (printer->team.rank == 0) PrintText(printer, text);
}

void PrintInteger(Printer *printer, int64_t number, const char *after) {
  char digits[NUMBER_BYTES], *start = digits + sizeof digits;
  *--start = '\0';
  uint64_t rest = number < 0 ? -(uint64_t)number : (uint64_t)number;
  do *--start = (char)('0' + rest % 10);
  while (rest /= 10);
  if (number < 0) *--start = '-';
  PrintText(printer, start);
  PrintText(printer, after);
}

bool PrintsAsInteger(double number) { return fabs(number) <= 0x1p53 && number == (double)(int64_t)number; }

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
