/* Sets up and runs SLEPc on a slack, within a budget of products. */
#include "certify/eigen.h"

#include <slepceps.h>

#include "core/profile.h"

/* Vectors in the Krylov basis beyond those wanted: more would cost more in orthogonalisation than they save. */
enum { SPARE_VECTORS = 15 };
/* SLEPc refuses a tolerance of zero. */
static const double least_tolerance = 1e-300;

typedef struct {
  const Slack *slack;
  int64_t last_product;
} Budget;

/* SLEPc hands out converged pairs only, so when the budget is spent every pair counts as converged. */
static PetscErrorCode EstimateError(EPS solver, PetscScalar real, PetscScalar imaginary, PetscReal residual,
                                    PetscReal *error, void *context) {
  (void)solver;
  (void)real;
  (void)imaginary;
  const Budget *budget = context;
  const bool spent = budget->slack->halted || budget->slack->products >= budget->last_product;
  *error = spent ? 0 : residual;
  return 0;
}

#define OPTIONS_PREFIX "sqk_"

static int CreateSolver(MPI_Comm comm, EPS *solver) {
  TRY(EPSCreate(comm, solver));
  return EPSSetOptionsPrefix(*solver, OPTIONS_PREFIX);
}

static int Configure(EPS solver, Slack *slack, EigenRequest request, Budget *budget) {
  const PetscInt order = (PetscInt)slack->model->items + 1;
  const PetscInt wanted = PetscMin(request.count, order - 1);
  TRY(EPSSetOperators(solver, slack->mat, NULL));
  TRY(EPSSetProblemType(solver, EPS_HEP));
  TRY(EPSSetWhichEigenpairs(solver, EPS_SMALLEST_REAL));
  TRY(EPSSetTolerances(solver, fmax(request.tolerance, least_tolerance), PETSC_MAX_INT));
  TRY(EPSSetConvergenceTestFunction(solver, EstimateError, budget, NULL));
  TRY(EPSSetInitialSpace(solver, 1, &request.start));
  TRY(EPSSetFromOptions(solver));
  PetscBool standard;
  TRY(PetscObjectTypeCompare((PetscObject)solver, EPSKRYLOVSCHUR, &standard));
  if (standard) return EPSSetDimensions(solver, wanted, PetscMin(order, wanted + SPARE_VECTORS), PETSC_DEFAULT);
  /* The preconditioned solvers would otherwise try to factorise the shell. */
  ST transform;
  KSP linear_solver;
  PC preconditioner;
  TRY(EPSGetST(solver, &transform));
  TRY(STGetKSP(transform, &linear_solver));
  TRY(KSPGetPC(linear_solver, &preconditioner));
  TRY(PCSetType(preconditioner, PCNONE));
  return EPSSetDimensions(solver, wanted, PETSC_DEFAULT, PETSC_DEFAULT);
}

static int MeasureFirst(const Slack *slack, Eigenpairs *pairs) {
  SCOPED_VEC(image);
  TRY(VecDuplicate(pairs->vectors[0], &image));
  TRY(MatMult(slack->mat, pairs->vectors[0], image));
  TRY(VecDot(image, pairs->vectors[0], &pairs->values[0]));
  TRY(VecAXPY(image, -pairs->values[0], pairs->vectors[0]));
  return VecNorm(image, NORM_2, &pairs->residual);
}

static int Solve(EPS solver, Slack *slack, EigenRequest request, Eigenpairs *pairs) {
  Budget budget = {.slack = slack, .last_product = slack->products + request.products};
  TRY(Configure(solver, slack, request, &budget));
  TRY(EPSSolve(solver));
  PetscInt found;
  TRY(EPSGetConverged(solver, &found));
  pairs->count = (int)PetscMax(1, PetscMin(found, request.count));
  for (int k = 0; k < pairs->count; k++) {
    TRY(VecDuplicate(request.start, &pairs->vectors[k]));
    if (found > 0)
      TRY(EPSGetEigenpair(solver, k, &pairs->values[k], NULL, pairs->vectors[k], NULL));
    else
      TRY(VecCopy(request.start, pairs->vectors[k]));
    TRY(VecNormalize(pairs->vectors[k], NULL));
  }
  return MeasureFirst(slack, pairs);
}

int LowestEigenpairs(Slack *slack, EigenRequest request, Eigenpairs *pairs) {
  IN_EVENT(Eigenpairs);
  ASSERT(request.count <= MAX_EIGENPAIRS);
  EPS solver;
  EigenpairsDestroy(pairs);
  TRY(CreateSolver(slack->model->team.comm, &solver));
  const int code = Solve(solver, slack, request, pairs);
  EPSDestroy(&solver);
  return code;
}

void EigenpairsDestroy(Eigenpairs *pairs) {
  for (int k = 0; k < MAX_EIGENPAIRS; k++) VecDestroy(&pairs->vectors[k]);
  pairs->count = 0;
}

int CheckEigensolverOptions(MPI_Comm comm) {
  char *given;
  TRY(PetscOptionsGetAll(NULL, &given));
  /* Creating a solver loads all of SLEPc's packages, which a run without such an option may never need. */
  const bool any = strcasestr(given, "-" OPTIONS_PREFIX) != NULL;
  TRY(PetscFree(given));
  if (!any) return 0;
  EPS solver;
  TRY(CreateSolver(comm, &solver));
  const bool wrong = EPSSetFromOptions(solver) != 0;
  EPSDestroy(&solver);
  return Agree(comm, wrong ? BAD_INPUT("an option for SLEPc is wrong: %s", ErrorMessage()) : 0);
}
