/* Changes the number of the factor's columns during a run. The paper keeps it fixed. */
#ifndef SQK_RELAX_RANK_H
#define SQK_RELAX_RANK_H

#include "relax/run.h"

/* Adds columns along the negative curvature of run->multipliers, in the place of vanished ones or beyond the current
 * rank. It took `steps` Lanczos steps to show that a repair by `shift` is too small. Not
 * `grown` if the rank's limit is in the way. Collective. */
int GrowRank(Relaxation *run, double shift, int64_t steps, bool *grown);
/* Acts once, when the fractional items have shown themselves: draws the columns anew if so many need a much higher
 * rank. The point must be linearised. Collective. */
int FitRankOnce(Relaxation *run, bool *changed);
/* Drops vanished columns if that makes the rows narrower. Collective. */
int ShrinkRank(Relaxation *run, int spread, bool *shrunk);

#endif
