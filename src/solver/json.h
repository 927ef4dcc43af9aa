#ifndef SQK_SOLVER_JSON_H
#define SQK_SOLVER_JSON_H

#include <jansson.h>

#include "core/pool.h"
#include "sqk.h"

/* A new array of the problem's notices, or NULL if memory runs out. */
json_t *NoticesAsJson(const SqkProblem *problem);

/* The texts come from the pool. */
int SummaryAsJson(const SqkSummary *summary, const SqkProblem *problem, Pool *pool, const char **text);
/* The options that were given, by name. */
int OptionsAsJson(const SqkOptions *options, Pool *pool, const char **text);

#endif
