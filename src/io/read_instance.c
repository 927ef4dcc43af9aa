/* What reading has in common for all formats: the choice of a capacity, and the problem's origin. */
#include <math.h>

#include "core/exact_sum.h"
#include "core/machine.h"
#include "io/feed.h"
#include "io/hdf5/instance.h"
#include "io/hdf5/store.h"
#include "io/instance.h"

static int ReadContents(Team team, const char *path, const SqkOptions *options, SqkProblem **problem,
                        Findings *findings, Notices *notices) {
  bool hdf5 = options->format == FORMAT_HDF5;
  if (options->format == FORMAT_AUTO) TRY(IsHdf5File(team, path, &hdf5));
  if (!hdf5) return FeedProblem(team, path, options, problem, findings, notices);
  TRY(CheckOptionsApply(path, FORMAT_HDF5, options));
  TRY(ReadHdf5Instance(team.comm, path, problem, notices));
  *findings = (Findings){.format = FORMAT_HDF5};
  Remark(findings->details, "%s", (*problem)->origin.details);
  return 0;
}

static int TakeGivenCapacity(SqkProblem *problem, const SqkOptions *options, Notices *notices) {
  problem->capacity = options->capacity;
  const char *given = SqkOptionsGet(options, "capacity");
  const bool decimal = given && !strpbrk(given, "xX"); /* hexadecimal is how programs write a double exactly */
  if (!decimal || !IsRoundedWhole(SpanOf(given), options->capacity)) return 0;
  return Warn(notices, "--capacity %s " ROUNDING_NOTICE, given, options->capacity);
}

/* The total weight, rounded up. Collective. */
static int LetEverythingFit(SqkProblem *problem) {
  ExactSum excess = {0};
  for (int64_t i = 0; i < problem->rows; i++) ExactAdd(&excess, problem->weights[i]);
  TRY(ExactShare(problem->team, &excess));
  problem->capacity = (double)ExactValue(&excess);
  ExactAdd(&excess, -problem->capacity);
  if (ExactValue(&excess) > 0) problem->capacity = nextafter(problem->capacity, INFINITY);
  problem->origin.unlimited = true;
  return 0;
}

static int RefuseBudget(const SqkProblem *problem, const char *path, int64_t budget, const Findings *findings) {
  const int64_t count = problem->origin.capacity_count;
  char line[sizeof ":9223372036854775807"] = "";
  if (findings->capacity_line) snprintf(line, sizeof line, ":%" PRId64, findings->capacity_line);
  return BAD_INPUT("%s%s: --budget is %" PRId64 ", but the file lists %" PRId64
                   " %s; --budget picks one by its position, and --capacity %" PRId64 " sets the limit itself",
                   path, line, budget, count, count == 1 ? "capacity" : "capacities", budget);
}

static int ChooseCapacity(SqkProblem *problem, const char *path, const SqkOptions *options, const Findings *findings,
                          Notices *notices) {
  const int64_t count = problem->origin.capacity_count;
  if (!isnan(options->capacity)) return TakeGivenCapacity(problem, options, notices);
  if (options->budget > count) return RefuseBudget(problem, path, options->budget, findings);
  if (count == 0 && findings->unlimited) return LetEverythingFit(problem);
  if (count == 0)
    return BAD_INPUT("%s: the format %s holds no capacity; --capacity gives it", path, problem->origin.format);
  problem->capacity = problem->origin.capacities[options->budget > 0 ? options->budget - 1 : 0];
  if (count == 1 || options->budget || options->capacities) return 0;
  return Warn(notices, "using the first of the file's %" PRId64 " capacities, %.15g; --budget chooses another", count,
              problem->capacity);
}

/* `letters` has the notices in order, each terminated, and belongs to the problem. */
static int ListNotices(SqkProblem *problem, const char *letters, int64_t bytes) {
  static const char separator[] = "; ";
  ASSERT(bytes == 0 || letters[bytes - 1] == '\0');
  Origin *origin = &problem->origin;
  for (int64_t k = 0; k < bytes; k++) origin->notice_count += letters[k] == '\0';
  char *joined;
  TRY(ALLOCATE(&problem->pool, origin->notice_count, origin->notices));
  TRY(ALLOCATE(&problem->pool, bytes + origin->notice_count * strlen(separator) + 1, joined));
  origin->notice = joined;
  for (int64_t k = 0; k < origin->notice_count; k++) {
    origin->notices[k] = letters;
    if (k > 0) joined = stpcpy(joined, separator);
    joined = stpcpy(joined, letters);
    letters += strlen(letters) + 1;
  }
  return 0;
}

/* Only process 0, which parses, has all the notices. */
static int KeepRemarks(SqkProblem *problem, const Findings *findings, const Notices *notices) {
  const Team team = problem->team;
  char *letters;
  int64_t bytes;
  TRY(GatherAll(team, &problem->pool, notices->letters, team.rank == 0 ? notices->bytes : 0, 1, &letters, &bytes));
  TRY(Agree(team.comm, ListNotices(problem, letters, bytes)));
  return Agree(team.comm, PoolCopyText(&problem->pool, findings->details, &problem->origin.details));
}

static int ReadAndFinish(Team team, const char *path, const SqkOptions *options, bool needs_capacity,
                         SqkProblem **problem) {
  SCOPED_POOL(scratch);
  const double start = Now();
  Findings findings;
  Notices notices = {.pool = &scratch};
  TRY(ReadContents(team, path, options, problem, &findings, &notices));
  Origin *origin = &(*problem)->origin;
  origin->format = FormatName(findings.format);
  if (!needs_capacity || options->count.given || options->capacities) findings.unlimited = true;
  TRY(Agree(team.comm, ChooseCapacity(*problem, path, options, &findings, &notices)));
  TRY(KeepRemarks(*problem, &findings, &notices));
  TRY(ProblemFinish(*problem));
  origin->seconds = Now() - start;
  return MaxDoubles(team, &origin->seconds, 1);
}

int ReadInstance(MPI_Comm comm, const char *path, const SqkOptions *options, bool needs_capacity,
                 SqkProblem **problem) {
  *problem = NULL;
  if (options->budget && !isnan(options->capacity)) return BAD_INPUT("give either --budget or --capacity, not both");
  if (options->capacities && (options->budget || !isnan(options->capacity)))
    return BAD_INPUT("--capacities takes the place of --budget and --capacity");
  const int code = ReadAndFinish(TeamOf(comm), path, options, needs_capacity, problem);
  return KeepIfMade(code, problem);
}
