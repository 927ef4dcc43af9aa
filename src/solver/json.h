#ifndef SQK_SOLVER_JSON_H
#define SQK_SOLVER_JSON_H

#include "core/pool.h"
#include "sqk.h"

/* The texts come from the pool. */
int SummaryAsJson(const SqkSummary *summary, Pool *pool, const char **text);
/* The options that were given, by name. */
int OptionsAsJson(const SqkOptions *options, Pool *pool, const char **text);

#endif
