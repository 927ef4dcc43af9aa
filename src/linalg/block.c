/* Creates blocks, and forms the small products x'y of their rows. */
#include "linalg/block.h"

#include "linalg/dense.h"

static int AllocateData(Block *block) {
  char *bytes;
  TRY(ALLOCATE(&block->pool, (size_t)(block->shape.rows + block->shape.ghosts) * BlockRowBytes(block->shape), bytes));
  block->data = bytes;
  return 0;
}

int BlockCreate(Team team, BlockShape shape, Block *block) {
  ASSERT(shape.rows >= 0 && shape.ghosts >= 0 && shape.stride > 0);
  BlockDestroy(block);
  block->shape = shape;
  TRY(Agree(team.comm, AllocateData(block)));
  if (shape.single) return 0;
  int64_t total = shape.rows * shape.stride;
  TRY(SumIntegers(team, &total, 1));
  if (total > PETSC_MAX_INT)
    return FAILURE("a factor with %" PRId64 " entries needs a PETSc with 64-bit indices", total);
  return VecCreateMPIWithArray(team.comm, shape.stride, (PetscInt)(shape.rows * shape.stride), (PetscInt)total,
                               block->data, &block->vec);
}

void BlockDestroy(Block *block) {
  VecDestroy(&block->vec);
  PoolEmpty(&block->pool);
  *block = (Block){0};
}

void BlockZero(Block *block) { memset(block->data, 0, (size_t)block->shape.rows * BlockRowBytes(block->shape)); }

void BlockVacate(Block *block) {
  VacateMemory(block->data, (size_t)(block->shape.rows + block->shape.ghosts) * BlockRowBytes(block->shape));
}

/* At this width, BLAS spends longer packing than multiplying. */
FOR_EACH_PROCESSOR static void AddNarrowCrossProduct(int count, const double *x, const Lanes *y, Lanes *sum) {
  Lanes part[LANES] = {0};
  for (int64_t i = 0; i < count; i++)
    for (int k = 0; k < LANES; k++) part[k] += x[i * LANES + k] * y[i];
  for (int k = 0; k < LANES; k++) sum[k] += part[k];
}

void AddCrossProduct(int count, int stride, const double *x, const double *y, double *sum) {
  if (stride == LANES) {
    AddNarrowCrossProduct(count, x, (const Lanes *)y, (Lanes *)sum);
    return;
  }
  MultiplyDense((DenseProduct){.rows = stride,
                               .columns = stride,
                               .depth = count,
                               .left = x,
                               .left_stride = stride,
                               .right = y,
                               .right_stride = stride,
                               .result = sum,
                               .result_stride = stride,
                               .transpose_left = true,
                               .add = true});
}

FOR_EACH_PROCESSOR static void WeighRows(int count, int chunks, const Lanes *x, const double *weights, Lanes *weighed) {
  for (int i = 0; i < count; i++)
    for (int c = 0; c < chunks; c++) weighed[i * chunks + c] = weights[i] * x[i * chunks + c];
}

void AddWeightedGram(int count, int stride, const double *x, const double *weights, double *scratch, double *sum) {
  ASSERT(count <= TILE && stride % LANES == 0);
  if (weights) WeighRows(count, stride / LANES, (const Lanes *)x, weights, (Lanes *)scratch);
  AddCrossProduct(count, stride, x, weights ? scratch : x, sum);
}
