/* The public calls that make problems in memory. */
#include <petscmat.h>

#include "problem/generate.h"
#include "solver/library.h"

SqkError SqkProblemFromRows(MPI_Comm comm, int64_t rows, const int64_t *offsets, const int64_t *columns,
                            const double *values, const double *weights, double capacity, SqkProblem **problem) {
  if (RequireArguments(problem && comm != MPI_COMM_NULL)) return SQK_BAD_INPUT;
  *problem = NULL;
  return PUBLIC_CALL(ProblemFromRows(comm, rows, offsets, columns, values, weights, capacity, problem));
}

/* This process's rows of a PETSc matrix, in compressed sparse row form. */
typedef struct {
  int64_t rows, *offsets, *columns, column_room, value_room;
  double *values;
} Copy;

static int AppendRow(Pool *pool, Copy *copy, int64_t row, PetscInt count, const PetscInt *columns,
                     const double *values) {
  ASSERT(row >= 0 && row < copy->rows);
  const int64_t start = copy->offsets[row];
  TRY(RESERVE(pool, start + count, copy->column_room, copy->columns));
  TRY(RESERVE(pool, start + count, copy->value_room, copy->values));
  for (PetscInt k = 0; k < count; k++) {
    copy->columns[start + k] = columns[k];
    copy->values[start + k] = values[k];
  }
  copy->offsets[row + 1] = start + count;
  return 0;
}

static int CopyMatrix(Pool *pool, Mat profits, Vec weights, Copy *copy) {
  PetscInt height, width, first, last, weight_count;
  PetscBool assembled, has_rows;
  TRY(MatAssembled(profits, &assembled));
  if (!assembled) return BAD_INPUT("the matrix of profits is not assembled");
  TRY(MatHasOperation(profits, MATOP_GET_ROW, &has_rows));
  if (!has_rows) return BAD_INPUT("the matrix of profits cannot give its rows");
  TRY(MatGetSize(profits, &height, &width));
  if (height != width)
    return BAD_INPUT("the matrix of profits is %" PetscInt_FMT " by %" PetscInt_FMT ", not square", height, width);
  TRY(MatGetOwnershipRange(profits, &first, &last));
  TRY(VecGetLocalSize(weights, &weight_count));
  if (weight_count != last - first) return BAD_INPUT("the weights do not have the layout of the matrix's rows");
  copy->rows = last - first;
  TRY(ALLOCATE(pool, copy->rows + 1, copy->offsets));
  TRY(ALLOCATE(pool, 0, copy->columns));
  TRY(ALLOCATE(pool, 0, copy->values));
  for (PetscInt i = first; i < last; i++) {
    PetscInt count;
    const PetscInt *columns;
    const double *values;
    TRY(MatGetRow(profits, i, &count, &columns, &values));
    const int code = AppendRow(pool, copy, i - first, count, columns, values);
    TRY(MatRestoreRow(profits, i, &count, &columns, &values));
    TRY(code);
  }
  return 0;
}

static int ProblemFromPetsc(Mat profits, Vec weights, double capacity, SqkProblem **problem) {
  SCOPED_POOL(scratch);
  MPI_Comm comm = PetscObjectComm((PetscObject)profits);
  Copy copy = {0};
  TRY(Agree(comm, CopyMatrix(&scratch, profits, weights, &copy)));
  const double *local;
  TRY(VecGetArrayRead(weights, &local));
  const int code = ProblemFromRows(comm, copy.rows, copy.offsets, copy.columns, copy.values, local, capacity, problem);
  TRY(VecRestoreArrayRead(weights, &local));
  return code;
}

SqkError SqkProblemFromPetsc(Mat profits, Vec weights, double capacity, SqkProblem **problem) {
  if (RequireArguments(profits && weights && problem)) return SQK_BAD_INPUT;
  *problem = NULL;
  return PUBLIC_CALL(ProblemFromPetsc(profits, weights, capacity, problem));
}

SqkError SqkProblemGenerate(MPI_Comm comm, const char *family, const SqkOptions *options, SqkProblem **problem) {
  if (RequireArguments(family && problem && comm != MPI_COMM_NULL)) return SQK_BAD_INPUT;
  *problem = NULL;
  return PUBLIC_CALL(GenerateProblem(comm, family, OptionsOrDefaults(options), problem));
}

const char *SqkProblemNotice(const SqkProblem *problem) { return problem ? problem->origin.notice : ""; }

const char *SqkProblemNoticeAt(const SqkProblem *problem, int64_t index) {
  const bool listed = problem && index >= 0 && index < problem->origin.notice_count;
  return listed ? problem->origin.notices[index] : NULL;
}

void SqkProblemDestroy(SqkProblem *problem) { ProblemDestroy(problem); }

const char *SqkProblemItemName(const SqkProblem *problem, int64_t item) {
  return problem && problem->origin.names && item >= 0 && item < problem->items ? problem->origin.names[item] : NULL;
}
