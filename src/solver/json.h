/* Pieces of JSON that more than one report needs. */
#ifndef SQK_SOLVER_JSON_H
#define SQK_SOLVER_JSON_H

#include <jansson.h>

#include "core/pool.h"
#include "sqk.h"

/* A new array of the problem's notices, or NULL if memory runs out. */
json_t *NoticesAsJson(const SqkProblem *problem);

/* The chosen items' names on process 0, or their indices; null if there are very many. */
json_t *ChosenAsJson(const SqkProblem *problem, const uint8_t *chosen);
json_t *RealOrNull(double value);

/* A text need not be UTF-8, but JSON must: any other byte becomes a question mark. */
json_t *TextAsJson(const char *text);

/* The texts of these two come from the pool. */

/* Takes the object, which may be NULL after a failure. */
int DumpJson(json_t *object, Pool *pool, const char **text);
/* The options that were given, by name. */
int OptionsAsJson(const SqkOptions *options, Pool *pool, const char **text);

#endif
