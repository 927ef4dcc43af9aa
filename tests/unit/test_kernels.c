/* Every version of the kernels that this processor runs, against PETSc's own product and plain loops. */
#include "fixture.h"

enum { WIDEST = 70 };

static double Accuracy(bool single) { return single ? 2e-5 : 1e-13; }

/* The model's pair profits as a matrix of PETSc's. */
static Mat PetscPairs(const Fixture *fixture) {
  const Model *model = &fixture->model;
  const PetscInt n = fixture->scaled.n, rows = (PetscInt)model->rows, first = (PetscInt)model->first;
  Mat mat;
  OK(MatCreate(model->team.comm, &mat));
  OK(MatSetSizes(mat, rows, rows, n, n));
  OK(MatSetType(mat, MATMPIAIJ));
  OK(MatMPIAIJSetPreallocation(mat, rows, NULL, n - rows, NULL));
  for (PetscInt i = first; i < first + rows; i++)
    for (PetscInt j = 0; j < n; j++)
      if (i != j && fixture->scaled.c[i * n + j] != 0)
        OK(MatSetValue(mat, i, j, fixture->scaled.c[i * n + j], INSERT_VALUES));
  OK(MatAssemblyBegin(mat, MAT_FINAL_ASSEMBLY));
  OK(MatAssemblyEnd(mat, MAT_FINAL_ASSEMBLY));
  return mat;
}

/* This process's rows of a random block and of its product, column after column. */
typedef struct {
  int rows, width;
  double *x, *y;
} Reference;

static Reference PetscProduct(const Model *model, Mat pairs, int width) {
  const int rows = (int)model->rows;
  Random random = RandomStream((uint64_t)width, (uint64_t)model->first);
  const Reference reference = {rows, width, DrawNormals(&random, rows * width), Doubles(rows * width)};
  Mat x, y;
  const double *entries;
  OK(MatCreateDense(model->team.comm, rows, PETSC_DECIDE, (PetscInt)model->items, width, reference.x, &x));
  OK(MatAssemblyBegin(x, MAT_FINAL_ASSEMBLY));
  OK(MatAssemblyEnd(x, MAT_FINAL_ASSEMBLY));
  OK(MatMatMult(pairs, x, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &y));
  OK(MatDenseGetArrayRead(y, &entries));
  for (int k = 0; k < rows * width; k++) reference.y[k] = entries[k];
  OK(MatDenseRestoreArrayRead(y, &entries));
  OK(MatDestroy(&x));
  OK(MatDestroy(&y));
  return reference;
}

typedef struct {
  Reference reference;
  Block *y;
  int rows_seen;
} Inspection;

/* A TileHook, which so shows too that rows are finished when it gets them. It spoils them for the next product. */
static void InspectTile(void *context, int64_t first, int count) {
  Inspection *inspection = context;
  const Reference reference = inspection->reference;
  Block *y = inspection->y;
  for (int64_t i = first; i < first + count; i++) {
    for (int k = 0; k < y->shape.stride; k++) {
      const double expected = k < reference.width ? reference.y[(int64_t)k * reference.rows + i] : 0;
      NEAR(BlockEntry(y, i, k), expected, k < reference.width ? 10 * Accuracy(y->shape.single) : 0);
      SetBlockEntry(y, i, k, NAN);
    }
  }
  inspection->rows_seen += count;
}

/* Only blocks beyond the cache's size are prefetched, so this calls the kernel itself, once the ghosts are there. */
static void MultiplyWithPrefetch(const Profits *profits, const Block *x, Inspection *inspection) {
  const bool single = x->shape.single;
  const SparseRows rows = {profits->matrix.offsets, profits->columns,
                           single ? (const void *)profits->singles : profits->matrix.values,
                           single ? 1 : profits->scale, true};
  for (int64_t first = 0; first < profits->rows; first += TILE) {
    const int count = TileRows(first, profits->rows);
    (single ? profits->kernels.singles : profits->kernels.doubles)
        ->multiply(&rows, first, count, x->shape.stride, x->data, inspection->y->data);
    InspectTile(inspection, first, count);
  }
}

static void CheckBlockProducts(Profits *profits, Reference reference, bool single) {
  Block x = {0}, y = {0};
  const int stride = StrideOfRank(reference.width);
  OK(BlockCreate(profits->matrix.team, (BlockShape){reference.rows, profits->ghosts.count, stride, single}, &x));
  OK(BlockCreate(profits->matrix.team, (BlockShape){reference.rows, 0, stride, single}, &y));
  for (int k = 0; k < reference.width; k++)
    for (int i = 0; i < reference.rows; i++) SetBlockEntry(&x, i, k, reference.x[k * reference.rows + i]);
  KernelSet sets[3];
  for (int set = 0; set < (profits->dense ? 1 : AvailableKernels(sets)); set++) {
    Inspection inspection = {reference, &y, 0};
    if (!profits->dense) profits->kernels = sets[set];
    OK(ProfitsMultiply(profits, &x, &y, InspectTile, &inspection));
    assert_int_equal(inspection.rows_seen, reference.rows);
    if (!profits->dense) MultiplyWithPrefetch(profits, &x, &inspection);
  }
  BlockDestroy(&x), BlockDestroy(&y);
}

static void CheckVectorProduct(Model *model, Reference reference) {
  double *y = Doubles(reference.rows);
  OK(MultiplyByPairs(model, reference.x, y));
  for (int i = 0; i < reference.rows; i++) NEAR(y[i], reference.y[i], 10 * Accuracy(false));
}

static void CheckProducts(Instance instance, Storage storage, int width_step) {
  Fixture *fixture = OpenInstance(instance);
  Model *model = &fixture->model;
  const MatrixRows matrix = model->profits.matrix;
  ProfitsDestroy(&model->profits);
  OK(ProfitsCreate(matrix, model->scale, storage, &model->profits));
  Mat pairs = PetscPairs(fixture);
  for (int width = 1; width <= WIDEST; width += width_step) {
    const Reference reference = PetscProduct(model, pairs, width);
    CheckBlockProducts(&model->profits, reference, false);
    CheckBlockProducts(&model->profits, reference, true);
    if (width == 1) CheckVectorProduct(model, reference);
  }
  OK(MatDestroy(&pairs));
  Close(fixture);
}

TEST(SparseProductsMatchPetscAtEveryWidth) {
  CheckProducts(DrawInstance((Recipe){150, 0.06, true, true}, 1), STORAGE_SPARSE, 1);
}

TEST(DenseProductsMatchPetscAtEveryWidth) {
  CheckProducts(DrawInstance((Recipe){37, 0.9, true, true}, 2), STORAGE_DENSE, 1);
}

TEST(ProductsMatchWithFewItemsOrNoPairs) {
  for (int seed = 0; seed < 6; seed++)
    CheckProducts(DrawInstance(MixedRecipe(2 + seed / 3, seed), seed), seed % 2 ? STORAGE_SPARSE : STORAGE_DENSE, 23);
}

/* Most tiles of a band need no ghosts, and are multiplied while those travel. */
TEST(ProductsMatchOnABandOfManyTiles) {
  for (Storage storage = STORAGE_SPARSE; storage <= STORAGE_DENSE; storage++) {
    const int n = 6 * TILE + 9;
    const Instance instance = DrawInstance((Recipe){.items = n}, 3);
    for (int i = 0; i < n; i++)
      for (int j = PetscMax(0, i - 3); j < i; j++) instance.c[i * n + j] = instance.c[j * n + i] = 1 + (i + j) % 7;
    CheckProducts(instance, storage, 23);
  }
}

/* ---- The inner iteration's passes, on one process ---- */

enum { ROWS = 21, FIRST = 2, COUNT = 17 };
enum { SCALARS, UNIT, Z, D, STEP, H, ARRAYS };

/* Each array twice: in doubles for the plain loops, and as a block in the kernel's precision. */
typedef struct {
  int stride;
  double *plain[ARRAYS], *expected_sums, *sums;
  Block blocks[ARRAYS];
  InnerBlocks inner;
} Pass;

static Pass DrawPass(int stride, bool single) {
  Random random = RandomStream((uint64_t)stride, single);
  const int sum_count = SUM_VECTORS + VECTOR_COUNT * stride;
  Pass pass = {stride, .expected_sums = Doubles(sum_count), .sums = Doubles(sum_count)};
  for (int k = 0; k < sum_count; k++) pass.expected_sums[k] = pass.sums[k] = k % 3; /* passes add to what is there */
  for (int which = 0; which < ARRAYS; which++) {
    const int width = which == SCALARS ? ROW_SCALARS : stride;
    pass.plain[which] = DrawNormals(&random, ROWS * width);
    pass.blocks[which] = (Block){{ROWS, 0, width, single}, .data = Doubles(ROWS * width)};
    for (int k = 0; k < ROWS * width; k++)
      SetBlockEntry(&pass.blocks[which], k / width, k % width, pass.plain[which][k] /= sqrt(width));
  }
  const Block *blocks = pass.blocks;
  pass.inner = (InnerBlocks){stride,         blocks[SCALARS].data, blocks[UNIT].data, blocks[Z].data,
                             blocks[D].data, blocks[STEP].data,    blocks[H].data};
  return pass;
}

static double *PlainRow(const Pass *pass, int which, int i) {
  return &pass->plain[which][i * pass->blocks[which].shape.stride];
}

static double *ExpectedVector(const Pass *pass, int which) {
  return &pass->expected_sums[SUM_VECTORS + which * pass->stride];
}

static void CurveRow(const Pass *pass, int i) {
  const double *scalars = PlainRow(pass, SCALARS, i), *u = PlainRow(pass, UNIT, i), *d = PlainRow(pass, D, i);
  double *h = PlainRow(pass, H, i);
  for (int k = 0; k < pass->stride; k++) h[k] = scalars[ROW_CURVATURE] * d[k] - h[k];
  const double along = PlainDot(pass->stride, h, u);
  for (int k = 0; k < pass->stride; k++) {
    h[k] -= along * u[k];
    pass->expected_sums[SUM_DH] += d[k] * h[k];
    pass->expected_sums[SUM_HH_OVER_P] += h[k] * h[k] * scalars[ROW_INVERSE_METRIC];
    ExpectedVector(pass, VECTOR_AH_OVER_P)[k] += scalars[ROW_WEIGHT] * h[k] * scalars[ROW_INVERSE_METRIC];
  }
}

static void AdvanceRow(const Pass *pass, InnerMove move, int i) {
  const double *scalars = PlainRow(pass, SCALARS, i), *u = PlainRow(pass, UNIT, i), *h = PlainRow(pass, H, i);
  double *z = PlainRow(pass, Z, i), *d = PlainRow(pass, D, i), *step = PlainRow(pass, STEP, i);
  const double along = PlainDot(pass->stride, move.zeta, u), a = scalars[ROW_WEIGHT];
  for (int k = 0; k < pass->stride; k++) {
    step[k] += move.alpha * d[k];
    z[k] -= move.alpha * (h[k] - a * (move.zeta[k] - along * u[k])) * scalars[ROW_INVERSE_METRIC];
    d[k] = z[k] + move.beta * d[k];
    pass->expected_sums[SUM_ZZ_TIMES_P] += z[k] * z[k] * scalars[ROW_METRIC];
    ExpectedVector(pass, VECTOR_AZ)[k] += a * z[k];
    ExpectedVector(pass, VECTOR_AD)[k] += a * d[k];
  }
}

/* Rows outside the range must be as they were. */
static void ExpectSamePass(const Pass *pass, double error) {
  for (int which = UNIT; which < ARRAYS; which++)
    for (int i = 0; i < ROWS; i++)
      for (int k = 0; k < pass->stride; k++)
        NEAR(BlockEntry(&pass->blocks[which], i, k), PlainRow(pass, which, i)[k], error);
  for (int k = 0; k < SUM_VECTORS + VECTOR_COUNT * pass->stride; k++)
    NEAR(pass->sums[k], pass->expected_sums[k], error * (1 + fabs(pass->expected_sums[k])));
}

static void CheckPasses(const Kernels *kernels, int stride, bool single) {
  const Pass pass = DrawPass(stride, single);
  kernels->curve(&pass.inner, FIRST, COUNT, pass.sums);
  for (int i = FIRST; i < FIRST + COUNT; i++) CurveRow(&pass, i);
  ExpectSamePass(&pass, Accuracy(single));
  Random random = RandomStream((uint64_t)stride, 2);
  const InnerMove move = {0.7, 0.3, DrawNormals(&random, stride)};
  kernels->advance(&pass.inner, &move, FIRST, COUNT, pass.sums);
  for (int i = FIRST; i < FIRST + COUNT; i++) AdvanceRow(&pass, move, i);
  ExpectSamePass(&pass, Accuracy(single));
}

TEST(CurveAndAdvanceMatchPlainLoops) {
  KernelSet sets[3];
  for (int set = 0; set < AvailableKernels(sets); set++) {
    for (int stride = LANES; stride <= MAX_RANK; stride = stride == StrideOfRank(WIDEST) ? MAX_RANK : stride + LANES) {
      CheckPasses(sets[set].doubles, stride, false);
      CheckPasses(sets[set].singles, stride, true);
    }
  }
}

/* Row i has entries within `reach` of the diagonal, wrapped round. Whole numbers make every sum exact. */
static SparseRows DrawScattered(int rows, int columns, int reach) {
  enum { LONGEST_ROW = 6 };
  Random random = RandomStream((uint64_t)reach, 4);
  int64_t *offsets = NEW(int64_t, rows + 1);
  int32_t *places = NEW(int32_t, LONGEST_ROW * rows);
  float *values = NEW(float, LONGEST_ROW *rows);
  for (int i = 0; i < rows; i++) {
    offsets[i + 1] = offsets[i] + RandomBelow(&random, LONGEST_ROW + 1);
    for (int64_t k = offsets[i]; k < offsets[i + 1]; k++) {
      places[k] = (int32_t)((i + RandomBelow(&random, reach)) % columns);
      values[k] = (float)DrawNumber(&random, -9, 9, false);
    }
  }
  return (SparseRows){.offsets = offsets, .columns = places, .values = values};
}

static void CheckPanels(int rows, int columns, int reach, bool pay) {
  SCOPED_POOL(pool);
  const SparseRows matrix = DrawScattered(rows, columns, reach);
  const float *values = matrix.values;
  double *x = Doubles(columns), *y = Doubles(rows);
  Panels panels;
  for (int j = 0; j < columns; j++) x[j] = j + 1;
  for (int i = 0; i < rows; i++) y[i] = NAN;
  assert_int_equal(PanelsPay(&matrix, rows, columns), pay);
  OK(PanelsCreate(&matrix, rows, columns, &pool, &panels));
  MultiplyPanels(&panels, x, y);
  for (int i = 0; i < rows; i++) {
    double sum = 0;
    for (int64_t k = matrix.offsets[i]; k < matrix.offsets[i + 1]; k++) sum += values[k] * x[matrix.columns[k]];
    NEAR(y[i], sum, 0);
  }
}

TEST(PanelsMatchRowsAndPayOnlyForALongVectorWithScatteredEntries) {
  CheckPanels(140001, 270001, 270001, true);
  CheckPanels(1 << 17, 1 << 18, 100, false);
  CheckPanels(5000, 5000, 5000, false);
  CheckPanels(0, 3, 3, false);
}

MAIN(LISTED(PanelsMatchRowsAndPayOnlyForALongVectorWithScatteredEntries), LISTED(SparseProductsMatchPetscAtEveryWidth),
     LISTED(DenseProductsMatchPetscAtEveryWidth), LISTED(ProductsMatchWithFewItemsOrNoPairs),
     LISTED(ProductsMatchOnABandOfManyTiles), LISTED(CurveAndAdvanceMatchPlainLoops))
