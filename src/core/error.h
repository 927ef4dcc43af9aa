/* Errors travel as int codes, shared with PETSc and MPI; the cause is kept aside until a public call returns. */
#ifndef SQK_CORE_ERROR_H
#define SQK_CORE_ERROR_H

#include <mpi.h>

#include "core/invariant.h"

/* Above every code of PETSc and MPI. */
enum { ERROR_FAILURE = 1001, ERROR_INPUT = 1002 };
enum { MESSAGE_BYTES = 1024 };

#define TRY(call)                       \
  do {                                  \
    const int try_code = (int)(call);   \
    if (try_code != 0) return try_code; \
  } while (0)

/* Record the cause and evaluate to the code: `return BAD_INPUT("%s:%d: ...", path, line);`. */
#define BAD_INPUT(...) (SetErrorMessage(__VA_ARGS__), ERROR_INPUT)
#define FAILURE(...) (SetErrorMessage(__VA_ARGS__), ERROR_FAILURE)

/* The arguments may include ErrorMessage() itself. */
void SetErrorMessage(const char *format, ...) __attribute__((format(printf, 1, 2)));
const char *ErrorMessage(void);

/* Gives every process the code and cause of the lowest process that failed. Collective. */
int ShareError(MPI_Comm comm, int code);

/* ShareError, in a form that lets static analysis see that a local error is never lost. */
static inline int Agree(MPI_Comm comm, int code) {
  const int shared = ShareError(comm, code);
  return shared != 0 ? shared : code;
}

#endif
