/* The limits on an instance, however it arrives. */
#ifndef SQK_CORE_LIMITS_H
#define SQK_CORE_LIMITS_H

/* Beyond this, squares and sums of profits or weights would overflow. */
#define LARGEST_NUMBER 1e140
/* Below this size, a double holds every whole number. */
#define EXACT_WHOLE_LIMIT 0x1p53
/* Items are counted in int in messages between processes. */
#define MAX_ITEMS 2000000000

#endif
