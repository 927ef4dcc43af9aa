/* The table of options, and the parsing and checking of their values. */
#include "core/options.h"

#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "core/limits.h"

typedef enum { SWITCH, INTEGER, REAL, CHOICE, TEXT, LIST, RANGE } Kind;

typedef struct {
  SqkOptionInfo info; /* for a CHOICE, info.value lists the choices */
  Kind kind;
  size_t offset;
  double least, most;
} Option;

enum { READ = SQK_FOR_READING, SOLVE = SQK_FOR_SOLVING, GENERATE = SQK_FOR_GENERATING };
enum { OPTIMIZE = SQK_FOR_OPTIMIZING, EITHER = SOLVE | OPTIMIZE };
enum { CONSTRAIN = SQK_FOR_CONSTRAINING };
#define AT(field) offsetof(SqkOptions, field)

/* Beyond any real count or number of gigabytes, and within an int. */
#define LARGEST_COUNT 1e9
/* The rounding of a double, below which a residue means nothing. */
#define LEAST_KKT_TOLERANCE 1e-16
/* A kilobyte; 0 stands for "not given". */
#define LEAST_GIGABYTES 1e-6
/* A million times the usual search is longer than anyone waits. */
#define LARGEST_EFFORT 1e6
/* As good as no limit, and still finite when added to the clock. */
#define LONGEST_SECONDS 1e300
/* Just above 2^63, so that every seed that fits an int64_t passes. */
#define LARGEST_SEED 9.3e18

static const char common[] = "Common options", constraints[] = "Constraints", long_runs[] = "Long runs",
                  reading[] = "Reading any instance", tables[] = "Reading tables", relaxation[] = "The relaxation",
                  generating[] = "Generating";

/* In the order of --help. */
/* clang-format off */
static const Option table[] = {
  {{"items", "N", "number of items", GENERATE, generating}, INTEGER, AT(items), 1, MAX_ITEMS},
  {{"density", "P|log", "share of nonzero profits; log is ln(N)/N (0.25)", GENERATE, generating},
   TEXT, AT(density), 0, 0},
  {{"beta", "B", "gallo's capacity as a share of the total weight (0.5)", GENERATE, generating}, REAL, AT(beta), 0, 1},

  {{"capacity", "T", "the limit on the total weight (the file's)", READ, common},
   REAL, AT(capacity), 0, LARGEST_NUMBER},
  {{"capacities", "T1,T2,...", "answer for each of these capacities", OPTIMIZE, common}, TEXT, AT(capacities), 0, 0},
  {{"pairs", "FILE", "the pair profits of a csv instance", READ, common}, TEXT, AT(pairs), 0, 0},
  {{"time-limit", "SECONDS", "end by then, with a valid bound and the best selection so far (none)", EITHER, common},
   REAL, AT(time_limit), 0, LONGEST_SECONDS},
  {{"gap", "G", "relative gap to stop at (optimize: 0, for fractions 1e-9; solve: 1e-6, if large 1e-4)", EITHER,
    common}, REAL, AT(gap), 0, 1},
  {{"table", "FILE", "write the chosen items as CSV, with their weights and what they add", EITHER, common},
   TEXT, AT(table), 0, 0},
  {{"selection", "FILE", "write the chosen items, one a line", EITHER, common}, TEXT, AT(selection), 0, 0},
  {{"out", "FILE", "write the result as HDF5; for generate and convert, the instance", EITHER | SQK_FOR_WRITING,
    common}, TEXT, AT(out), 0, 0},
  {{"proof", "FILE.h5", "write a proof of the bound, which sqk verify checks", OPTIMIZE, common},
   TEXT, AT(proof), 0, 0},
  {{"json", NULL, "print the answer as JSON", SQK_FOR_REPORTING, common}, SWITCH, AT(json), 0, 0},
  {{"quiet", NULL, "print no progress", READ | GENERATE, common}, SWITCH, AT(quiet), 0, 0},
  {{"seed", "N", "seed of every random choice (1)", EITHER | GENERATE, common}, INTEGER, AT(seed), 0, LARGEST_SEED},
  {{"config", "FILE", "\"name: value\" lines of options; the command line wins", READ, common}, TEXT, AT(config), 0, 0},

  {{"count", "K|MIN:MAX", "choose exactly K items, or a number in this range; an end may be empty (any)", CONSTRAIN,
    constraints}, RANGE, AT(count), 0, MAX_ITEMS},
  {{"include", "ITEM", "this item is in: a name, or an index from 0; repeatable", CONSTRAIN, constraints},
   LIST, AT(include), 0, 0},
  {{"exclude", "ITEM", "this item is out; repeatable", CONSTRAIN, constraints}, LIST, AT(exclude), 0, 0},
  {{"conflicts", "FILE", "two items a line that may not both be chosen", CONSTRAIN, constraints},
   TEXT, AT(conflicts), 0, 0},
  {{"minimize", NULL, "the profits are costs", CONSTRAIN, constraints}, SWITCH, AT(minimize), 0, 0},

  {{"checkpoint", "FILE", "resume from this HDF5 file if it exists, and keep it current", EITHER, long_runs},
   TEXT, AT(checkpoint), 0, 0},
  {{"checkpoint-every", "SECONDS", "time between checkpoints (600)", EITHER, long_runs},
   REAL, AT(checkpoint_every), 0, LONGEST_SECONDS},
  {{"start", "FILE", "start from a result file or a selection file (none)", EITHER, long_runs},
   TEXT, AT(start), 0, 0},
  {{"memory", "GB", "memory that each process may use for its work (its share of what is free)", EITHER, long_runs},
   REAL, AT(memory), LEAST_GIGABYTES, LARGEST_COUNT},
  {{"effort", "X", "multiplies the work of searching for better selections (1)", EITHER, long_runs},
   REAL, AT(effort), 0, LARGEST_EFFORT},

  {{"stop", "gap|kkt", "kkt is the paper's stopping rule (gap)", SOLVE, relaxation}, CHOICE, AT(stop), 0, 0},
  {{"kkt-tolerance", "T", "tolerance of --stop kkt (1e-6)", SOLVE, relaxation},
   REAL, AT(kkt_tolerance), LEAST_KKT_TOLERANCE, 1},
  {{"method", "trust-region|bb", "bb is the paper's iteration (trust-region)", SOLVE, relaxation},
   CHOICE, AT(method), 0, 0},
  {{"rank", "R", "fix the factor's rank (adaptive)", SOLVE, relaxation}, INTEGER, AT(rank), 2, MAX_RANK},
  {{"max-rank", "R", "limit the rank's growth (what memory allows)", SOLVE, relaxation},
   INTEGER, AT(max_rank), 2, LARGEST_COUNT},
  {{"rounding", "search|prefix", "prefix is the paper's rounding (search)", SOLVE, relaxation},
   CHOICE, AT(rounding), 0, 0},

  {{"columns", "LIST", "the items' columns: item=Project,weight=Cost, or without a header profit,weight", READ, tables},
   TEXT, AT(columns), 0, 0},
  {{"pair-columns", "LIST", "the same for the pairs' columns item1, item2 and profit", READ, tables},
   TEXT, AT(pair_columns), 0, 0},
  {{"total-rows", "auto|skip|keep", "what to do with a row that may be a total (skip the clear ones)", READ, tables},
   CHOICE, AT(total_rows), 0, 0},
  {{"hash-rows", "refuse|skip|keep", "what to do with a full row that starts with # (refuse)", READ, tables},
   CHOICE, AT(hash_rows), 0, 0},
  {{"unknown-items", "refuse|skip", "what to do with a pair that names an unlisted item (refuse)", READ, tables},
   CHOICE, AT(unknown_items), 0, 0},

  {{"format", "auto|edges|triangle|linear|csv|mtx|graph|diversity|lp|qplib|hdf5",
    "the instance's format (told from its content)", READ, reading}, CHOICE, AT(format), 0, 0},
  {{"budget", "K|all", "use the K-th capacity in the file, from 1; optimize also takes all (the first)", READ, reading},
   INTEGER, AT(budget), 1, LARGEST_COUNT},
  {{"weights", "FILE", "the weights of an mtx or graph instance (all 1)", READ, reading}, TEXT, AT(weights), 0, 0},
  {{"instance", "K|NAME", "which instance of a file of Pisinger's, from 1 (the first)", READ, reading},
   TEXT, AT(instance), 0, 0},
  {{"repeats", "refuse|add|once", "what to do with a pair that is listed twice (refuse)", READ, reading},
   CHOICE, AT(repeats), 0, 0},
  {{"index-base", "0|1", "the first item's index (0 in edges, 1 in mtx)", READ, reading},
   INTEGER, AT(index_base), 0, 1},
  {{"decimal", "auto|point|comma", "the decimal mark, which settles 1,234 (told from the numbers)", READ, reading},
   CHOICE, AT(decimal), 0, 0},
  {{"encoding", "NAME", "the text's encoding (UTF-8, UTF-16 or Windows-1252)", READ, reading},
   TEXT, AT(encoding), 0, 0},
  {{"recount", NULL, "take the entries that are listed, whatever count the header gives", READ, reading},
   SWITCH, AT(recount), 0, 0},
};
/* clang-format on */

enum { OPTION_COUNT = sizeof table / sizeof *table };
_Static_assert((int)OPTION_COUNT <= (int)MAX_OPTIONS, "SqkOptions.given is too short");

static const SqkOptions defaults = {.capacity = NAN,
                                    .index_base = -1,
                                    .density = "0.25",
                                    .beta = 0.5,
                                    .kkt_tolerance = 1e-6,
                                    .effort = 1,
                                    .time_limit = INFINITY,
                                    .checkpoint_every = 600,
                                    .seed = 1};

const SqkOptions *OptionsOrDefaults(const SqkOptions *options) { return options ? options : &defaults; }

/* Levenshtein distance, on the first characters alone of an overlong word. */
static int EditDistance(const char *word, const char *name) {
  enum { LONGEST = 64 }; /* far above any option's name */
  const int length = (int)strnlen(word, LONGEST);
  int row[LONGEST + 1];
  for (int j = 0; j <= length; j++) row[j] = j;
  for (int i = 0; name[i]; i++) {
    int diagonal = row[0];
    row[0]++;
    for (int j = 1; j <= length; j++) {
      const int replace = diagonal + (word[j - 1] != name[i]);
      const int skip = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
      diagonal = row[j];
      row[j] = replace < skip ? replace : skip;
    }
  }
  return row[length];
}

/* Fewer letters occur in too many names to suggest one. */
enum { SHORTEST_ABBREVIATION = 3 };

static int RefuseUse(const SqkOptionInfo *info, unsigned uses) {
  if ((info->uses & CONSTRAIN) && (uses & SOLVE)) return BAD_INPUT("--%s: " OPTIMIZE_HINT, info->name);
  if ((info->uses & OPTIMIZE) && (uses & SOLVE)) return BAD_INPUT("option --%s belongs to sqk optimize", info->name);
  return BAD_INPUT("option --%s does not apply to this command", info->name);
}

static int RefuseName(const char *name, unsigned uses) {
  const char *nearest = NULL;
  /* A suggestion may be one edit away, and one more for every three letters. */
  int least = (int)strlen(name) / 3 + 2;
  for (int k = 0; k < OPTION_COUNT; k++) {
    const char *known = table[k].info.name;
    if (strcmp(name, known) == 0) return RefuseUse(&table[k].info, uses);
    const bool abbreviates = strlen(name) >= SHORTEST_ABBREVIATION && strstr(known, name);
    const int distance = abbreviates ? 1 : EditDistance(name, known);
    if (!(table[k].info.uses & uses) || distance >= least) continue;
    least = distance;
    nearest = known;
  }
  if (nearest) return BAD_INPUT("unknown option --%.60s; did you mean --%s?", name, nearest);
  return BAD_INPUT("unknown option --%.60s; --help lists the options", name);
}

static const Option *Lookup(const char *name) {
  for (int k = 0; k < OPTION_COUNT; k++)
    if (strcmp(name, table[k].info.name) == 0) return &table[k];
  return NULL;
}

int OptionsFind(const char *name, unsigned uses, const SqkOptionInfo **info) {
  const Option *option = Lookup(name);
  if (!option || !(option->info.uses & uses)) return RefuseName(name, uses);
  *info = &option->info;
  return 0;
}

static int ParseChoice(const char *name, const char *choices, const char *text, int *index) {
  const char *choice = choices;
  for (int k = 0;; k++) {
    const size_t length = strcspn(choice, "|");
    if (length == strlen(text) && strncmp(choice, text, length) == 0) {
      *index = k;
      return 0;
    }
    if (!choice[length]) return BAD_INPUT("--%s takes %s, not '%.60s'", name, choices, text);
    choice += length + 1;
  }
}

/* Reads a decimal point whatever the caller's locale, which is in force while options are set. */
static double ReadWithPoint(const char *text, char **end) {
  locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  if (!plain) return strtod(text, end);
  const double number = strtod_l(text, end, plain);
  freelocale(plain);
  return number;
}

static int ParseNumber(const Option *option, const char *text, void *field) {
  const char *name = option->info.name;
  char *end;
  const double number = ReadWithPoint(text, &end);
  if (end == text || *end || isnan(number)) return BAD_INPUT("--%s takes a number, not '%.60s'", name, text);
  if (number < option->least) return BAD_INPUT("--%s must be at least %g, not %.60s", name, option->least, text);
  if (number > option->most) return BAD_INPUT("--%s must be at most %g, not %.60s", name, option->most, text);
  if (option->kind == REAL) {
    *(double *)field = number;
    return 0;
  }
  errno = 0;
  const int64_t whole = strtoll(text, &end, 10);
  const bool plain = !*end && !errno; /* else written as 1e6, say */
  if (!plain && (number != floor(number) || number > EXACT_WHOLE_LIMIT))
    return BAD_INPUT("--%s takes a whole number, not '%.60s'", name, text);
  *(int64_t *)field = plain ? whole : (int64_t)number;
  return 0;
}

/* Reads the digits at `*at`, if there are any, and moves past them. */
static void ScanCount(const char **at, int64_t *count) {
  if (**at < '0' || **at > '9') return;
  char *end;
  *count = strtoll(*at, &end, 10);
  *at = end;
}

static int ParseRange(const Option *option, const char *text, CountRange *field) {
  const char *name = option->info.name;
  CountRange range = {.given = true, .most = (int64_t)option->most};
  const char *at = text;
  ScanCount(&at, &range.least);
  if (*at == ':') {
    at++;
    ScanCount(&at, &range.most);
  } else {
    range.most = range.least;
  }
  if (at == text || *at) return BAD_INPUT("--%s takes a whole number or MIN:MAX, not '%.60s'", name, text);
  if ((double)range.least > option->most || (double)range.most > option->most)
    return BAD_INPUT("--%s must be at most %.0f, not %.60s", name, option->most, text);
  *field = range;
  return 0;
}

static int AppendToList(Pool *pool, const char *text, TextList *list) {
  TRY(RESERVE(pool, list->count + 1, list->room, list->values));
  list->values[list->count] = text;
  list->count++;
  return 0;
}

static int Parse(Pool *pool, const Option *option, const char *text, void *field) {
  int on = 0;
  switch (option->kind) {
    case SWITCH:
      TRY(ParseChoice(option->info.name, "false|true", text, &on));
      *(bool *)field = on;
      return 0;
    case CHOICE:
      return ParseChoice(option->info.name, option->info.value, text, field);
    case RANGE:
      return ParseRange(option, text, field);
    case LIST:
    case TEXT:
      if (!*text) return BAD_INPUT("--%s needs a value", option->info.name);
      if (option->kind == LIST) return AppendToList(pool, text, field);
      *(const char **)field = text;
      return 0;
    default:
      return ParseNumber(option, text, field);
  }
}

static int ParseBudget(const Option *option, const char *text, int64_t *budget) {
  if (strcmp(text, "all") == 0)
    *budget = ALL_BUDGETS;
  else if (ParseNumber(option, text, budget))
    return BAD_INPUT("%s; it picks one of the file's capacities, and --capacity sets the limit itself", ErrorMessage());
  return 0;
}

int OptionsSet(SqkOptions *options, const char *name, const char *value) {
  const Option *option = Lookup(name);
  if (!option) return RefuseName(name, ~0U);
  const char *text;
  TRY(PoolCopyText(&options->pool, value, &text));
  if (option->offset == AT(budget))
    TRY(ParseBudget(option, text, &options->budget));
  else
    TRY(Parse(&options->pool, option, text, (char *)options + option->offset));
  options->given[option - table] = text;
  return 0;
}

const TextList *OptionsList(const SqkOptions *options, const char *name) {
  const Option *option = Lookup(name);
  if (!option || option->kind != LIST) return NULL;
  return (const TextList *)((const char *)options + option->offset);
}

const char *GivenConstraint(const SqkOptions *options) {
  if (options->count.given) return "count";
  if (options->minimize) return "minimize";
  if (options->include.count > 0) return "include";
  if (options->exclude.count > 0) return "exclude";
  return options->conflicts ? "conflicts" : NULL;
}

const char *SqkOptionsGet(const SqkOptions *options, const char *name) {
  const Option *option = name ? Lookup(name) : NULL;
  return option ? OptionsOrDefaults(options)->given[option - table] : NULL;
}

const SqkOptionInfo *SqkOptionAt(int index) { return index >= 0 && index < OPTION_COUNT ? &table[index].info : NULL; }
