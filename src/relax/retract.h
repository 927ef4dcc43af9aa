/* Ways back onto the variety. All collective; they keep the point's w current but do not evaluate it. */
#ifndef SQK_RELAX_RETRACT_H
#define SQK_RELAX_RETRACT_H

#include "relax/point.h"

/* Puts the factor at previous + length * step, with each row of U normalised. If the row is tight, Newton's method
 * then finds the multiple of the direction (a_i / metric_i) normal Pi_i that makes |w| = 1; a long step may fail. */
int Retract(Point *point, const Block *step, double length, const Row *normal, bool *success);

/* The same move without the knapsack row. `step` may be NULL. */
int MoveRows(Point *point, const Block *step, double length);

/* Brings any factor with unit rows onto |w| = 1, by damped steps. Overwrites `previous`. */
int EnterVariety(Point *point, bool *success);

/* Adds random numbers of about `size` to U's columns from `first_column` on, and normalises. Overwrites `previous`. */
int Perturb(Point *point, uint64_t key, int first_column, double size);

#endif
