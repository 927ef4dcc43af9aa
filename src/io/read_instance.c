/* What reading has in common for all formats: the choice of a capacity, and the problem's origin. */
#include <math.h>

#include "core/machine.h"
#include "io/feed.h"
#include "io/instance.h"
#include "io/store.h"

static int ReadContents(Team team, const char *path, const SqkOptions *options, SqkProblem **problem,
                        Findings *findings) {
  bool hdf5 = options->format == FORMAT_HDF5;
  if (options->format == FORMAT_AUTO) TRY(IsHdf5File(team, path, &hdf5));
  if (!hdf5) return FeedProblem(team, path, options, problem, findings);
  TRY(CheckOptionsApply(path, FORMAT_HDF5, options));
  TRY(ReadHdf5Instance(team.comm, path, problem));
  *findings = (Findings){.format = FORMAT_HDF5};
  Remark(findings->details, "%s", (*problem)->origin.details);
  return 0;
}

static int ChooseCapacity(SqkProblem *problem, const char *path, const SqkOptions *options, Findings *findings) {
  const int64_t count = problem->origin.capacity_count;
  if (!isnan(options->capacity)) return problem->capacity = options->capacity, 0;
  if (count == 0)
    return BAD_INPUT("%s: the format %s holds no capacity; --capacity gives it", path, problem->origin.format);
  if (options->budget > count) {
    char line[32] = "";
    if (findings->capacity_line) snprintf(line, sizeof line, ":%" PRId64, findings->capacity_line);
    return BAD_INPUT("%s%s: --budget is %" PRId64 ", but the file lists %" PRId64 " %s", path, line, options->budget,
                     count, count == 1 ? "capacity" : "capacities");
  }
  problem->capacity = problem->origin.capacities[options->budget ? options->budget - 1 : 0];
  if (count > 1 && !options->budget)
    Remark(findings->notice, "using the first of the file's %" PRId64 " capacities, %.15g; --budget chooses another",
           count, problem->capacity);
  return 0;
}

static int KeepRemarks(SqkProblem *problem, const Findings *findings) {
  TRY(PoolCopyText(&problem->pool, findings->details, &problem->origin.details));
  return PoolCopyText(&problem->pool, findings->notice, &problem->origin.notice);
}

static int ReadAndFinish(Team team, const char *path, const SqkOptions *options, SqkProblem **problem) {
  const double start = Now();
  Findings findings;
  TRY(ReadContents(team, path, options, problem, &findings));
  Origin *origin = &(*problem)->origin;
  origin->format = FormatName(findings.format);
  TRY(ChooseCapacity(*problem, path, options, &findings));
  TRY(Agree(team.comm, KeepRemarks(*problem, &findings)));
  TRY(ProblemFinish(*problem));
  origin->seconds = Now() - start;
  return MaxDoubles(team, &origin->seconds, 1);
}

int ReadInstance(MPI_Comm comm, const char *path, const SqkOptions *options, SqkProblem **problem) {
  *problem = NULL;
  if (options->budget && !isnan(options->capacity)) return BAD_INPUT("give either --budget or --capacity, not both");
  const int code = ReadAndFinish(TeamOf(comm), path, options, problem);
  if (code) ProblemDestroy(*problem), *problem = NULL;
  return code;
}
