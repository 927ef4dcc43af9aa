/* How many columns a factor starts with, and how many it can need. */
#ifndef SQK_RELAX_RANK_BOUNDS_H
#define SQK_RELAX_RANK_BOUNDS_H

#include "relax/run.h"

/* Beyond this rank there is nothing to gain on any instance of this size. */
int SufficientRank(int64_t items);
int FirstRank(const Model *model, const RelaxSettings *settings);

#endif
