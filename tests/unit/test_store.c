/* The HDF5 store: round trips, damage and failed writes. */
#include <glob.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>
#include <utime.h>

/* cmocka needs the headers above. */
#include <cmocka.h>

#include "io/hdf5/store.h"

enum { ROWS = 41, COLUMNS = 3, STRIDE = 5 };
static const StoreLabel label = {.kind = "sample", .version = 2};
static const char path[] = "sample.h5", previous[] = "sample.h5" PREVIOUS_ENDING, note[] = "caf\xc3\xa9 \"au\" lait";
static Team team;

typedef struct {
  int64_t generation;
  double matrix[ROWS * STRIDE];
  uint8_t flags[ROWS];
} Sample;

static Sample MakeSample(int64_t generation) {
  Sample sample = {.generation = generation};
  for (int i = 0; i < ROWS; i++) {
    sample.flags[i] = (uint8_t)((i + generation) % 2);
    for (int j = 0; j < COLUMNS; j++) sample.matrix[i * STRIDE + j] = (double)generation + i / 7.0 - j;
  }
  return sample;
}

enum { NUMERIC_FIELDS = 4, FIELDS };

static void ListFields(Sample *sample, int64_t first, int64_t count, Field *fields) {
  fields[0] = ScalarField("/state/generation", STORE_INT64, &sample->generation);
  fields[1] = VectorField("/state/deep/flags", STORE_BYTE, ROWS, first, count, sample->flags + first);
  fields[2] = VectorField("/empty", STORE_DOUBLE, 0, 0, 0, NULL);
  fields[3] = (Field){"/matrix", STORE_DOUBLE, 2, ROWS, COLUMNS, first, count, STRIDE, sample->matrix + first * STRIDE};
  fields[4] = ScalarField("/note", STORE_TEXT, note);
}

static int WriteSample(Team writers, const char *file, int64_t generation) {
  Sample sample = MakeSample(generation);
  Field fields[FIELDS];
  const int64_t first = ROWS * writers.rank / writers.size;
  ListFields(&sample, first, ROWS * (writers.rank + 1) / writers.size - first, fields);
  return StoreWrite(writers, file, previous, label, fields, FIELDS);
}

static int ReadRows(const char *file, int64_t first, int64_t count, Sample *sample) {
  SCOPED_POOL(pool);
  Field fields[FIELDS];
  *sample = (Sample){0};
  ListFields(sample, first, count, fields);
  Store *store;
  const char *text = NULL;
  TRY(StoreOpen(team, file, label, true, &store, NULL));
  int code = StoreReadText(store, "/note", &pool, &text);
  for (int k = 0; k < NUMERIC_FIELDS && !code; k++) code = StoreRead(store, fields[k]);
  StoreClose(store);
  if (!code) assert_string_equal(text, note);
  return code;
}

/* -1 if the file is refused. A file that is accepted must be right. */
static int64_t GenerationOf(const char *file) {
  Sample found;
  const int code = ReadRows(file, 0, ROWS, &found);
  if (code) {
    assert_int_equal(code, ERROR_INPUT);
    assert_non_null(strstr(ErrorMessage(), file));
    return -1;
  }
  const Sample expected = MakeSample(found.generation);
  assert_memory_equal(found.matrix, expected.matrix, sizeof found.matrix);
  assert_memory_equal(found.flags, expected.flags, sizeof found.flags);
  return found.generation;
}

typedef struct {
  unsigned char bytes[1 << 14];
  size_t count;
} Content;

static Content Load(const char *file) {
  Content content = {0};
  FILE *stream = fopen(file, "rb");
  assert_non_null(stream);
  content.count = fread(content.bytes, 1, sizeof content.bytes, stream);
  fclose(stream);
  assert_in_range(content.count, 1, sizeof content.bytes - 1);
  return content;
}

static void Save(const char *file, const void *bytes, size_t count) {
  MPI_Barrier(team.comm);
  if (team.rank == 0) {
    unlink(file);
    FILE *stream = fopen(file, "wb");
    assert_int_equal(fwrite(bytes, 1, count, stream), count);
    fclose(stream);
  }
  MPI_Barrier(team.comm);
}

static void MakeOld(const char *file) {
  if (team.rank == 0) assert_int_equal(utime(file, &(struct utimbuf){0}), 0);
}

/* Returns how many files there were. */
static size_t ClearFolder(void) {
  glob_t found;
  const bool any = glob("*", 0, NULL, &found) == 0;
  const size_t count = any ? found.gl_pathc : 0;
  MPI_Barrier(team.comm);
  for (size_t k = 0; team.rank == 0 && k < count; k++) unlink(found.gl_pathv[k]);
  globfree(&found);
  MPI_Barrier(team.comm);
  return count;
}

static void KeepsTheLatestAndThePrevious(void **state) {
  (void)state;
  Save("sample.h5.sqk-partial", "stale", 5);
  MakeOld("sample.h5.sqk-partial");
  for (int generation = 1; generation <= 3; generation++) assert_int_equal(WriteSample(team, path, generation), 0);
  assert_int_equal(GenerationOf(path), 3);
  assert_int_equal(GenerationOf(previous), 2);
  assert_int_equal(ClearFolder(), 2);
}

static void DoesNotDependOnTheProcesses(void **state) {
  (void)state;
  if (team.rank == 0) assert_int_equal(WriteSample(TeamOf(MPI_COMM_SELF), "alone.h5", 1), 0);
  assert_int_equal(WriteSample(team, path, 1), 0);
  const Content alone = Load("alone.h5"), together = Load(path);
  assert_memory_equal(&alone, &together, sizeof alone);
  const int64_t first = team.size - 1 - team.rank, count = team.rank == 0 ? ROWS - first : 1;
  const Sample expected = MakeSample(1);
  Sample found;
  assert_int_equal(ReadRows(path, first, count, &found), 0);
  assert_memory_equal(found.matrix + first * STRIDE, expected.matrix + first * STRIDE, count * STRIDE * sizeof(double));
  ClearFolder();
}

static void TellsShapesAndRefusesOthers(void **state) {
  (void)state;
  Store *store;
  assert_int_equal(WriteSample(team, path, 1), 0);
  assert_int_equal(StoreOpen(team, path, label, false, &store, NULL), 0);
  assert_true(StoreHas(store, "/state/deep/flags"));
  assert_false(StoreHas(store, "/state/shallow/flags"));
  Field field = {.name = "/matrix"};
  assert_int_equal(StoreShape(store, &field), 0);
  assert_true(field.dimensions == 2 && field.rows == ROWS && field.columns == COLUMNS);
  double number = 0;
  assert_int_equal(StoreRead(store, VectorField("/state/deep/flags", STORE_DOUBLE, ROWS, 2, 1, &number)), 0);
  assert_true(number == 1);
  assert_int_equal(StoreRead(store, ScalarField("/matrix", STORE_DOUBLE, &number)), ERROR_INPUT);
  assert_string_equal(ErrorMessage(), "sample.h5: /matrix is 41 by 3, but should be one number");
  assert_int_equal(StoreRead(store, ScalarField("/note", STORE_DOUBLE, &number)), ERROR_INPUT);
  assert_int_equal(StoreRead(store, ScalarField("/none", STORE_DOUBLE, &number)), ERROR_INPUT);
  assert_string_equal(ErrorMessage(), "sample.h5: /none is missing");
  StoreClose(store);
  ClearFolder();
}

static StoreFault FaultOf(StoreLabel wanted) {
  Store *store;
  StoreFault fault;
  assert_int_equal(StoreOpen(team, path, wanted, true, &store, &fault), ERROR_INPUT);
  return fault;
}

static void SaysWhyAFileDoesNotOpen(void **state) {
  (void)state;
  assert_int_equal(FaultOf(label), STORE_MISSING);
  assert_int_equal(WriteSample(team, path, 1), 0);
  assert_int_equal(FaultOf((StoreLabel){.kind = "other", .version = 2}), STORE_FOREIGN);
  assert_int_equal(FaultOf((StoreLabel){.kind = "sample", .version = 1}), STORE_NEWER);
  const Content whole = Load(path);
  for (size_t missing = 1; missing < whole.count - 8; missing += 97) {
    Save(path, whole.bytes, whole.count - missing);
    assert_int_equal(FaultOf(label), STORE_DAMAGED);
  }
  Save(path, "2 1 int\n0 1 5\n", 14);
  assert_int_equal(FaultOf(label), STORE_FOREIGN);
  ClearFolder();
}

static void NeverMisreadsAFlippedByte(void **state) {
  (void)state;
  assert_int_equal(WriteSample(team, path, 1), 0);
  Content content = Load(path);
  const size_t data_start = content.count - (8 + ROWS + sizeof(double) * ROWS * COLUMNS + sizeof note);
  for (size_t k = 0; k < content.count; k += team.size == 1 ? 1 : 53) {
    content.bytes[k] ^= 1 << k % 8;
    Save(path, content.bytes, content.count);
    content.bytes[k] ^= 1 << k % 8;
    const int64_t generation = GenerationOf(path);
    assert_true(generation == -1 || (generation == 1 && k < data_start));
  }
  ClearFolder();
}

static void SurvivesAFailedWriteOnAnyProcess(void **state) {
  (void)state;
  for (int generation = 1; generation <= 2; generation++) assert_int_equal(WriteSample(team, path, generation), 0);
  struct rlimit usual;
  getrlimit(RLIMIT_FSIZE, &usual);
  for (int victim = 0; victim < team.size; victim++) {
    if (team.rank == victim) setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, usual.rlim_max});
    const int code = WriteSample(team, path, 3);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_int_equal(code, ERROR_FAILURE);
    assert_string_equal(ErrorMessage(), "sample.h5: cannot write: File too large");
  }
  assert_int_equal(WriteSample(team, "/dev/full", 3), ERROR_FAILURE);
  assert_int_equal(WriteSample(team, "/dev/null", 3), 0);
  assert_int_equal(GenerationOf(path), 2);
  assert_int_equal(GenerationOf(previous), 1);
  assert_int_equal(ClearFolder(), 2);
}

static void GoesOnFromAWriterKilledBetweenLinkAndRename(void **state) {
  (void)state;
  assert_int_equal(WriteSample(team, path, 1), 0);
  if (team.rank == 0) assert_int_equal(link(path, previous) || link(path, "sample.h5.previous.sqk-partial"), 0);
  MakeOld("sample.h5.previous.sqk-partial");
  assert_int_equal(WriteSample(team, path, 2), 0);
  assert_int_equal(GenerationOf(path), 2);
  assert_int_equal(GenerationOf(previous), 1);
  assert_int_equal(ClearFolder(), 2);
}

static void ReadsWholeFloatsAsIntegers(void **state) {
  (void)state;
  double numbers[] = {0, 255, -0x1p63, 256};
  const Field written = {"/numbers", STORE_DOUBLE, 2, 2, 2, 0, team.rank == 0 ? 2 : 0, 0, numbers};
  assert_int_equal(StoreWrite(team, path, NULL, label, &written, 1), 0);
  Store *store;
  assert_int_equal(StoreOpen(team, path, label, false, &store, NULL), 0);
  int64_t integers[] = {7, 7, 7, 7, 7};
  assert_int_equal(StoreRead(store, (Field){"/numbers", STORE_INT64, 2, 2, 2, 0, 2, 3, integers}), 0);
  assert_memory_equal(integers, ((int64_t[]){0, 255, 7, INT64_MIN, 256}), sizeof integers);
  uint8_t bytes[2];
  assert_int_equal(StoreRead(store, (Field){"/numbers", STORE_BYTE, 2, 2, 2, 0, 1, 0, bytes}), 0);
  assert_true(bytes[0] == 0 && bytes[1] == 255);
  assert_int_equal(StoreRead(store, (Field){"/numbers", STORE_BYTE, 2, 2, 2, 1, 1, 0, bytes}), ERROR_INPUT);
  StoreClose(store);
  ClearFolder();
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  team = TeamOf(MPI_COMM_WORLD);
  signal(SIGXFSZ, SIG_IGN);
  char folder[] = "/tmp/sqk-store-XXXXXX";
  if (team.rank == 0 && !mkdtemp(folder)) return 1;
  MPI_Bcast(folder, sizeof folder, MPI_CHAR, 0, team.comm);
  if (chdir(folder)) return 1;
  const struct CMUnitTest tests[] = {cmocka_unit_test(KeepsTheLatestAndThePrevious),
                                     cmocka_unit_test(DoesNotDependOnTheProcesses),
                                     cmocka_unit_test(TellsShapesAndRefusesOthers),
                                     cmocka_unit_test(ReadsWholeFloatsAsIntegers),
                                     cmocka_unit_test(SaysWhyAFileDoesNotOpen),
                                     cmocka_unit_test(NeverMisreadsAFlippedByte),
                                     cmocka_unit_test(SurvivesAFailedWriteOnAnyProcess),
                                     cmocka_unit_test(GoesOnFromAWriterKilledBetweenLinkAndRename)};
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  if (team.rank == 0) rmdir(folder);
  MPI_Finalize();
  return failures;
}
