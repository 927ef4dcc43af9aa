/* Assertions. Every build has them, and the environment variable SQK_ASSERTIONS turns them on, as the tests do. */
#ifndef SQK_CORE_INVARIANT_H
#define SQK_CORE_INVARIANT_H

#include <stdbool.h>

/* The condition is evaluated only when they are on, so it must not change anything or communicate. */
#define ASSERT(condition) (!assertions_are_on || (condition) ? (void)0 : FailAssertion(#condition, __FILE__, __LINE__))

extern bool assertions_are_on;
/* Prints the condition and aborts. */
_Noreturn void FailAssertion(const char *condition, const char *file, int line);

#endif
