/* First points. All collective; each leaves the point evaluated, unless it says otherwise. */
#ifndef SQK_RELAX_START_H
#define SQK_RELAX_START_H

#include "relax/run.h"

/* Algorithm 1's R0: without the knapsack row, unless it is known to be tight. */
int StartAtRandom(Relaxation *run);
/* `rows` holds this process's rows of a factor with `rank` columns; a selection is a factor of rank 1. The rows
 * lose their contents. */
int StartAtFactor(Relaxation *run, int rank, double *rows);
/* The same factor exactly, for a run that goes on with its state. */
int ResumeAtFactor(Relaxation *run, int rank, double *rows, bool tight);

/* A new random point of the current rank: around a greedy guess, or, as in the paper, around x = 1/2. */
int Restart(Relaxation *run, bool tight);
/* A new random point with the current x. */
int RedrawColumns(Relaxation *run);
/* Holds the knapsack row tight from here on, moving the point onto it. Does not evaluate. */
int HoldKnapsackRow(Relaxation *run);
/* R = v e1'. Does not evaluate. */
int SetBinary(Point *point, const double *v);

#endif
