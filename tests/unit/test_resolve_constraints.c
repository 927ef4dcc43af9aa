/* The constraints of options and of a problem together, alike on every process. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* cmocka needs the headers above. */
#include <cmocka.h>

#include "io/resolve_constraints.h"

enum { ITEMS = 4 };
static const char *words[ITEMS] = {"roof", "#2", "cafe\xcc\x81, east", "side door"};
static const char *numbers[ITEMS] = {"1", "2", "5", "7"};

typedef struct {
  const char **names;
  Constraints stated;
  const char *conflicts;      /* the file's text, or NULL */
  const char *const *options; /* names and values in turn, then NULL */
} Request;

#define OPTIONS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Only process 0 has the text and the names, as only it opens the file. */
static int Resolve(Request request, Pool *pool, Constraints *constraints) {
  const Team team = TeamOf(MPI_COMM_WORLD);
  const SqkProblem problem = {.team = team,
                              .items = ITEMS,
                              .constraints = request.stated,
                              .origin.names = team.rank == 0 ? request.names : NULL};
  SqkOptions options = *OptionsOrDefaults(NULL);
  for (const char *const *option = request.options; option && *option; option += 2)
    assert_int_equal(SqkOptionsSet(&options, option[0], option[1]), 0);
  const int file = memfd_create("conflicts", 0);
  assert_true(file >= 0);
  char path[32];
  snprintf(path, sizeof path, "/proc/self/fd/%d", file);
  if (request.conflicts) assert_int_equal(SqkOptionsSet(&options, "conflicts", path), 0);
  if (request.conflicts && team.rank == 0) assert_true(dprintf(file, "%s", request.conflicts) >= 0);
  const int code = ResolveConstraints(&problem, &options, pool, constraints);
  close(file);
  PoolEmpty(&options.pool);
  return code;
}

/* `expected` has the two digits of each conflict, and a blank. */
static void ExpectConflicts(Request request, const char *expected) {
  SCOPED_POOL(pool);
  Constraints found;
  assert_int_equal(Resolve(request, &pool, &found), 0);
  assert_int_equal(3 * found.conflict_count, strlen(expected));
  for (int64_t k = 0; k < found.conflict_count; k++) {
    assert_int_equal(found.conflicts[k].item, expected[3 * k] - '0');
    assert_int_equal(found.conflicts[k].partner, expected[3 * k + 1] - '0');
  }
}

static void ExpectCount(Constraints stated, const char *count, int64_t least, int64_t most) {
  SCOPED_POOL(pool);
  Constraints found;
  assert_int_equal(Resolve((Request){.stated = stated, .options = OPTIONS("count", count)}, &pool, &found), 0);
  assert_true(found.counted);
  assert_int_equal(found.least, least);
  assert_int_equal(found.most, most);
}

static void ExpectRefusal(Request request, const char *message) {
  SCOPED_POOL(pool);
  Constraints found;
  assert_int_equal(Resolve(request, &pool, &found), ERROR_INPUT);
  assert_non_null(strstr(ErrorMessage(), message));
}

static void LeavesNoTraceOfWhatAsksNothing(void **state) {
  (void)state;
  SCOPED_POOL(pool);
  Constraints found;
  const Request request = {.conflicts = "# none\n", .options = OPTIONS("count", ":9", "minimize", "false")};
  assert_int_equal(Resolve(request, &pool, &found), 0);
  assert_false(AsksForMore(&found));
}

static void IntersectsCountsEvenToNothing(void **state) {
  (void)state;
  const Constraints two_to_three = {.counted = true, .least = 2, .most = 3};
  ExpectCount((Constraints){0}, "0", 0, 0);
  ExpectCount((Constraints){0}, "2:", 2, ITEMS);
  ExpectCount((Constraints){0}, "9", 9, ITEMS);
  ExpectCount(two_to_three, ":2", 2, 2);
  ExpectCount(two_to_three, "1", 2, 1);
}

static void JoinsDemandsAndKeepsTheObjective(void **state) {
  (void)state;
  SCOPED_POOL(pool);
  uint8_t stated[ITEMS] = {DEMAND_EXCLUDE};
  const Request request = {.names = words,
                           .stated = {.minimize = true, .constant = 2.5, .demands = stated},
                           .options = OPTIONS("include", "roof", "include", "caf\xc3\xa9, east", "exclude", "3")};
  Constraints found;
  assert_int_equal(Resolve(request, &pool, &found), 0);
  const uint8_t expected[ITEMS] = {DEMAND_INCLUDE | DEMAND_EXCLUDE, 0, DEMAND_INCLUDE, DEMAND_EXCLUDE};
  assert_memory_equal(found.demands, expected, ITEMS);
  assert_true(found.minimize && found.constant == 2.5);
  assert_int_equal(stated[0], DEMAND_EXCLUDE);
}

static void ListsEachConflictOnceUnderBothItems(void **state) {
  (void)state;
  Conflict stated[] = {{0, 3}, {3, 0}};
  ExpectConflicts(
      (Request){.stated = {.conflicts = stated, .conflict_count = 2}, .conflicts = "3 0\r\n2,1\n1\t2 # again"},
      "03 12 21 30 ");
  ExpectConflicts((Request){.names = words, .conflicts = "Project A,Project B\n\"caf\xe9, east\",side door,\n,,\n"},
                  "23 32 ");
  ExpectConflicts((Request){.names = words, .conflicts = "# note\n#2;caf\xc3\xa9, east\n"}, "12 21 ");
  ExpectConflicts((Request){.names = numbers, .conflicts = "1 2\n"}, "01 10 ");
}

static void NamesTheCauseOnEveryProcess(void **state) {
  (void)state;
  ExpectRefusal((Request){.conflicts = "0 1\n2 2\n"}, ":2: the item '2' is in conflict with itself");
  ExpectRefusal((Request){.conflicts = "0 4\n"}, ":1: index 4 is out of range");
  ExpectRefusal((Request){.conflicts = "0 1 2\n"}, ":1: expected two items");
  ExpectRefusal((Request){.names = words, .conflicts = "this,that\n"}, "if this line is a header");
  ExpectRefusal((Request){.names = words, .conflicts = "roof,1\na,b\n"}, ":2: unknown item 'a'");
  ExpectRefusal((Request){.names = words, .options = OPTIONS("exclude", "ROOF")}, "writes it 'roof'");
  ExpectRefusal((Request){.names = numbers, .options = OPTIONS("include", "3")}, "so this is no index");
  ExpectRefusal((Request){.options = OPTIONS("include", "roof")}, "--include: unknown item 'roof'");
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(LeavesNoTraceOfWhatAsksNothing), cmocka_unit_test(IntersectsCountsEvenToNothing),
      cmocka_unit_test(JoinsDemandsAndKeepsTheObjective), cmocka_unit_test(ListsEachConflictOnceUnderBothItems),
      cmocka_unit_test(NamesTheCauseOnEveryProcess)};
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  MPI_Finalize();
  return failures;
}
