/* The frame around every public call. */
#ifndef SQK_SOLVER_LIBRARY_H
#define SQK_SOLVER_LIBRARY_H

#include "core/error.h"
#include "sqk.h"

/* Evaluates an internal call with the libraries underneath running, silent and on one thread. */
#define PUBLIC_CALL(call) LeaveLibrary(EnterLibrary() ? ERROR_FAILURE : (call))

int EnterLibrary(void);
SqkError LeaveLibrary(int code);
/* For calls that need no library underneath. */
SqkError PublicError(int code);

static inline int RequireArguments(bool all_given) { return all_given ? 0 : BAD_INPUT("a required argument is NULL"); }

#endif
