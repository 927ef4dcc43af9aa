#include "solver/json.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

/* Takes the object. 17 digits let every double make the round trip. */
static int Dump(json_t *object, Pool *pool, const char **text) {
  char *dumped = object ? json_dumps(object, JSON_REAL_PRECISION(17)) : NULL;
  const int code = dumped ? PoolCopyText(pool, dumped, text) : FAILURE("the result cannot be written as JSON");
  free(dumped);
  json_decref(object);
  return code;
}

#define INTEGER(key, field) key, json_integer(summary->field)
#define REAL(key, field) key, json_real(summary->field)

int SummaryAsJson(const SqkSummary *summary, const SqkProblem *problem, Pool *pool, const char **text) {
  /* clang-format off */
  json_t *kkt = json_pack("{so so so}", REAL("primal", kkt_primal), REAL("dual", kkt_dual), REAL("gap", kkt_gap));
  json_t *work = json_pack("{so so so so so so so so so}",
      INTEGER("iterations", iterations), INTEGER("products", products), INTEGER("eigen_products", eigen_products),
      INTEGER("escapes", escapes), INTEGER("resumed_at_iteration", resumed_at_iteration),
      INTEGER("inner_iterations", inner_iterations), INTEGER("inner_allreductions", inner_allreductions),
      INTEGER("allreductions", allreductions), INTEGER("ghost_rows", ghost_rows));
  json_t *seconds = json_pack("{so so so so so}",
      REAL("read", seconds_read), REAL("relax", seconds_relax), REAL("certify", seconds_certify),
      REAL("select", seconds_select), REAL("total", seconds_total));
  return Dump(json_pack("{ss so so so so so ss so so so so so so so sb so so so so so so}",
      "status", SqkStatusName(summary->status), INTEGER("items", items), INTEGER("pairs", pairs),
      REAL("capacity", capacity), INTEGER("processes", processes), REAL("upper_bound", upper_bound),
      "bound_proof", summary->bound_proof, REAL("relaxation", relaxation), REAL("relaxation_gap", relaxation_gap),
      INTEGER("rank", rank), REAL("profit", profit), REAL("weight", weight), INTEGER("selected", selected),
      REAL("gap", gap), "proved_optimal", summary->proved_optimal, "kkt", kkt, "work", work, "seconds", seconds,
      INTEGER("peak_memory_bytes", peak_memory_bytes), INTEGER("estimated_memory_bytes", estimated_memory_bytes),
      "notices", NoticesAsJson(problem)),
      pool, text);
  /* clang-format on */
}

/* A path need not be UTF-8, but JSON must. */
static json_t *TextAsJson(const char *text) {
  json_t *string = json_string(text);
  char *plain = string ? NULL : strdup(text);
  if (!plain) return string;
  for (char *c = plain; *c; c++)
    if ((unsigned char)*c > 127) *c = '?';
  string = json_string(plain);
  free(plain);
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

int OptionsAsJson(const SqkOptions *options, Pool *pool, const char **text) {
  json_t *object = json_object();
  const SqkOptionInfo *info;
  for (int k = 0; (info = SqkOptionAt(k)); k++) {
    const char *value = SqkOptionsGet(options, info->name);
    if (value) json_object_set_new(object, info->name, TextAsJson(value));
  }
  return Dump(object, pool, text);
}
