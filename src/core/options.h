/* The options' parsed values. The table in options.c gives each its name, range and help. */
#ifndef SQK_CORE_OPTIONS_H
#define SQK_CORE_OPTIONS_H

#include <stdbool.h>
#include <stdint.h>

#include "core/pool.h"
#include "sqk.h"

/* Each enum follows the order of its choices in the table. */
typedef enum {
  FORMAT_AUTO,
  FORMAT_EDGES,
  FORMAT_TRIANGLE,
  FORMAT_LINEAR,
  FORMAT_CSV,
  FORMAT_MTX,
  FORMAT_GRAPH,
  FORMAT_DIVERSITY,
  FORMAT_LP,
  FORMAT_QPLIB,
  FORMAT_HDF5
} Format;
typedef enum { REPEATS_REFUSE, REPEATS_ADD, REPEATS_ONCE } Repeats;
typedef enum { DECIMAL_AUTO, DECIMAL_POINT, DECIMAL_COMMA } DecimalMark;
typedef enum { UNKNOWN_REFUSE, UNKNOWN_SKIP } UnknownItems;
typedef enum { HASH_ROWS_REFUSE, HASH_ROWS_SKIP, HASH_ROWS_KEEP } HashRows;
typedef enum { TOTAL_ROWS_AUTO, TOTAL_ROWS_SKIP, TOTAL_ROWS_KEEP } TotalRows;
typedef enum { STOP_GAP, STOP_KKT } StopRule;
typedef enum { METHOD_TRUST_REGION, METHOD_BB } Method;
typedef enum { ROUNDING_SEARCH, ROUNDING_PREFIX } Rounding;

enum { ALL_BUDGETS = -1 };
/* Room for the table in options.c, which checks that it fits. */
enum { MAX_OPTIONS = 64 };
/* The widest factor; the kernels keep rows of this width on the stack. */
enum { MAX_RANK = 512 };

/* Both ends belong to it. An open end is 0 or MAX_ITEMS. */
typedef struct {
  bool given;
  int64_t least, most;
} CountRange;

/* Every value of an option that may be repeated, in order. */
typedef struct {
  const char **values;
  int64_t count, room;
} TextList;

/* Zero or NULL means "not given" wherever that is no valid value. */
struct SqkOptions {
  Format format;
  int64_t budget; /* or ALL_BUDGETS */
  const char *capacities;
  double capacity; /* NAN if not given */
  const char *pairs, *weights;
  Repeats repeats;
  int64_t index_base; /* -1 if not given */
  DecimalMark decimal;
  const char *encoding, *instance;
  UnknownItems unknown_items;
  HashRows hash_rows;
  TotalRows total_rows;
  const char *columns, *pair_columns;

  CountRange count;
  TextList include, exclude;
  const char *conflicts;

  int64_t items;
  const char *density;
  double beta;

  double gap, kkt_tolerance, effort, time_limit, checkpoint_every, memory;
  StopRule stop;
  Method method;
  Rounding rounding;
  int64_t rank, max_rank, seed;
  const char *start, *selection, *table, *out, *checkpoint, *proof, *config;
  bool recount, minimize, json, quiet;

  const char *given[MAX_OPTIONS]; /* by position in the table */
  Pool pool;
};

/* `options`, or the defaults for NULL. */
const SqkOptions *OptionsOrDefaults(const SqkOptions *options);
int OptionsSet(SqkOptions *options, const char *name, const char *value);
int OptionsFind(const char *name, unsigned uses, const SqkOptionInfo **info);
/* NULL unless the option may be repeated. */
const TextList *OptionsList(const SqkOptions *options, const char *name);
/* The name of an option that is set and constrains the selection, or NULL. */
const char *GivenConstraint(const SqkOptions *options);

/* Follows whatever `sqk solve` refuses because only the exact solver can express it. */
#define OPTIMIZE_HINT "sqk solve takes no constraints but the capacity; sqk optimize does"

#endif
