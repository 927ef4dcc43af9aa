/* The number of the factor's columns. */
#ifndef SQK_RELAX_RANK_H
#define SQK_RELAX_RANK_H

#include "relax/run.h"

/* Beyond this rank there is nothing to gain on any instance of this size. */
int SufficientRank(int64_t items);
int FirstRank(const Model *model, const RelaxSettings *settings);

/* Adds columns along the negative curvature of run->multipliers, in the place of vanished ones or beyond the current
 * rank. It took `steps` Lanczos steps to show that a repair by `shift` is too small. Not
 * `grown` if the rank's limit is in the way. Collective. */
int GrowRank(Relaxation *run, double shift, int64_t steps, bool *grown);
/* Once the items in doubt have shown themselves: starts anew at the rank that so many will need. Collective. */
int FitRank(Relaxation *run, bool *changed);
/* Drops vanished columns if that makes the rows narrower. Collective. */
int ShrinkRank(Relaxation *run, int spread, bool *shrunk);

#endif
