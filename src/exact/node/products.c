/* Separates product inequalities among the fractional items, from all inner products of their rows. */
#include "exact/node/products.h"

#include <string.h>

#include "linalg/lanes.h"

/* Violations, which are at most 1/2, are sorted into this many bins to find the largest. */
enum { BINS = 128 };
/* A row nearer than this to e1 or -e1 violates nothing worth having, and nor does a product by less than the second. */
static const float most_lean = 0.997F, least_violation = 0.01F;
/* Work for a pair of fractional items, for each column of their rows, and for a product. */
static const double pair_work = 0.5, column_work = 1.0 / 64, product_work = 20;

/* The products by their first item. */
typedef struct {
  int64_t *starts;
  Product *products;
  uint8_t *marks; /* by item: one bit for each of its products with the item in hand */
} Index;

static int MakeIndex(const Iterate *iterate, int32_t size, Pool *pool, Index *index) {
  TRY(ALLOCATE(pool, size + 2, index->starts));
  TRY(ALLOCATE(pool, iterate->product_count, index->products));
  TRY(ALLOCATE(pool, size, index->marks));
  for (int64_t k = 0; k < iterate->product_count; k++) index->starts[ItemOf(iterate->products[k].first) + 2]++;
  for (int32_t i = 0; i < size; i++) index->starts[i + 2] += index->starts[i + 1];
  for (int64_t k = 0; k < iterate->product_count; k++)
    index->products[index->starts[ItemOf(iterate->products[k].first) + 1]++] = iterate->products[k];
  return 0;
}

static uint8_t BitOf(Product product) {
  return (uint8_t)(1 << (2 * IsNegated(product.first) + IsNegated(product.second)));
}

static void Mark(Index index, int32_t item, bool on) {
  for (int64_t k = index.starts[item]; k < index.starts[item + 1]; k++) {
    uint8_t *mark = &index.marks[ItemOf(index.products[k].second)];
    *mark = on ? *mark | BitOf(index.products[k]) : 0;
  }
}

static bool IsMarked(Index index, Product product) { return index.marks[ItemOf(product.second)] & BitOf(product); }

static int Append(Iterate *iterate, Product product) {
  TRY(RESERVE(&iterate->pool, iterate->product_count + 1, iterate->product_room, iterate->products));
  iterate->products[iterate->product_count++] = product;
  return 0;
}

int ListConflicts(const Subproblem *sub, Iterate *iterate) {
  SCOPED_POOL(scratch);
  Index index;
  TRY(MakeIndex(iterate, sub->size, &scratch, &index));
  for (int32_t i = 0; i < sub->size; i++) {
    Mark(index, i, true);
    for (int64_t k = sub->offsets[i]; k < sub->offsets[i + 1] && sub->partners[k] < i; k++) {
      const Product product = {Literal(i, false), Literal(sub->partners[k], false), 0};
      if (sub->profits[k] == CONFLICT && !IsMarked(index, product)) TRY(Append(iterate, product));
    }
    Mark(index, i, false);
  }
  return 0;
}

static void DropIdle(const Lagrangian *lagrangian, Iterate *iterate) {
  int64_t kept = 0;
  for (int64_t k = 0; k < iterate->product_count; k++) {
    const ProductTerms *terms = &lagrangian->product_terms[k];
    iterate->products[kept] = iterate->products[k];
    kept += terms->applied != 0 || terms->lowest < 0 || terms->value < 0;
  }
  iterate->product_count = kept;
}

/* The fractional items' rows, column by column. */
typedef struct {
  int32_t count, stride, width;
  int32_t *items;
  float *columns;
  float *violations; /* of the item in hand with each earlier one */
  float *likeness;   /* above 0 if the worst product has both literals negated, or neither */
} Fractional;

static int ListFractional(const Iterate *iterate, int32_t size, Pool *pool, Fractional *fractional) {
  *fractional = (Fractional){.width = iterate->width};
  TRY(ALLOCATE(pool, size, fractional->items));
  for (int32_t i = 0; i < size; i++)
    if (fabsf(iterate->rows[(int64_t)i * iterate->width]) < most_lean) fractional->items[fractional->count++] = i;
  fractional->stride = (fractional->count + CHUNK - 1) / CHUNK * CHUNK;
  TRY(ALLOCATE(pool, (int64_t)fractional->stride * iterate->width, fractional->columns));
  TRY(ALLOCATE(pool, fractional->stride, fractional->violations));
  TRY(ALLOCATE(pool, fractional->stride, fractional->likeness));
  for (int32_t k = 0; k < fractional->count; k++)
    for (int c = 0; c < iterate->width; c++)
      fractional->columns[(int64_t)c * fractional->stride + k] =
          iterate->rows[(int64_t)fractional->items[k] * iterate->width + c];
  return 0;
}

/* Of a pair's four products, only the lower of two can be the least. */
FOR_EACH_PROCESSOR static void MeasureViolations(const Fractional *fractional, int32_t place) {
  const float *columns = fractional->columns;
  const float x = columns[place];
  for (int32_t first = 0; first < place; first += CHUNK) {
    float inner[CHUNK] = {0};
    for (int64_t c = 0; c < fractional->width; c++) {
      const float *column = columns + c * fractional->stride;
#pragma omp simd
      for (int k = 0; k < CHUNK; k++) inner[k] += column[place] * column[first + k];
    }
#pragma omp simd
    for (int k = 0; k < CHUNK; k++) {
      const float alike = fabsf(x + columns[first + k]) - 1 - inner[k];
      const float unlike = fabsf(x - columns[first + k]) - 1 + inner[k];
      fractional->violations[first + k] = alike > unlike ? alike : unlike;
      fractional->likeness[first + k] = alike - unlike;
    }
  }
}

static Product WorstProduct(const Fractional *fractional, int32_t place, int32_t other) {
  const float x = fractional->columns[place], y = fractional->columns[other];
  const bool alike = fractional->likeness[other] > 0;
  const bool negated = alike ? x + y > 0 : x - y > 0;
  return (Product){Literal(fractional->items[place], negated),
                   Literal(fractional->items[other], alike ? negated : !negated), fractional->violations[other]};
}

static int BinOf(float violation) { return violation < 0.5F ? (int)(2 * BINS * violation) : BINS - 1; }

/* Keeps about the `most` products from `first` on that have the largest violations, which stand in place of their
 * multipliers. Returns the violation that is needed to join them. */
static float KeepWorst(Iterate *iterate, int64_t first, int64_t most) {
  int64_t counts[BINS] = {0};
  for (int64_t k = first; k < iterate->product_count; k++) counts[BinOf(iterate->products[k].multiplier)]++;
  int bin = BINS - 1;
  int64_t above = 0;
  while (bin > 0 && above + counts[bin] < most) above += counts[bin--];
  /* The last bin is thinned evenly, so that its products are not all of the first items. */
  const double share = counts[bin] > 0 ? (double)(most - above) / (double)counts[bin] : 0;
  double credit = 0;
  int64_t kept = first;
  for (int64_t k = first; k < iterate->product_count; k++) {
    const int own_bin = BinOf(iterate->products[k].multiplier);
    if (own_bin == bin) credit += share;
    if (own_bin < bin || (own_bin == bin && credit < 1)) continue;
    if (own_bin == bin) credit -= 1;
    iterate->products[kept++] = iterate->products[k];
  }
  iterate->product_count = kept;
  return (float)bin / (2 * BINS);
}

int SeparateProducts(const Lagrangian *lagrangian, int64_t most, Effort *effort, Iterate *iterate) {
  SCOPED_POOL(scratch);
  Index index;
  Fractional fractional;
  DropIdle(lagrangian, iterate);
  TRY(MakeIndex(iterate, lagrangian->size, &scratch, &index));
  TRY(ListFractional(iterate, lagrangian->size, &scratch, &fractional));
  const int64_t first = iterate->product_count;
  if (first > 0) memcpy(iterate->products, index.products, (size_t)first * sizeof *index.products);
  float least = least_violation;
  for (int32_t place = 1; place < fractional.count; place++) {
    MeasureViolations(&fractional, place);
    Mark(index, fractional.items[place], true);
    for (int32_t other = 0; other < place; other++) {
      if (!(fractional.violations[other] > least)) continue;
      const Product product = WorstProduct(&fractional, place, other);
      if (!IsMarked(index, product)) TRY(Append(iterate, product));
    }
    Mark(index, fractional.items[place], false);
    if (iterate->product_count - first > 4 * most) least = fmaxf(least, KeepWorst(iterate, first, most));
  }
  KeepWorst(iterate, first, most);
  for (int64_t k = first; k < iterate->product_count; k++) iterate->products[k].multiplier = 0;
  Spend(effort, (double)fractional.count * fractional.count * (pair_work + column_work * fractional.width) +
                    product_work * (double)iterate->product_count);
  return 0;
}
