/* Keeps the cause of the last error, and shares errors among the processes. */
#include "core/error.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static char message[MESSAGE_BYTES];

void SetErrorMessage(const char *format, ...) {
  char text[MESSAGE_BYTES] = "";
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  /* Messages quote users' text, which must not break the line or steer a terminal. */
  for (char *c = text; *c; c++)
    if ((unsigned char)*c < ' ' || *c == '\x7f') *c = '?';
  memcpy(message, text, sizeof message);
}

const char *ErrorMessage(void) { return message; }

int ShareError(MPI_Comm comm, int code) {
  int rank;
  MPI_Comm_rank(comm, &rank);
  int first = code != 0 ? rank : INT_MAX;
  TRY(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == INT_MAX) return 0;
  TRY(MPI_Bcast(&code, 1, MPI_INT, first, comm));
  TRY(MPI_Bcast(message, sizeof message, MPI_CHAR, first, comm));
  return code;
}
