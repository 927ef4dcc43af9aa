/* Stores the pair profits, sparse or dense, and multiplies blocks and vectors by them. */
#include "linalg/profits.h"

#include "core/profile.h"
#include "linalg/dense.h"

/* From this share of nonzeros on, BLAS on the full matrix beats the sparse kernels. */
static const double dense_share = 0.7;
/* Rows of a block that is larger than a core's own cache are fetched ahead. */
enum { CACHE_BYTES = 1 << 20 };
/* Sorting into panels takes about as long as they save in this many products. */
enum { PRODUCTS_BEFORE_PANELS = 12 };

typedef struct {
  const Block *x;
  Block *y;
  TileHook hook;
  void *context;
} Product;

/* Long rows keep eight sums going. Short ones, whose ends the processor cannot foresee, take one plain loop. */
ALWAYS_INLINE void MultiplyVectorRows(bool single, const SparseRows *matrix, int64_t first, int count, const double *x,
                                      double *y) {
  const int32_t *columns = matrix->columns;
  const bool long_rows = matrix->offsets[first + count] - matrix->offsets[first] > LONG_ROW * count;
  for (int64_t i = first; i < first + count; i++) {
    int64_t k = matrix->offsets[i];
    const int64_t end = matrix->offsets[i + 1];
    double sum = 0;
    if (long_rows) {
      Lanes sums = {0};
      for (; k + LANES <= end; k += LANES) {
        const int32_t *at = columns + k;
        const void *values = (const char *)matrix->values + k * (single ? sizeof(float) : sizeof(double));
        sums += LOAD_CHUNK(values, single, 0) *
                (Lanes){x[at[0]], x[at[1]], x[at[2]], x[at[3]], x[at[4]], x[at[5]], x[at[6]], x[at[7]]};
      }
      sum = SUM_LANES(sums);
    }
    for (; k < end; k++) {
      __builtin_prefetch(x + columns[k + LOOKAHEAD]);
      sum += (single ? ((const float *)matrix->values)[k] : ((const double *)matrix->values)[k]) * x[columns[k]];
    }
    y[i] = matrix->scale * sum;
  }
}

FOR_EACH_PROCESSOR static void MultiplyVectorTile(bool single, const SparseRows *matrix, int64_t first, int count,
                                                  const double *x, double *y) {
  if (single)
    MultiplyVectorRows(true, matrix, first, count, x, y);
  else
    MultiplyVectorRows(false, matrix, first, count, x, y);
}

static void MultiplyTiles(const Profits *profits, Product product, bool with_ghosts) {
  const BlockShape shape = product.x->shape;
  const bool vector = shape.stride == 1;
  const bool compact = shape.single || (vector && profits->singles_exact);
  const size_t block_bytes = (size_t)(shape.rows + shape.ghosts) * BlockRowBytes(shape);
  const SparseRows rows = {.offsets = profits->matrix.offsets,
                           .columns = profits->columns,
                           .values = compact ? (const void *)profits->singles : profits->matrix.values,
                           .scale = compact ? 1 : profits->scale,
                           .prefetch = block_bytes > CACHE_BYTES};
  const Kernels *kernels = shape.single ? profits->kernels.singles : profits->kernels.doubles;
  for (int64_t first = 0; first < profits->rows; first += TILE) {
    if (profits->needs_ghosts[first / TILE] != with_ghosts) continue;
    const int count = TileRows(first, profits->rows);
    if (vector)
      MultiplyVectorTile(compact, &rows, first, count, product.x->data, product.y->data);
    else
      kernels->multiply(&rows, first, count, shape.stride, product.x->data, product.y->data);
    if (product.hook) product.hook(product.context, first, count);
  }
}

static void MultiplyDensePart(const Profits *profits, Product product, bool with_ghosts) {
  const BlockShape shape = product.x->shape;
  const int64_t start = with_ghosts ? profits->rows : 0;
  const int64_t width = profits->rows + profits->ghosts.count;
  const void *entries = shape.single ? (const void *)(profits->dense_singles + start) : profits->dense + start;
  MultiplyDense((DenseProduct){.rows = profits->rows,
                               .columns = shape.stride,
                               .depth = with_ghosts ? profits->ghosts.count : profits->rows,
                               .left = entries,
                               .left_stride = width,
                               .right = (const char *)product.x->data + (size_t)start * BlockRowBytes(shape),
                               .right_stride = shape.stride,
                               .result = product.y->data,
                               .result_stride = shape.stride,
                               .add = with_ghosts,
                               .single = shape.single});
  /* No row is finished before the ghosts' part is added. */
  if (!with_ghosts || !product.hook) return;
  for (int64_t first = 0; first < profits->rows; first += TILE)
    product.hook(product.context, first, TileRows(first, profits->rows));
}

/* Scattered entries leave next to no row without a ghost. */
static void MultiplyByPanels(const Profits *profits, Product product, bool with_ghosts) {
  if (with_ghosts) MultiplyPanels(&profits->panels, product.x->data, product.y->data);
}

/* What needs no ghosts is done while they travel. */
static int Multiply(Profits *profits, Product product) {
  void (*part)(const Profits *, Product, bool) = profits->dense ? MultiplyDensePart : MultiplyTiles;
  if (product.x->shape.stride == 1 && profits->panels.entries) part = MultiplyByPanels;
  TRY(GhostsBegin(&profits->ghosts, product.x));
  part(profits, product, false);
  TRY(GhostsEnd(&profits->ghosts, product.x));
  part(profits, product, true);
  return PetscLogFlops(2.0 * (double)profits->entries * product.x->shape.stride);
}

int ProfitsMultiply(Profits *profits, const Block *x, Block *y, TileHook hook, void *context) {
  IN_EVENT(BlockProduct);
  ASSERT(x != y);
  ASSERT(x->shape.stride == y->shape.stride && x->shape.single == y->shape.single);
  profits->block_products++;
  return Multiply(profits, (Product){.x = x, .y = y, .hook = hook, .context = context});
}

SparseRows SingleRows(const Profits *profits) {
  return (SparseRows){
      .offsets = profits->matrix.offsets, .columns = profits->columns, .values = profits->singles, .scale = 1};
}

/* Without the memory for them, products go on by rows. */
static void SortIntoPanels(Profits *profits) {
  const SparseRows matrix = SingleRows(profits);
  (void)PanelsCreate(&matrix, profits->rows, profits->rows + profits->ghosts.count, &profits->pool, &profits->panels);
  profits->wants_panels = false;
}

static PetscErrorCode MultiplyVector(Mat mat, Vec x, Vec y) {
  IN_EVENT(VecProduct);
  Profits *profits;
  TRY(MatShellGetContext(mat, &profits));
  profits->vector_products++;
  if (profits->wants_panels && profits->vector_products > PRODUCTS_BEFORE_PANELS) SortIntoPanels(profits);
  if (x != profits->vector.vec) TRY(VecCopy(x, profits->vector.vec));
  double *result;
  TRY(VecGetArrayWrite(y, &result));
  Block output = {.data = result};
  TRY(Multiply(profits, (Product){.x = &profits->vector, .y = &output}));
  return VecRestoreArrayWrite(y, &result);
}

static bool TileNeedsGhosts(const Profits *profits, int64_t first) {
  if (profits->ghosts.count == 0) return false;
  const int64_t end = first + TileRows(first, profits->rows);
  for (int64_t k = profits->matrix.offsets[first]; k < profits->matrix.offsets[end]; k++)
    if (profits->columns[k] >= profits->rows) return true;
  return false;
}

static int StoreSparse(Profits *profits) {
  TRY(ALLOCATE(&profits->pool, profits->entries, profits->singles));
  TRY(ALLOCATE(&profits->pool, profits->rows / TILE + 1, profits->needs_ghosts));
  bool inexact = false;
  for (int64_t k = 0; k < profits->entries; k++) {
    const double value = profits->scale * profits->matrix.values[k];
    profits->singles[k] = (float)value;
    inexact |= (float)value != value;
  }
  profits->singles_exact = !inexact;
  const SparseRows matrix = SingleRows(profits);
  profits->wants_panels = !inexact && PanelsPay(&matrix, profits->rows, profits->rows + profits->ghosts.count);
  for (int64_t first = 0; first < profits->rows; first += TILE)
    profits->needs_ghosts[first / TILE] = TileNeedsGhosts(profits, first);
  return 0;
}

static int StoreDense(Profits *profits) {
  const int64_t width = profits->rows + profits->ghosts.count;
  TRY(ALLOCATE(&profits->pool, profits->rows * width, profits->dense));
  TRY(ALLOCATE(&profits->pool, profits->rows * width, profits->dense_singles));
  for (int64_t i = 0; i < profits->rows; i++) {
    for (int64_t k = profits->matrix.offsets[i]; k < profits->matrix.offsets[i + 1]; k++) {
      const int64_t place = i * width + profits->columns[k];
      profits->dense[place] = profits->scale * profits->matrix.values[k];
      profits->dense_singles[place] = (float)profits->dense[place];
    }
  }
  PoolRelease(&profits->pool, profits->columns);
  profits->columns = NULL;
  return 0;
}

int ProfitsCreate(MatrixRows matrix, double scale, Storage storage, Profits *profits) {
  const Team team = matrix.team;
  const int64_t rows = matrix.starts[team.rank + 1] - matrix.starts[team.rank];
  const int64_t order = matrix.starts[team.size];
  *profits = (Profits){
      .matrix = matrix, .scale = scale, .rows = rows, .entries = matrix.offsets[rows], .kernels = ChooseKernels()};
  int64_t total = profits->entries;
  TRY(SumIntegers(team, &total, 1));
  const bool dense =
      storage == STORAGE_BEST ? (double)total > dense_share * (double)order * (double)order : storage == STORAGE_DENSE;
  TRY(Agree(team.comm, ALLOCATE(&profits->pool, profits->entries + LOOKAHEAD, profits->columns)));
  TRY(GhostsCreate(matrix, dense, &profits->pool, &profits->ghosts, profits->columns));
  TRY(Agree(team.comm, dense ? StoreDense(profits) : StoreSparse(profits)));
  TRY(BlockCreate(team, (BlockShape){.rows = rows, .ghosts = profits->ghosts.count, .stride = 1}, &profits->vector));
  TRY(VecCreateMPIWithArray(team.comm, 1, (PetscInt)rows, (PetscInt)order, NULL, &profits->result));
  TRY(MatCreateShell(team.comm, (PetscInt)rows, (PetscInt)rows, (PetscInt)order, (PetscInt)order, profits,
                     &profits->mat));
  return MatShellSetOperation(profits->mat, MATOP_MULT, (void (*)(void))MultiplyVector);
}

void ProfitsDestroy(Profits *profits) {
  MatDestroy(&profits->mat);
  VecDestroy(&profits->result);
  BlockDestroy(&profits->vector);
  GhostsDestroy(&profits->ghosts);
  PoolEmpty(&profits->pool);
}
