/* Starts and stops the libraries underneath, and sets them up for the length of each public call. */
#include "solver/library.h"

#include <locale.h>
#include <math.h>
#include <slepcsys.h>

#include "core/machine.h"
#include "linalg/dense.h"

/* Present only when the BLAS is OpenBLAS. */
extern int openblas_get_num_threads(void) __attribute__((weak));
extern void openblas_set_num_threads(int count) __attribute__((weak));

/* OpenBLAS maps a work buffer of this size on x86-64, and tries again for ever if it cannot. */
static const double openblas_buffer_bytes = 128 << 20;
/* MPI and PETSc crash or hang when they run out of room as they start. Open MPI 4.1 maps about 45 MB of plug-ins and
 * tables, a segment for each process on the node, and its threads' stacks. PETSc, SLEPc and HDF5 take a few MB. */
static const double mpi_start_bytes = 52 << 20;
static const double mpi_segment_bytes = 4.125 * (1 << 20);
static const double petsc_start_bytes = 8 << 20;
enum { MPI_THREADS = 2 };

static struct { bool blas, mpi, petsc, slepc; } started;
static bool starting_or_stopping;

/* What the outermost public call changed and gives back. A monitor may make calls of its own. */
static struct {
  int depth, threads;
  bool handler;
  locale_t plain_locale, callers_locale;
} frame;

const char *SqkErrorMessage(void) { return ErrorMessage(); }
const char *SqkVersion(void) { return SQK_VERSION; }

SqkError PublicError(int code) {
  if (code == 0) return SQK_OK;
  return code == ERROR_INPUT ? SQK_BAD_INPUT : SQK_FAILURE;
}

static PetscErrorCode KeepPetscError(MPI_Comm comm, int line, const char *function, const char *file,
                                     PetscErrorCode code, PetscErrorType type, const char *text, void *context) {
  (void)comm;
  (void)line;
  (void)file;
  (void)context;
  if (type == PETSC_ERROR_INITIAL) SetErrorMessage("PETSc's %s failed: %s", function, text ? text : "no cause given");
  return code;
}

/* PETSc may change its allocator as it starts and stops, so a handler that covers those calls can never be popped. In
 * between, this one does what PETSc would do by itself. */
static PetscErrorCode HandleOutermost(MPI_Comm comm, int line, const char *function, const char *file,
                                      PetscErrorCode code, PetscErrorType type, const char *text, void *context) {
  return (starting_or_stopping ? KeepPetscError : PetscTraceBackErrorHandler)(comm, line, function, file, code, type,
                                                                              text, context);
}

static int RequireRoomToStart(void) {
  int mpi_running;
  MPI_Initialized(&mpi_running);
  double needed = petsc_start_bytes;
  if (!mpi_running) needed += mpi_start_bytes + LaunchedOnNode() * mpi_segment_bytes + MPI_THREADS * ThreadStackBytes();
  if (openblas_get_num_threads) needed += openblas_buffer_bytes;
  const double missing = needed - FreeAddressSpace();
  if (missing <= 0) return 0;
  return FAILURE("not enough memory to start: raise the limit on each process (ulimit -v or -d) by at least %.0f MB",
                 ceil(missing / 1e6));
}

/* OpenBLAS maps its buffer at the first factorisation and keeps it. Made now, while there is known to be room, that
 * call cannot hang, and the plan of a solve counts the buffer as used. */
static int StartBlas(void) {
  if (started.blas) return 0;
  TRY(RequireRoomToStart());
  double one = 1;
  Cholesky(1, 1, &one);
  started.blas = true;
  return 0;
}

static int StartMpi(void) {
  int running, finished;
  MPI_Initialized(&running);
  MPI_Finalized(&finished);
  if (finished) return FAILURE("MPI has been finalised");
  if (running) return 0;
  if (MPI_Init(NULL, NULL)) return FAILURE("MPI did not start");
  started.mpi = true;
  return 0;
}

static int StartPetsc(MPI_Comm world, int argc, char **argv) {
  /* PETSc keeps these two addresses. */
  static int count;
  static char **words;
  count = argc;
  words = argv;
  PETSC_COMM_WORLD = world;
  TRY(PetscOptionsSetValue(NULL, "-no_signal_handler", "true"));
  TRY(PetscPushErrorHandler(HandleOutermost, NULL));
  starting_or_stopping = true;
  const int code = argc > 0 ? PetscInitialize(&count, &words, NULL, NULL) : PetscInitializeNoArguments();
  starting_or_stopping = false;
  started.petsc = code == 0;
  return code && argc > 1 ? BAD_INPUT("an option for PETSc is wrong: %s", ErrorMessage()) : code;
}

static int Start(MPI_Comm world, int argc, char **argv) {
  TRY(StartBlas());
  TRY(StartMpi());
  if (!PetscInitializeCalled) TRY(StartPetsc(world, argc, argv));
  if (SlepcInitializeCalled) return 0;
  TRY(SlepcInitializeNoArguments());
  started.slepc = true;
  return 0;
}

SqkError SqkInitialize(int argc, char **argv) { return PublicError(Start(MPI_COMM_WORLD, argc, argv)); }

static int Stop(void) {
  if (started.slepc && PetscInitializeCalled) TRY(SlepcFinalize());
  if (started.petsc) TRY(PetscFinalize());
  if (started.mpi) TRY(MPI_Finalize());
  started.slepc = false;
  started.petsc = false;
  started.mpi = false;
  return 0;
}

SqkError SqkFinalize(void) {
  starting_or_stopping = true;
  const int code = Stop();
  starting_or_stopping = false;
  return PublicError(code);
}

int EnterLibrary(void) {
  frame.depth++;
  if (frame.depth > 1) return 0;
  SetErrorMessage("a library underneath sqk failed");
  /* Numbers in files have a decimal point, whatever the caller's locale. */
  frame.plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  if (frame.plain_locale) frame.callers_locale = uselocale(frame.plain_locale);
  frame.threads = openblas_get_num_threads ? openblas_get_num_threads() : 1;
  if (frame.threads > 1) openblas_set_num_threads(1);
  /* Only some processes may be calling, so PETSc must start without the others. */
  TRY(Start(MPI_COMM_SELF, 0, NULL));
  TRY(PetscPushErrorHandler(KeepPetscError, NULL));
  frame.handler = true;
  return 0;
}

SqkError LeaveLibrary(int code) {
  frame.depth--;
  if (frame.depth > 0) return PublicError(code);
  if (frame.handler) PetscPopErrorHandler();
  frame.handler = false;
  if (frame.threads > 1) openblas_set_num_threads(frame.threads);
  if (frame.plain_locale) {
    uselocale(frame.callers_locale);
    freelocale(frame.plain_locale);
  }
  return PublicError(code);
}
