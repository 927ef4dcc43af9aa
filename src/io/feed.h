/* Text instances on many processes: process 0 parses and deals the profits out in batches, so none holds them all. */
#ifndef SQK_IO_FEED_H
#define SQK_IO_FEED_H

#include "io/text/listing.h"
#include "problem/problem.h"

/* Fills in the profits, the weights, the constraints, and the origin's names and capacities. Every process gets the
 * findings, and process 0 the notices. The caller destroys the problem, even after an error. Collective. */
int FeedProblem(Team team, const char *path, const SqkOptions *options, SqkProblem **problem, Findings *findings,
                Notices *notices);

#endif
