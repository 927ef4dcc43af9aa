/* An LP file as it was read, before its variables become items. */
#ifndef SQK_IO_TEXT_LP_MODEL_H
#define SQK_IO_TEXT_LP_MODEL_H

#include "io/text/names.h"
#include "io/text/rows.h"

typedef struct {
  double lower, upper;
  bool binary, integer; /* as the file's sections say */
  bool in_objective;
  int64_t uses; /* in rows */
  int64_t line; /* where it first stands */
  int64_t item; /* -1 if it is none */
} Variable;

/* The second variable of a linear term, and both of a constant. */
enum { NO_VARIABLE = -1 };

typedef struct {
  bool minimize;
  Names names; /* from the listing's pool */
  Variable *variables;
  int64_t variable_room;
  HeldProfits objective;
  RowSet rows;
} LpModel;

/* Fills in the listing. */
int ListLpModel(LpModel *model, const Text *text, Listing *listing);

#endif
