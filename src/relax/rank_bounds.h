/* How many columns a factor starts with, and how many it can need. */
#ifndef SQK_RELAX_RANK_BOUNDS_H
#define SQK_RELAX_RANK_BOUNDS_H

#include "relax/run.h"

/* Up to here a factor is narrow. It grows along eigenvectors, and its steps are the trust region's. */
enum { NARROW_RANK = 16 };

/* Beyond this rank there is nothing to gain on any instance of this size. */
int SufficientRank(int64_t items);
int FirstRank(const Model *model, const RelaxSettings *settings);
/* The rank to go on at, given the sum of min(x, 1 - x); 0 if the first rank should grow step by step instead. */
int FittedRank(const Model *model, const RelaxSettings *settings, double fractionality);

#endif
