/* What the drivers' JSON has in common. */
#include "solver/json.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "core/options.h"
#include "io/text/span.h"
#include "problem/problem.h"

/* A longer list of chosen items would swamp the JSON; --selection has it. */
enum { MOST_LISTED = 10000 };

/* 17 digits let every double make the round trip. */
int DumpJson(json_t *object, Pool *pool, const char **text) {
  char *dumped = object ? json_dumps(object, JSON_REAL_PRECISION(17)) : NULL;
  const int code = dumped ? PoolCopyText(pool, dumped, text) : FAILURE("the result cannot be written as JSON");
  free(dumped);
  json_decref(object);
  return code;
}

json_t *TextAsJson(const char *text) {
  char *copy = strdup(text);
  if (!copy) return NULL;
  const char *end = copy + strlen(copy);
  char *at = copy;
  while (at < end) {
    at += ValidLength((Span){at, end});
    if (at < end) *at = '?';
  }
  json_t *string = json_string(copy);
  free(copy);
  return string;
}

json_t *NoticesAsJson(const SqkProblem *problem) {
  json_t *list = json_array();
  const char *notice;
  for (int64_t k = 0; (notice = SqkProblemNoticeAt(problem, k)); k++) {
    if (json_array_append_new(list, TextAsJson(notice)) == 0) continue;
    json_decref(list);
    return NULL;
  }
  return list;
}

json_t *RealOrNull(double value) { return isfinite(value) ? json_real(value) : json_null(); }

json_t *ChosenAsJson(const SqkProblem *problem, const uint8_t *chosen) {
  const char **names = problem->origin.names;
  json_t *list = json_array();
  for (int64_t i = 0; i < problem->items; i++) {
    if (!chosen[i]) continue;
    const bool is_full = json_array_size(list) == MOST_LISTED;
    if (!is_full && json_array_append_new(list, names ? TextAsJson(names[i]) : json_integer(i)) == 0) continue;
    json_decref(list);
    return is_full ? json_null() : NULL;
  }
  return list;
}

static json_t *ListAsJson(const TextList *list) {
  json_t *array = json_array();
  for (int64_t k = 0; k < list->count; k++) json_array_append_new(array, TextAsJson(list->values[k]));
  return array;
}

int OptionsAsJson(const SqkOptions *options, Pool *pool, const char **text) {
  json_t *object = json_object();
  const SqkOptionInfo *info;
  for (int k = 0; (info = SqkOptionAt(k)); k++) {
    const char *value = SqkOptionsGet(options, info->name);
    if (!value) continue;
    const TextList *list = OptionsList(options, info->name);
    json_object_set_new(object, info->name, list ? ListAsJson(list) : TextAsJson(value));
  }
  return DumpJson(object, pool, text);
}
