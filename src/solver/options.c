/* The public calls on options. */
#include "core/options.h"

#include <stdlib.h>

#include "solver/library.h"

SqkError SqkOptionsCreate(SqkOptions **options) {
  if (RequireArguments(options)) return SQK_BAD_INPUT;
  *options = malloc(sizeof **options);
  if (!*options) return PublicError(FAILURE("out of memory"));
  **options = *OptionsOrDefaults(NULL);
  return SQK_OK;
}

void SqkOptionsDestroy(SqkOptions *options) {
  if (options) PoolEmpty(&options->pool);
  free(options);
}

SqkError SqkOptionsSet(SqkOptions *options, const char *name, const char *value) {
  if (RequireArguments(options && name && value)) return SQK_BAD_INPUT;
  return PublicError(OptionsSet(options, name, value));
}

SqkError SqkOptionFind(const char *name, unsigned uses, const SqkOptionInfo **info) {
  if (RequireArguments(name && info)) return SQK_BAD_INPUT;
  return PublicError(OptionsFind(name, uses, info));
}
