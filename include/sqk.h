/* sqk: proved optima and certified bounds for the quadratic knapsack problem
 *
 *     maximise x'Cx   subject to   a'x <= capacity,   x in {0,1}^n.
 *
 * A pair of items with joint profit p has C[i][j] = C[j][i] = p/2. Calls marked "collective" must be made by every
 * process of the problem's communicator. No call prints or aborts. The library is not thread-safe. */
#ifndef SQK_H
#define SQK_H

#include <mpi.h>
#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SQK_API __attribute__((visibility("default")))

/* ---- Errors and start-up ---- */

typedef enum {
  SQK_OK = 0,
  SQK_FAILURE = 1,  /* memory, disk, or a library underneath */
  SQK_BAD_INPUT = 2 /* a wrong argument, option or file */
} SqkError;

/* The cause of this process's last error. The library owns the text; the next call may replace it. */
SQK_API const char *SqkErrorMessage(void);
SQK_API const char *SqkVersion(void);

/* Optional: starts whichever of MPI, PETSc and SLEPc is not running, with PETSc's options from argv, which must
 * outlive SqkFinalize. Without it, the first call that makes a problem starts them. Collective on MPI_COMM_WORLD. */
SQK_API SqkError SqkInitialize(int argc, char **argv);
/* Stops what sqk started and nothing else. Call it before your own PetscFinalize or MPI_Finalize. */
SQK_API SqkError SqkFinalize(void);

/* While on, SIGUSR1, SIGTERM and SIGINT end a solve as SQK_INTERRUPTED. Off restores the previous handlers. */
SQK_API void SqkCatchSignals(bool on);

/* ---- Options: the names and values of the command line, without the dashes ---- */

typedef struct SqkOptions SqkOptions;

typedef enum {
  SQK_FOR_READING = 1,
  SQK_FOR_SOLVING = 2,
  SQK_FOR_GENERATING = 4,
  SQK_FOR_WRITING = 8,
  SQK_FOR_REPORTING = 16,
  SQK_FOR_OPTIMIZING = 32,
  SQK_FOR_CONSTRAINING = 64
} SqkOptionUse;

typedef struct {
  const char *name;
  const char *value; /* what the value looks like; NULL for a switch, which takes "true" or "false" */
  const char *help;
  unsigned uses;     /* SqkOptionUse bits */
  const char *group; /* the heading under which --help lists it */
} SqkOptionInfo;

/* The caller owns the options. Wherever options are read, NULL means the defaults. */
SQK_API SqkError SqkOptionsCreate(SqkOptions **options);
SQK_API void SqkOptionsDestroy(SqkOptions *options);
/* Copies the value. It replaces an earlier one, except that those of "include" and "exclude" add up. */
SQK_API SqkError SqkOptionsSet(SqkOptions *options, const char *name, const char *value);
/* The value as it was last set, owned by the options, or NULL if it was not. */
SQK_API const char *SqkOptionsGet(const SqkOptions *options, const char *name);
/* Sets the options in a file of "name: value" lines, except those that are set already. */
SQK_API SqkError SqkOptionsRead(SqkOptions *options, const char *path);
/* The index-th option, or NULL past the last. Those of a group are together; the order may change with a release. */
SQK_API const SqkOptionInfo *SqkOptionAt(int index);
/* Looks an option up among those with one of the given uses; the error suggests the nearest name. */
SQK_API SqkError SqkOptionFind(const char *name, unsigned uses, const SqkOptionInfo **info);

/* ---- Problems. All collective. The caller owns the problem, which copies what it is given. ---- */

typedef struct SqkProblem SqkProblem;
struct _p_Mat; /* NOLINT(bugprone-reserved-identifier): PETSc's Mat and Vec, without its headers */
struct _p_Vec; /* NOLINT(bugprone-reserved-identifier) */

/* Each process gives its next `rows` rows of C in CSR form, with global columns, and those items' weights.
 * C need not be symmetric, and repeated entries add up. */
SQK_API SqkError SqkProblemFromRows(MPI_Comm comm, int64_t rows, const int64_t *offsets, const int64_t *columns,
                                    const double *values, const double *weights, double capacity, SqkProblem **problem);
/* From an assembled Mat and a Vec with the same row layout, on their communicator. */
SQK_API SqkError SqkProblemFromPetsc(struct _p_Mat *profits, struct _p_Vec *weights, double capacity,
                                     SqkProblem **problem);
SQK_API SqkError SqkProblemRead(MPI_Comm comm, const char *path, const SqkOptions *options, SqkProblem **problem);
/* The same for a look at a file: a capacity may be absent, and then everything fits. */
SQK_API SqkError SqkProblemInspect(MPI_Comm comm, const char *path, const SqkOptions *options, SqkProblem **problem);
/* Adds the options "count", "minimize", "include", "exclude" and "conflicts" to the constraints that the problem has,
 * so that it is written, described and verified with them. After an error the problem is unchanged. */
SQK_API SqkError SqkProblemConstrain(SqkProblem *problem, const SqkOptions *options);
/* `family` is "gallo" or "integral". */
SQK_API SqkError SqkProblemGenerate(MPI_Comm comm, const char *family, const SqkOptions *options, SqkProblem **problem);
/* The path's ending names the format: .h5, .txt, .dat-s or .lp. Only .lp can hold constraints. */
SQK_API SqkError SqkProblemWrite(const SqkProblem *problem, const char *path);
/* Sizes, ranges and how the file was understood, as JSON or as lines of text. The caller frees the text. */
SQK_API SqkError SqkProblemDescribe(const SqkProblem *problem, bool as_json, char **text);
/* What a user should hear about how the file was read, or "". Not collective; the problem owns the text. */
SQK_API const char *SqkProblemNotice(const SqkProblem *problem);
/* The same warnings one by one: the index-th, from 0, or NULL past the last. Each is one line, and may bear on the
 * answer. Not collective, and alike on every process; the problem owns the text. */
SQK_API const char *SqkProblemNoticeAt(const SqkProblem *problem, int64_t index);
/* The name of an item, from 0, or NULL if the items have none. Only process 0 knows them; the problem owns the text. */
SQK_API const char *SqkProblemItemName(const SqkProblem *problem, int64_t item);
SQK_API void SqkProblemDestroy(SqkProblem *problem);

/* Fails now if the files named by the options "out", "selection", "table", "proof" and "checkpoint" could not be
 * written later, or if one of them is an input. `instance` is the instance's path or NULL. Collective. */
SQK_API SqkError SqkCheckOutputs(MPI_Comm comm, const char *instance, const SqkOptions *options);

/* ---- Solving ---- */

/* Why a solve ended. The bound and the selection are valid in every case. */
typedef enum {
  SQK_CONVERGED,
  SQK_TIME_LIMIT,
  SQK_RANK_LIMIT,
  SQK_STALLED,
  SQK_INTERRUPTED,
  SQK_OPTIMAL, /* these come from SqkOptimize alone */
  SQK_WITHIN_GAP,
  SQK_INFEASIBLE,
  SQK_MEMORY_LIMIT
} SqkStatus;
SQK_API const char *SqkStatusName(SqkStatus status);

/* Later releases may add fields at the end of the structures below; only the library allocates them. */
typedef struct {
  const char *phase;   /* "relax" or "select"; in SqkOptimize "tree" */
  const char *message; /* NULL, or a line for the user, such as a warning */
  double seconds;
  int64_t iterations, products, rank;
  double relaxation;  /* of the current factor */
  double upper_bound; /* the best proved so far */

  /* SqkOptimize sets these instead. Until there is a selection, its objective and the gap are NaN. */
  double objective, bound, gap;
  int64_t nodes, open_nodes;

  /* SqkSolve sets these while it relaxes. They are NaN otherwise, and where they are not known. */
  double target_gap;   /* the relative gap between upper_bound and relaxation at which it will stop */
  double seconds_left; /* an estimate of the time until then */
} SqkProgress;

/* Called on every process at each iteration, and ten times a second within a long one, so not in step across
 * processes. Returning true on any of them ends the solve as SQK_INTERRUPTED. */
typedef bool (*SqkMonitor)(const SqkProgress *progress, void *context);

/* The fields mean what the JSON keys of the same names mean. */
typedef struct {
  SqkStatus status;
  int64_t items, pairs, processes, rank, selected;
  double capacity, upper_bound, relaxation, relaxation_gap, profit, weight, gap;
  const char *bound_proof;
  bool proved_optimal;
  double kkt_primal, kkt_dual, kkt_gap;
  int64_t iterations, products, eigen_products, escapes, resumed_at_iteration;
  int64_t inner_iterations, inner_allreductions, allreductions, ghost_rows;
  double seconds_read, seconds_relax, seconds_certify, seconds_select, seconds_total;
  int64_t peak_memory_bytes, estimated_memory_bytes;

  /* SqkOptimize sets these, and of the above those that its JSON has. A number that is null there is NaN here. */
  bool minimizes, has_selection;
  double objective, bound, seconds_solve;
  int64_t nodes, resumed_at_node, idle_processes;
  const char *reason; /* why no selection meets the constraints, or NULL */
} SqkSummary;

typedef struct SqkResult SqkResult;

/* Solves, and writes the files that the options name. `monitor` may be NULL. The caller owns the result, which is
 * the same on every process and does not refer to the problem. Constraints, in the problem or in the options, are
 * refused. Collective. */
SQK_API SqkError SqkSolve(const SqkProblem *problem, const SqkOptions *options, SqkMonitor monitor, void *context,
                          SqkResult **result);
/* The same for the exact solver: the best selection, and the proof that it is. Collective. */
SQK_API SqkError SqkOptimize(const SqkProblem *problem, const SqkOptions *options, SqkMonitor monitor, void *context,
                             SqkResult **result);
/* The result owns what these three return. The selection has one 0 or 1 for every item. */
SQK_API const SqkSummary *SqkResultSummary(const SqkResult *result);
SQK_API const uint8_t *SqkResultSelection(const SqkResult *result);
SQK_API const char *SqkResultJson(const SqkResult *result);
/* With the option "capacities", or "budget" set to "all": the result for the next capacity, which this one owns; NULL
 * after the last. */
SQK_API const SqkResult *SqkResultNext(const SqkResult *result);
SQK_API void SqkResultDestroy(SqkResult *result);

/* Checks a result of SqkSolve or a proof of SqkOptimize against a problem, trusting nothing but its selection and
 * certificate as claims. A result that does not hold is no error. The caller frees the report, which is JSON or lines
 * of text. Collective. */
SQK_API SqkError SqkVerify(const SqkProblem *problem, const char *path, bool as_json, bool *holds, char **report);

#ifdef __cplusplus
}
#endif
#endif
