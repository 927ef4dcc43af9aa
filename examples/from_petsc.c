/* Solves an instance held in a PETSc program's own Mat and Vec, with options and a monitor. */
#include <petscmat.h>
#include <sqk.h>

enum { ITEMS = 100, CAPACITY = 10 };

/* A path: every item weighs 1, and neighbours earn 1 together. C need not be symmetric. */
static PetscErrorCode MakePath(Mat *profits, Vec *weights) {
  PetscInt first, end;
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, ITEMS, ITEMS, 1, NULL, 1, NULL, profits));
  PetscCall(MatGetOwnershipRange(*profits, &first, &end));
  for (PetscInt i = first; i < end && i + 1 < ITEMS; i++) PetscCall(MatSetValue(*profits, i, i + 1, 1, INSERT_VALUES));
  PetscCall(MatAssemblyBegin(*profits, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*profits, MAT_FINAL_ASSEMBLY));
  PetscCall(MatCreateVecs(*profits, NULL, weights));
  return VecSet(*weights, 1);
}

static bool StopAfterAMinute(const SqkProgress *progress, void *context) {
  (void)context;
  return progress->seconds > 60;
}

static SqkError Solve(Mat profits, Vec weights) {
  SqkOptions *options = NULL;
  SqkProblem *problem = NULL;
  SqkResult *result = NULL;
  SqkError error = SqkOptionsCreate(&options);
  if (!error) error = SqkOptionsSet(options, "gap", "1e-4");
  if (!error) error = SqkProblemFromPetsc(profits, weights, CAPACITY, &problem);
  if (!error) error = SqkSolve(problem, options, StopAfterAMinute, NULL, &result);
  PetscPrintf(PETSC_COMM_WORLD, "%s\n", error ? SqkErrorMessage() : SqkResultJson(result));
  SqkResultDestroy(result);
  SqkProblemDestroy(problem);
  SqkOptionsDestroy(options);
  return error;
}

int main(int argc, char **argv) {
  Mat profits;
  Vec weights;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(MakePath(&profits, &weights));
  const SqkError error = Solve(profits, weights);
  PetscCall(MatDestroy(&profits));
  PetscCall(VecDestroy(&weights));
  SqkFinalize();
  PetscCall(PetscFinalize());
  return (int)error;
}
