/* What the commands share. They use the library through sqk.h alone. */
#ifndef SQK_CLI_CLI_H
#define SQK_CLI_CLI_H

#include <stdio.h>

#include "sqk.h"

/* 0 to 2 are the values of SqkError. */
enum { EXIT_REJECTED = 1, EXIT_UNFINISHED = 3, EXIT_INFEASIBLE = 4, EXIT_INTERRUPTED = 75 };
/* Holds the longest complaint, since each cuts the words that it quotes. */
enum { COMPLAINT_BYTES = 512 };

typedef struct {
  const char *operands[2];
  SqkOptions *options;
  int petsc_count; /* the program's name, then the words after "--" */
  char **petsc_words;
  bool speaks;                     /* true on the one process that prints */
  SqkProblem *problem;             /* destroyed when the command ends */
  int exit_code;                   /* if there is no error */
  char complaint[COMPLAINT_BYTES]; /* an error of the command's own, in place of the library's */
} Call;

typedef struct {
  const char *name, *operands, *summary, *details;
  int operand_count;
  unsigned uses;
  SqkError (*run)(Call *call);
} Command;

extern const Command optimize_command, solve_command, generate_command, verify_command, convert_command, info_command;

#define CHECK(call)                      \
  do {                                   \
    const SqkError check_error = (call); \
    if (check_error) return check_error; \
  } while (0)

SqkError Complain(Call *call, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* `words` are those after the command's name. */
SqkError ParseArguments(const Command *command, int count, char **words, Call *call);
void PrintCommandHelp(const Command *command);
/* Capacities. */
bool AsksForSeveral(const Call *call);
bool IsOn(const Call *call, const char *option);
/* Reads the first operand into call->problem and prints its notices as warnings. */
SqkError ReadProblem(Call *call);
void PrintNotices(const Call *call);
/* SqkCheckOutputs for a command that solves, with a warning on an output whose ending promises a table. */
SqkError CheckAnswerFiles(const Call *call);
/* Standard output, or standard error if the selection or the table goes there. */
FILE *SummaryStream(const Call *call);

#endif
