/* What a run has learnt about how to go on: its step length and tolerances, and which remedies it has used.
 * Flags are 64-bit integers, as a checkpoint stores them. */
#ifndef SQK_RELAX_POLICY_H
#define SQK_RELAX_POLICY_H

#include <stdint.h>

/* The last time that the run made progress. */
typedef struct {
  double stationarity, value;
  int64_t products;
  int64_t idle_steps; /* in a row since then that gained nothing above rounding */
} Progress;

typedef struct {
  double delta;        /* Algorithm 1's: the distance from a binary point within which that point is tested */
  double radius;       /* of the trust region, or the last length of a Barzilai-Borwein step; 0 to choose anew */
  double tolerance;    /* the stationarity at which to check optimality next */
  double kkt_gradient; /* in its place under the paper's stopping rule, where it is called tolg */
  Progress progress;
  int64_t single;        /* the inner iteration runs in single precision */
  int64_t rescues;       /* perturbed starts after the run was stuck */
  int64_t rank_changes;  /* times that columns were added */
  int64_t rank_fitted;   /* the rank has been fitted to the fractional items */
  int64_t rank_shrunk;   /* the rank has been lowered, which happens once */
  int64_t failed_proofs; /* of a bound that would have closed the gap */
  int64_t row_releases;  /* times that the knapsack row was let go after it was held tight */
  int64_t tested_binary; /* a hash of the last binary point that failed its test */
} Policy;

#endif
