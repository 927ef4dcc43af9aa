/* Sums of doubles without any rounding, for the profits and weights that a claim rests on. */
#ifndef SQK_CORE_EXACT_SUM_H
#define SQK_CORE_EXACT_SUM_H

#include "core/team.h"

/* 32 bits a digit cover the 2,098 binary places of the doubles, and leave room for the carries of 2^64 terms. */
enum { EXACT_DIGITS = 68 };

/* A fixed-point number. Start from {0}. */
typedef struct {
  int64_t digits[EXACT_DIGITS];
  int64_t uncarried; /* terms since the digits were last brought below 2^32 */
} ExactSum;

/* The term must be finite. */
void ExactAdd(ExactSum *sum, double term);
void ExactSubtract(ExactSum *sum, const ExactSum *other);
void ExactNegate(ExactSum *sum);
/* Adds up all processes' sums. Collective. */
int ExactShare(Team team, ExactSum *sum);
/* Off by less than 2^-62 of itself, so its sign is right and it is 0 only if the sum is. */
long double ExactValue(const ExactSum *sum);

#endif
