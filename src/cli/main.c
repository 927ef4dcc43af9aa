/* Chooses the command, starts MPI, and turns an error into one message and an exit code. */
#include <errno.h>
#include <malloc.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "cli/cli.h"

static const Command *const commands[] = {
    &optimize_command, &solve_command, &verify_command, &info_command, &convert_command, &generate_command, NULL};

/* How long a failing process waits for the others to fail with it before it ends the job. */
enum { PATIENCE_SECONDS = 20 };
/* The pause between looks at the others: too short to notice, and long enough to leave them the processor. */
enum { POLL_MICROSECONDS = 200 };

static void PrintHelp(void) {
  puts(
      "sqk solves the quadratic knapsack problem:\n\n"
      "    maximise x'Cx  subject to  a'x <= capacity,  x in {0,1}^n\n\n"
      "usage: [mpirun -n P] sqk COMMAND ...\n");
  for (const Command *const *command = commands; *command; command++)
    printf("  %-10s%s\n", (*command)->name, (*command)->summary);
  puts("\nexample: sqk optimize items.csv --pairs pairs.csv --capacity 600");
  puts("\nsqk COMMAND --help lists a command's options; sqk --version prints the version.");
}

/* The rank that a launcher gave this process, or NULL if none started it. */
static const char *LauncherRank(void) {
  static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", NULL};
  for (const char *const *name = names; *name; name++)
    if (getenv(*name)) return getenv(*name);
  return getenv("SLURM_STEP_ID") ? getenv("SLURM_PROCID") : NULL;
}

/* A lone process needs no daemon, network or map of the hardware; looking for them takes most of a small solve. */
static void ChooseQuickStart(void) {
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  /* Isolated processes all get the same session folder, and one that ends removes it under one that starts. */
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  setenv("HWLOC_COMPONENTS", "-gl,-opencl,-pci,-linuxio", 0);
  /* Plug-ins that would be loaded and never used; hwloc's bring an XML parser and X11 with them. A name that this
   * version of Open MPI does not have is no error in a list of exclusions. */
  setenv("HWLOC_PLUGINS_PATH", "", 0);
  setenv("OMPI_MCA_coll", "^adapt,han,inter,monitoring,sm,sync,tuned", 0);
  setenv("OMPI_MCA_osc", "^monitoring,pt2pt,rdma,ucx", 0);
  setenv("OMPI_MCA_op", "^avx", 0);
  setenv("OMPI_MCA_reachable", "^netlink", 0);
  setenv("OMPI_MCA_shmem", "^posix,sysv", 0);
}

/* As it is loaded, OpenBLAS starts a thread for each processor that the process may use. sqk gives them no work, but
 * each maps 128 MiB, and under `ulimit -v` tries for ever, so that the process cannot even exit. It is too late for
 * OPENBLAS_NUM_THREADS in main and too early before libc starts, so the libraries are shown one processor instead. */
static cpu_set_t own_processors;
static bool processors_hidden;

static void HideProcessors(void) {
  const int current = sched_getcpu();
  if (current < 0 || sched_getaffinity(0, sizeof own_processors, &own_processors)) return;
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(current, &one);
  processors_hidden = sched_setaffinity(0, sizeof one, &one) == 0;
}

/* The loader calls this before any library's constructor. */
__attribute__((used, section(".preinit_array"))) static void (*const before_libraries)(void) = HideProcessors;

static void RestoreProcessors(void) {
  if (processors_hidden) sched_setaffinity(0, sizeof own_processors, &own_processors);
}

/* glibc would set aside 64 MiB of address space for each of MPI's threads, which hardly allocate. */
static void ShareOneHeap(void) {
#ifdef M_ARENA_MAX
  mallopt(M_ARENA_MAX, 1);
#endif
}

/* Starting MPI and PETSc touches thousands of small pages of heap, which costs more than a small solve. This grows the
 * heap once, in huge pages, and keeps it. */
static void PrepareHeap(void) {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  enum { HEAP_BYTES = 24 << 20, PAGE_BYTES = 4096 };
  mallopt(M_MMAP_THRESHOLD, HEAP_BYTES + PAGE_BYTES);
  mallopt(M_TRIM_THRESHOLD, 2 * HEAP_BYTES);
  void *block = NULL;
  if (posix_memalign(&block, PAGE_BYTES, HEAP_BYTES - PAGE_BYTES) == 0)
    madvise(block, HEAP_BYTES - PAGE_BYTES, MADV_HUGEPAGE);
  free(block);
#endif
}

static bool IsHelp(const char *word) { return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0; }

static const Command *FindCommand(const char *name) {
  const Command *const *command = commands;
  while (*command && strcmp((*command)->name, name) != 0) command++;
  return *command;
}

/* Answers --help and --version, which need no MPI. */
static bool AnswerAtOnce(int argc, char **argv, bool speaks) {
  if (argc < 2) return false;
  if (strcmp(argv[1], "--version") == 0) {
    if (speaks) printf("sqk %s\n", SqkVersion());
    return true;
  }
  const Command *command = FindCommand(argv[1]);
  bool asked = strcmp(argv[1], "help") == 0;
  if (asked && argc > 2) command = FindCommand(argv[2]);
  for (int k = 1; k < argc && strcmp(argv[k], "--") != 0; k++) asked = asked || IsHelp(argv[k]);
  if (!asked || !speaks) return asked;
  if (command)
    PrintCommandHelp(command);
  else
    PrintHelp();
  return true;
}

static void PrintError(const Call *call) {
  fprintf(stderr, "sqk: %s\n", call->complaint[0] ? call->complaint : SqkErrorMessage());
}

/* Nearly every error reaches all processes. One that does not, such as a failed allocation, must not hang the rest. */
static void ReportError(const Call *call, MPI_Comm failures, SqkError error) {
  MPI_Request request;
  MPI_Ibarrier(failures, &request);
  int together = 0;
  const double deadline = MPI_Wtime() + PATIENCE_SECONDS;
  while (!together && MPI_Wtime() < deadline) {
    MPI_Test(&request, &together, MPI_STATUS_IGNORE);
    usleep(POLL_MICROSECONDS);
  }
  if (call->speaks || !together) PrintError(call);
  if (!together) MPI_Abort(MPI_COMM_WORLD, (int)error);
}

/* Without PETSc the processes cannot agree. Process 0 meets every wrong option and every limit that the job sets, and
 * its exit ends the others' wait. */
static int ReportFailedStart(const Call *call, SqkError error) {
  SqkCatchSignals(false);
  if (!call->speaks) sleep(PATIENCE_SECONDS);
  PrintError(call);
  return (int)error;
}

static SqkError Parse(int argc, char **argv, const Command **command, Call *call) {
  if (argc < 2) return Complain(call, "no command; sqk --help lists them");
  *command = FindCommand(argv[1]);
  if (!*command)
    return Complain(call, "unknown command '%.60s'; there are optimize, solve, verify, info, convert and generate",
                    argv[1]);
  return ParseArguments(*command, argc - 2, argv + 2, call);
}

int main(int argc, char **argv) {
  RestoreProcessors();
  const char *launcher_rank = LauncherRank();
  Call call = {.petsc_count = 1, .petsc_words = argv, .speaks = !launcher_rank || strcmp(launcher_rank, "0") == 0};
  if (AnswerAtOnce(argc, argv, call.speaks)) return 0;
  if (!launcher_rank) ChooseQuickStart();
  ShareOneHeap();
  PrepareHeap();
  signal(SIGXFSZ, SIG_IGN); /* a write beyond the file size limit then fails like any other */

  const Command *command = NULL;
  SqkError error = Parse(argc, argv, &command, &call);
  SqkCatchSignals(command == &solve_command || command == &optimize_command);
  const SqkError start_error = SqkInitialize(call.petsc_count, call.petsc_words);
  if (start_error) return ReportFailedStart(&call, start_error);
  int rank;
  MPI_Comm failures;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_dup(MPI_COMM_WORLD, &failures);
  call.speaks = rank == 0;

  if (!error && command) error = command->run(&call);
  if (error) ReportError(&call, failures, error);
  if (fflush(stdout) || ferror(stdout)) {
    fprintf(stderr, "sqk: cannot write to standard output: %s\n", strerror(errno));
    error = SQK_FAILURE;
  }
  SqkProblemDestroy(call.problem);
  SqkOptionsDestroy(call.options);
  MPI_Comm_free(&failures);
  /* PETSc writes its logs here, and may fail to. */
  if (SqkFinalize() && !error) {
    PrintError(&call);
    return SQK_FAILURE;
  }
  return error ? (int)error : call.exit_code;
}
