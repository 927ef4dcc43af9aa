/* Describes a problem as `sqk info` prints it, in lines or as JSON. */
#include <jansson.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "problem/problem.h"
#include "solver/json.h"
#include "solver/library.h"

/* The least value is kept negated, so that one reduction serves both ends. */
typedef struct {
  double negated_least, most;
} Range;

enum { WEIGHTS, OWN_PROFITS, PAIR_PROFITS, RANGE_COUNT };

typedef struct {
  Range ranges[RANGE_COUNT];
  long double total_weight;
  int64_t heavy_items;
} Survey;

static void Widen(Range *range, double value) {
  if (-value > range->negated_least) range->negated_least = -value;
  if (value > range->most) range->most = value;
}

static int TakeSurvey(const SqkProblem *problem, Survey *survey) {
  *survey = (Survey){0};
  for (int k = 0; k < RANGE_COUNT; k++) survey->ranges[k] = (Range){-INFINITY, -INFINITY};
  for (int64_t i = 0; i < problem->rows; i++) {
    Widen(&survey->ranges[WEIGHTS], problem->weights[i]);
    Widen(&survey->ranges[OWN_PROFITS], problem->own[i]);
    survey->total_weight += problem->weights[i];
    survey->heavy_items += problem->weights[i] > problem->capacity;
  }
  for (int64_t k = 0; k < problem->offsets[problem->rows]; k++)
    Widen(&survey->ranges[PAIR_PROFITS], 2 * problem->values[k]);
  TRY(MaxDoubles(problem->team, (double *)survey->ranges, (int64_t)2 * RANGE_COUNT));
  TRY(SumPrecisely(problem->team, &survey->total_weight, 1));
  return SumIntegers(problem->team, &survey->heavy_items, 1);
}

static double Density(const SqkProblem *problem) {
  const double items = (double)problem->items;
  return items > 1 ? 2 * (double)problem->pairs / (items * (items - 1)) : 0;
}

static json_t *JsonRange(Range range) {
  return isfinite(range.most) ? json_pack("[ff]", -range.negated_least, range.most) : json_null();
}

static json_t *JsonCapacities(const Origin *origin) {
  json_t *list = json_array();
  for (int64_t k = 0; k < origin->capacity_count; k++) json_array_append_new(list, json_real(origin->capacities[k]));
  return list;
}

static int64_t CountDemands(const SqkProblem *problem, int demand) {
  int64_t count = 0;
  for (int64_t i = 0; i < problem->items; i++) count += (DemandOn(&problem->constraints, i) & demand) != 0;
  return count;
}

static json_t *JsonConstraints(const SqkProblem *problem) {
  const Constraints *constraints = &problem->constraints;
  json_t *count = json_null();
  if (constraints->counted) count = json_pack("[II]", (json_int_t)constraints->least, (json_int_t)constraints->most);
  /* clang-format off */
  return json_pack("{sb sf so sI sI sI}",
      "minimize", constraints->minimize,
      "constant", constraints->constant,
      "count", count,
      "included", (json_int_t)CountDemands(problem, DEMAND_INCLUDE),
      "excluded", (json_int_t)CountDemands(problem, DEMAND_EXCLUDE),
      "conflicts", (json_int_t)constraints->conflict_count / 2);
  /* clang-format on */
}

static char *AsJson(const SqkProblem *problem, const Survey *survey) {
  const Origin *origin = &problem->origin;
  /* clang-format off */
  json_t *object = json_pack("{ss so sI sI sf so so sf sI so so so so}",
      "format", origin->format,
      "details", TextAsJson(origin->details),
      "items", (json_int_t)problem->items,
      "pairs", (json_int_t)problem->pairs,
      "density", Density(problem),
      "capacity", origin->unlimited ? json_null() : json_real(problem->capacity),
      "capacities", JsonCapacities(origin),
      "total_weight", (double)survey->total_weight,
      "heavy_items", (json_int_t)survey->heavy_items,
      "weight_range", JsonRange(survey->ranges[WEIGHTS]),
      "own_profit_range", JsonRange(survey->ranges[OWN_PROFITS]),
      "pair_profit_range", JsonRange(survey->ranges[PAIR_PROFITS]),
      "notices", NoticesAsJson(problem));
  /* clang-format on */
  if (AsksForMore(&problem->constraints)) json_object_set_new(object, "constraints", JsonConstraints(problem));
  char *text = object ? json_dumps(object, 0) : NULL;
  json_decref(object);
  return text;
}

static void PrintRange(FILE *out, const char *label, Range range) {
  if (isfinite(range.most)) fprintf(out, "\n%-14s%.15g to %.15g", label, -range.negated_least, range.most);
}

static void PrintCapacities(FILE *out, const Origin *origin) {
  enum { MOST_SHOWN = 12 }; /* about one line */
  if (origin->capacity_count == 0) return;
  fputs("\nin the file  ", out);
  for (int64_t k = 0; k < origin->capacity_count && k < MOST_SHOWN; k++) fprintf(out, " %.15g", origin->capacities[k]);
  if (origin->capacity_count > MOST_SHOWN) fprintf(out, " and %" PRId64 " more", origin->capacity_count - MOST_SHOWN);
}

static void PrintTally(FILE *out, const char *label, int64_t count) {
  if (count > 0) fprintf(out, "\n%-14s%" PRId64, label, count);
}

static void PrintConstraints(FILE *out, const SqkProblem *problem) {
  const Constraints *constraints = &problem->constraints;
  if (constraints->minimize) fputs("\nobjective     minimise: the profits are costs", out);
  if (constraints->constant != 0) fprintf(out, "\nconstant      %.15g", constraints->constant);
  if (constraints->counted) fprintf(out, "\ncount         %" PRId64, constraints->least);
  if (constraints->counted && constraints->most != constraints->least) fprintf(out, " to %" PRId64, constraints->most);
  PrintTally(out, "included", CountDemands(problem, DEMAND_INCLUDE));
  PrintTally(out, "excluded", CountDemands(problem, DEMAND_EXCLUDE));
  PrintTally(out, "conflicts", constraints->conflict_count / 2);
}

static char *AsLines(const SqkProblem *problem, const Survey *survey) {
  const Origin *origin = &problem->origin;
  char *text = NULL;
  size_t size;
  FILE *out = open_memstream(&text, &size);
  if (!out) return NULL;
  fprintf(out, "format        %s", origin->format);
  if (*origin->details) fprintf(out, "\nread as       %s", origin->details);
  fprintf(out, "\nitems         %" PRId64, problem->items);
  if (survey->heavy_items) fprintf(out, "  (%" PRId64 " heavier than the capacity)", survey->heavy_items);
  fprintf(out, "\npairs         %" PRId64 "  (density %.3g)", problem->pairs, Density(problem));
  if (origin->unlimited)
    fputs("\ncapacity      none", out);
  else
    fprintf(out, "\ncapacity      %.15g", problem->capacity);
  PrintCapacities(out, origin);
  fprintf(out, "\ntotal weight  %.15g", (double)survey->total_weight);
  PrintRange(out, "weights", survey->ranges[WEIGHTS]);
  PrintRange(out, "own profits", survey->ranges[OWN_PROFITS]);
  PrintRange(out, "pair profits", survey->ranges[PAIR_PROFITS]);
  PrintConstraints(out, problem);
  fclose(out);
  return text;
}

static int Describe(const SqkProblem *problem, bool as_json, char **text) {
  Survey survey;
  TRY(TakeSurvey(problem, &survey));
  *text = as_json ? AsJson(problem, &survey) : AsLines(problem, &survey);
  const int code = Agree(problem->team.comm, *text ? 0 : FAILURE("out of memory"));
  if (code) {
    free(*text);
    *text = NULL;
  }
  return code;
}

SqkError SqkProblemDescribe(const SqkProblem *problem, bool as_json, char **text) {
  if (RequireArguments(problem && text)) return SQK_BAD_INPUT;
  *text = NULL;
  return PUBLIC_CALL(Describe(problem, as_json, text));
}
