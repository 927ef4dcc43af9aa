/* Parses the command line. getopt_long is not used because it takes any prefix for an option, so that a typing slip
 * would pass today and turn ambiguous in a later release. */
#include <stdarg.h>
#include <string.h>
#include <strings.h>

#include "cli/cli.h"

/* Longer than any option's name, and than what a message quotes of a wrong one. */
enum { OPTION_NAME_BYTES = 80 };

SqkError Complain(Call *call, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(call->complaint, sizeof call->complaint, format, arguments);
  va_end(arguments);
  for (char *c = call->complaint; *c; c++)
    if ((unsigned char)*c < ' ') *c = '?';
  return SQK_BAD_INPUT;
}

static SqkError SetOption(Call *call, const char *name, const char *value) {
  const SqkError error = SqkOptionsSet(call->options, name, value);
  if (error != SQK_BAD_INPUT) return error;
  if (strcmp(name, "capacity") == 0 && strchr(value, ','))
    return Complain(call,
                    "%s; write 1,000.5 as 1000.5 and 12,5 as 12.5, or give sqk optimize several with --capacities",
                    SqkErrorMessage());
  if (strcmp(name, "gap") == 0 && strchr(value, '%')) return Complain(call, "%s; write 1%% as 0.01", SqkErrorMessage());
  return error;
}

/* Takes "--name value", "--name=value" or "--switch" from words[*at] on. */
static SqkError ParseOption(const Command *command, int count, char **words, int *at, Call *call) {
  const char *word = words[*at];
  const char *equals = strchr(word, '=');
  const char *start = word + (word[1] == '-' ? 2 : 1);
  char name[OPTION_NAME_BYTES];
  snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
  const SqkOptionInfo *info;
  if (word[1] != '-')
    return Complain(call, "unknown option %.60s; sqk's start with --, and PETSc's follow a lone --", word);
  CHECK(SqkOptionFind(name, command->uses, &info));
  if (equals) return SetOption(call, name, equals + 1);
  if (!info->value) return SqkOptionsSet(call->options, name, "true");
  *at += 1;
  if (*at == count || strncmp(words[*at], "--", 2) == 0)
    return Complain(call, "--%s needs a value: %s", name, info->value);
  return SetOption(call, name, words[*at]);
}

/* What words[at] may have been meant as, if it is one operand too many. */
static const char *GuessIntent(const Command *command, char **words, int at) {
  const char *ending = strrchr(words[at], '.');
  const char *option = at >= 2 ? words[at - 2] : "";
  if (strcmp(option, "--include") == 0 || strcmp(option, "--exclude") == 0)
    return "quote a name with blanks, and repeat the option for each item; ";
  if ((command->uses & SQK_FOR_READING) && ending && strcasecmp(ending, ".csv") == 0)
    return "a table of pairs goes after --pairs; ";
  return "";
}

SqkError ParseArguments(const Command *command, int count, char **words, Call *call) {
  CHECK(SqkOptionsCreate(&call->options));
  int operands = 0;
  for (int at = 0; at < count; at++) {
    if (strcmp(words[at], "--") == 0) {
      words[at] = call->petsc_words[0];
      call->petsc_words = words + at;
      call->petsc_count = count - at;
      break;
    }
    if (words[at][0] == '-' && words[at][1]) {
      CHECK(ParseOption(command, count, words, &at, call));
      continue;
    }
    if (operands == command->operand_count)
      return Complain(call, "unexpected '%.200s'; %susage: sqk %s %s", words[at], GuessIntent(command, words, at),
                      command->name, command->operands);
    call->operands[operands] = words[at];
    operands++;
  }
  if (operands < command->operand_count) return Complain(call, "usage: sqk %s %s", command->name, command->operands);
  const char *config = SqkOptionsGet(call->options, "config");
  if (config) CHECK(SqkOptionsRead(call->options, config));
  if (AsksForSeveral(call) && !(command->uses & SQK_FOR_OPTIMIZING))
    return Complain(call, "only sqk optimize answers for several capacities");
  return SQK_OK;
}

static void PrintOption(const SqkOptionInfo *info) {
  enum { HELP_COLUMN = 30 };
  int width = printf("  --%s %s", info->name, info->value ? info->value : "");
  if (width >= HELP_COLUMN) {
    width = 0;
    putchar('\n');
  }
  printf("%*s%s\n", HELP_COLUMN - width, "", info->help);
}

/* cmake/ManPage.cmake reads this layout. */
void PrintCommandHelp(const Command *command) {
  const char *group = "";
  printf("usage: sqk %s %s\n\n%s\n", command->name, command->operands, command->details);
  for (int k = 0; SqkOptionAt(k); k++) {
    const SqkOptionInfo *info = SqkOptionAt(k);
    if (!(info->uses & command->uses)) continue;
    if (strcmp(info->group, group) != 0) printf("\n%s:\n", info->group);
    group = info->group;
    PrintOption(info);
  }
  puts("\nDefaults are in parentheses. What follows a lone -- goes to PETSc and SLEPc, as in -- -log_view.");
}

bool AsksForSeveral(const Call *call) {
  const char *budget = SqkOptionsGet(call->options, "budget");
  return SqkOptionsGet(call->options, "capacities") || (budget && strcmp(budget, "all") == 0);
}

bool IsOn(const Call *call, const char *option) {
  const char *value = SqkOptionsGet(call->options, option);
  return value && strcmp(value, "true") == 0;
}
