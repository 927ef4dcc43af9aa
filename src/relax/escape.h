/* Case 3 of Step 2: the way out of a non-regular point that is not optimal. */
#ifndef SQK_RELAX_ESCAPE_H
#define SQK_RELAX_ESCAPE_H

#include "relax/binary_point.h"

/* For a point whose phi stays negative. The run goes on from the paper's R+ if that is better than the iterate, and
 * has then `escaped`; either way the point is no longer linearised. Collective. */
int Escape(const BinaryPoint *binary, bool *escaped);

#endif
