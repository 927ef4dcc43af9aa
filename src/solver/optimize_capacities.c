/* The public call of the exact solver, for one capacity or several. Several are taken from the smallest up, so that
 * each starts from the selection of the one before. */
#include "core/machine.h"
#include "io/resolve_constraints.h"
#include "io/text/number.h"
#include "solver/optimize.h"
#include "solver/result.h"

typedef struct {
  double capacity;
  SqkResult *result;
} Question;

typedef struct {
  Question *list; /* in the user's order */
  int64_t count;
} Questions;

static int ParseCapacities(const char *text, Pool *pool, Questions *questions) {
  TRY(ALLOCATE(pool, strlen(text), questions->list));
  for (const char *next = text;;) {
    char *end;
    const double capacity = strtod(next, &end);
    if (end == next || (*end && *end != ',') || !(capacity >= 0 && capacity <= LARGEST_NUMBER))
      return BAD_INPUT("--capacities takes numbers from 0 on with commas between them, not '%.60s'", text);
    const bool is_decimal = strcspn(next, "xX") >= (size_t)(end - next); /* hexadecimal is exact */
    if (is_decimal && IsRoundedWhole((Span){next, end}, capacity))
      return BAD_INPUT("--capacities: %.*s has more digits than a double holds", (int)(end - next), next);
    questions->list[questions->count++].capacity = capacity;
    if (!*end) return 0;
    next = end + 1;
  }
}

static int ListQuestions(Session *session, Questions *questions) {
  const SqkProblem *problem = session->problem;
  const Origin *origin = &problem->origin;
  if (session->options->capacities) return ParseCapacities(session->options->capacities, &session->pool, questions);
  const bool all = session->options->budget == ALL_BUDGETS && origin->capacity_count > 0;
  questions->count = all ? origin->capacity_count : 1;
  TRY(ALLOCATE(&session->pool, questions->count, questions->list));
  for (int64_t k = 0; k < questions->count; k++)
    questions->list[k].capacity = all ? origin->capacities[k] : problem->capacity;
  return 0;
}

static int RefuseFiles(const SqkOptions *options) {
  static const char *const names[] = {"selection", "table", "out", "proof", "checkpoint", NULL};
  for (const char *const *name = names; *name; name++)
    if (SqkOptionsGet(options, *name))
      return BAD_INPUT("--%s holds the answer for one capacity; for several, --json lists each one's selection", *name);
  return 0;
}

static Question *SmallestOpen(Questions questions) {
  Question *smallest = NULL;
  for (Question *question = questions.list; question < questions.list + questions.count; question++)
    if (!question->result && (!smallest || question->capacity < smallest->capacity)) smallest = question;
  return smallest;
}

/* Each gets an even share of the time that is left. */
static int AnswerAll(Session *session, const Constraints *constraints, Questions questions) {
  const double deadline = session->started + session->options->time_limit;
  const uint8_t *earlier = NULL;
  SqkProblem problem = *session->problem;
  for (int64_t left = questions.count; left > 0; left--) {
    Question *question = SmallestOpen(questions);
    question->result = calloc(1, sizeof *question->result);
    if (!question->result) return FAILURE("out of memory");
    problem.capacity = question->capacity;
    session->halt.deadline = Now() + (deadline - Now()) / (double)left;
    TRY(OptimizeOne(session, &problem, constraints, earlier, question->result));
    if (question->result->summary.has_selection) earlier = question->result->selection;
  }
  return 0;
}

/* The caller's result takes the first answer's place, and owns the others even after an error. */
static void ChainResults(Questions questions, SqkResult *result) {
  SqkResult *chain = NULL;
  for (int64_t k = questions.count - 1; k >= 0; k--) {
    if (!questions.list[k].result) continue;
    questions.list[k].result->next = chain;
    chain = questions.list[k].result;
  }
  if (chain) *result = *chain;
  free(chain);
}

static int DriveOptimize(Session *session, SqkResult *result) {
  IN_STAGE(Tree);
  Constraints constraints;
  Questions questions = {0};
  session->history->kind = HISTORY_OF_TREE;
  TRY(ResolveConstraints(session->problem, session->options, &session->pool, &constraints));
  TRY(ListQuestions(session, &questions));
  if (questions.count > 1) TRY(RefuseFiles(session->options));
  const int code = AnswerAll(session, &constraints, questions);
  ChainResults(questions, result);
  return code;
}

SqkError SqkOptimize(const SqkProblem *problem, const SqkOptions *options, SqkMonitor monitor, void *context,
                     SqkResult **result) {
  return RunSession(DriveOptimize, problem, options, monitor, context, result);
}
