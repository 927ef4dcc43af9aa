/* Selection files, by index and by name. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* cmocka needs the headers above. */
#include <cmocka.h>

#include "io/selection.h"

enum { ITEMS = 4 };
static const char *names[ITEMS] = {"roof", "#2", "caf\xc3\xa9, east", "3"};

/* Only process 0 has the text and the names, as only it opens the file. */
static int Read(const char *text, bool named, uint8_t *chosen) {
  const Team team = TeamOf(MPI_COMM_WORLD);
  const SqkProblem problem = {.team = team, .items = ITEMS, .origin.names = named && team.rank == 0 ? names : NULL};
  const int file = memfd_create("selection", 0);
  assert_true(file >= 0);
  if (team.rank == 0) assert_int_equal(write(file, text, strlen(text)), strlen(text));
  char path[32];
  snprintf(path, sizeof path, "/proc/self/fd/%d", file);
  memset(chosen, 7, ITEMS);
  const int code = ReadSelection(&problem, path, chosen);
  close(file);
  return code;
}

static void ExpectChosen(const char *text, bool named, const char *expected) {
  uint8_t chosen[ITEMS];
  assert_int_equal(Read(text, named, chosen), 0);
  for (int i = 0; i < ITEMS; i++) assert_int_equal(chosen[i], expected[i] - '0');
}

static void ExpectRefusal(const char *text, bool named, const char *message) {
  uint8_t chosen[ITEMS];
  assert_int_equal(Read(text, named, chosen), ERROR_INPUT);
  assert_non_null(strstr(ErrorMessage(), message));
}

static void ReadsIndicesAndNames(void **state) {
  (void)state;
  ExpectChosen("# best so far\r\n3\r\n\r\n0", false, "1001");
  ExpectChosen("# best so far\n#2\n3\n", true, "0101");
  ExpectChosen("\"caf\xe9, east\"\n", true, "0010");
}

static void TakesAnEmptyFileForNoItems(void **state) {
  (void)state;
  ExpectChosen("", false, "0000");
  ExpectChosen("", true, "0000");
}

static void NamesTheLineAndCauseOnEveryProcess(void **state) {
  (void)state;
  ExpectRefusal("0\n4\n", false, ":2: index 4 is out of range");
  ExpectRefusal("0\n1\n1\n0\n", false, ":3: this item is listed twice");
  ExpectRefusal("0 1\n", false, ":1: unexpected '1'");
  ExpectRefusal("roof\n", false, ":1: an index must be a number");
  ExpectRefusal("roof\n0\n", true, ":2: unknown item '0'");
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  const struct CMUnitTest tests[] = {cmocka_unit_test(ReadsIndicesAndNames),
                                     cmocka_unit_test(TakesAnEmptyFileForNoItems),
                                     cmocka_unit_test(NamesTheLineAndCauseOnEveryProcess)};
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  MPI_Finalize();
  return failures;
}
