/* Reads the clock, and the memory that the node, the cgroup and the process's limits leave. */
#include "core/machine.h"

#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

/* The first version of cgroups writes "no limit" as a number near 2^63. */
static const double no_cgroup_limit = 1e18;

double Now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* The number after the first line that starts with `key`; `missing` if there is none, as for a limit of "max". */
static double NumberInFile(const char *folder, const char *name, const char *key, double missing) {
  char path[2 * PATH_MAX], line[256];
  snprintf(path, sizeof path, "%s/%s", folder, name);
  FILE *file = fopen(path, "re");
  if (!file) return missing;
  double number = missing;
  while (fgets(line, sizeof line, file)) {
    if (strncmp(line, key, strlen(key)) != 0) continue;
    char *end;
    const double found = strtod(line + strlen(key), &end);
    if (end != line + strlen(key)) number = found;
    break;
  }
  fclose(file);
  return number;
}

/* getrusage would do, but its peak survives exec and so may be the launcher's. */
int64_t PeakMemoryBytes(void) { return (int64_t)(1024 * NumberInFile("/proc/self", "status", "VmHWM:", 0)); }

typedef struct {
  const char *root, *limit, *anonymous;
} CgroupVersion;

/* A limit may sit on any ancestor, as SLURM's does on the job. Cached files give way, so they count as free. */
static double FreeInCgroup(CgroupVersion version, const char *group) {
  char folder[PATH_MAX + 64];
  snprintf(folder, sizeof folder, "%s%s", version.root, group);
  double least = INFINITY;
  while (strlen(folder) >= strlen(version.root)) {
    const double limit = NumberInFile(folder, version.limit, "", INFINITY);
    if (limit < no_cgroup_limit) least = fmin(least, limit - NumberInFile(folder, "memory.stat", version.anonymous, 0));
    *strrchr(folder, '/') = '\0';
  }
  return least;
}

static double FreeInCgroups(void) {
  static const CgroupVersion first = {"/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "};
  static const CgroupVersion second = {"/sys/fs/cgroup", "memory.max", "anon "};
  FILE *file = fopen("/proc/self/cgroup", "re");
  if (!file) return INFINITY;
  double least = INFINITY;
  char line[PATH_MAX];
  while (fgets(line, sizeof line, file)) {
    line[strcspn(line, "\n")] = '\0';
    const char *controller = strstr(line, ":memory:");
    if (controller) least = fmin(least, FreeInCgroup(first, controller + strlen(":memory:")));
    if (strncmp(line, "0::", 3) == 0) least = fmin(least, FreeInCgroup(second, line + 3));
  }
  fclose(file);
  return least;
}

static double FreeOnNode(void) {
  return fmin(1024 * NumberInFile("/proc", "meminfo", "MemAvailable:", INFINITY), FreeInCgroups());
}

static double FreeUnderLimit(int resource, const char *usage_key) {
  struct rlimit limit;
  if (getrlimit(resource, &limit) || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
  return (double)limit.rlim_cur - 1024 * NumberInFile("/proc/self", "status", usage_key, 0);
}

double FreeAddressSpace(void) {
  return fmin(FreeUnderLimit(RLIMIT_AS, "VmSize:"), FreeUnderLimit(RLIMIT_DATA, "VmData:"));
}

double ThreadStackBytes(void) {
  pthread_attr_t defaults;
  if (pthread_attr_init(&defaults)) return 0;
  size_t bytes = 0;
  pthread_attr_getstacksize(&defaults, &bytes);
  pthread_attr_destroy(&defaults);
  return (double)bytes;
}

/* SLURM's list, such as "4(x2),3", starts with its first node, which is normally the fullest. */
int LaunchedOnNode(void) {
  static const char *const names[] = {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "SLURM_STEP_TASKS_PER_NODE",
                                      NULL};
  for (const char *const *name = names; *name; name++) {
    const char *text = getenv(*name);
    const long count = text ? strtol(text, NULL, 10) : 0;
    if (count > 0 && count <= INT_MAX) return (int)count;
  }
  return 1;
}

double FreeMemoryBytes(void) { return fmin(FreeOnNode(), FreeAddressSpace()); }

int FreeMemoryShare(Team team, double *bytes) {
  MPI_Comm node;
  TRY(MPI_Comm_split_type(team.comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  *bytes = fmin(FreeOnNode() / TeamOf(node).size, FreeAddressSpace());
  return MPI_Comm_free(&node);
}
