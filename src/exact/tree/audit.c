/* Follows the known optimal selections into a node. */
#include "exact/tree/audit.h"

#include <stdio.h>

enum { UNSET = 2 };

static int ReadDigits(FILE *file, Audit *audit, int64_t *count) {
  int64_t room = 0;
  for (int letter = getc(file); letter != EOF; letter = getc(file)) {
    if (letter != '0' && letter != '1') continue;
    TRY(RESERVE(&audit->pool, *count + 1, room, audit->selections));
    audit->selections[(*count)++] = letter == '1';
  }
  return 0;
}

int ReadAudit(const char *path, const WholeInstance *instance, Audit *audit) {
  const SqkProblem *problem = instance->problem;
  int64_t digits = 0;
  *audit = (Audit){.rounding = instance->exact_profits ? 0 : (double)(problem->items + problem->pairs)};
  FILE *file = fopen(path, "r");
  if (!file) return BAD_INPUT("%s: cannot read the selections that SQK_AUDIT names", path);
  const int code = ReadDigits(file, audit, &digits);
  fclose(file);
  TRY(code);
  if (digits % problem->items != 0) return BAD_INPUT("%s: each selection needs a 0 or 1 for every item", path);
  audit->count = digits / problem->items;
  return ALLOCATE(&audit->pool, problem->items, audit->chosen);
}

/* Sets `chosen` for the node's items. False if the selection goes against a fixing or a merge. */
static bool Project(const Place *place, const uint8_t *selection, int32_t size, uint8_t *chosen) {
  memset(chosen, UNSET, (size_t)size);
  for (int64_t item = 0; item < place->items; item++) {
    const int32_t index = Locate(place, item);
    if (index < 0 && selection[item] != (index == ITEM_IN)) return false;
    if (index < 0) continue;
    if (chosen[index] != UNSET && chosen[index] != selection[item]) return false;
    chosen[index] = selection[item];
  }
  return true;
}

static bool IsWithin(const Subproblem *sub, Part part, const uint8_t *chosen) {
  int64_t count = 0;
  int64_t weight = 0;
  for (int32_t i = 0; i < sub->size; i++) {
    if (part.map && part.map[i] < 0 && chosen[i] != (part.map[i] == ITEM_IN)) return false;
    count += chosen[i] ? sub->counts[i] : 0;
    weight += chosen[i] ? sub->weights[i] : 0;
  }
  return part.least <= count && count <= part.most && weight <= sub->capacity;
}

bool HoldsOptimum(const Audit *audit, const Place *place, const Subproblem *sub, Part part, double cutoff) {
  for (int64_t k = 0; k < audit->count; k++) {
    if (!Project(place, audit->selections + k * place->items, sub->size, audit->chosen)) continue;
    if (IsWithin(sub, part, audit->chosen) && ProfitOf(sub, audit->chosen) - audit->rounding >= cutoff) return true;
  }
  return false;
}
