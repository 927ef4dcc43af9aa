/* The linear bound for selections of few items, after Gilmore and Lawler, and Caprara, Pisinger and Toth: an item can
 * hold no more than its shares with the partners that fit beside it. */
#ifndef SQK_EXACT_LINEAR_CAP_H
#define SQK_EXACT_LINEAR_CAP_H

#include "exact/linear/split.h"

/* Whether many items have more partners than fit, without which caps change nothing. */
bool CapsMayHelp(const Subproblem *sub);
/* Splits every pair evenly, and caps each item's holding. */
int BoundByCaps(Split *split, const Subproblem *sub, Effort *effort);

#endif
