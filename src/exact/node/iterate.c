/* Keeps an iterate in step with its sub-problem. */
#include "exact/node/iterate.h"

#include <string.h>

double TotalFractionality(const Iterate *iterate, int32_t size) {
  double total = 0;
  for (int32_t i = 0; i < size; i++) total += Fractionality(iterate, i);
  return total;
}

int IterateReserve(Iterate *iterate, int32_t size, int32_t width) {
  iterate->width = width;
  if ((int64_t)size * width <= iterate->row_room) return 0;
  PoolRelease(&iterate->pool, iterate->rows);
  iterate->row_room = 0;
  TRY(ALLOCATE(&iterate->pool, (int64_t)size * width, iterate->rows));
  iterate->row_room = (int64_t)size * width;
  return 0;
}

int IterateWiden(Iterate *iterate, int32_t size, int32_t width) {
  float *rows;
  TRY(ALLOCATE(&iterate->pool, (int64_t)size * width, rows));
  for (int64_t i = 0; i < size; i++)
    memcpy(rows + i * width, iterate->rows + i * iterate->width, (size_t)iterate->width * sizeof *rows);
  PoolRelease(&iterate->pool, iterate->rows);
  iterate->rows = rows;
  iterate->row_room = (int64_t)size * width;
  iterate->width = width;
  return 0;
}

static void ContractProducts(Iterate *iterate, const int32_t *map) {
  int64_t kept = 0;
  for (int64_t k = 0; k < iterate->product_count; k++) {
    const Product product = iterate->products[k];
    const int32_t one = map[ItemOf(product.first)];
    const int32_t other = map[ItemOf(product.second)];
    if (one < 0 || other < 0 || one == other) continue;
    const int32_t first = Literal(one, IsNegated(product.first));
    const int32_t second = Literal(other, IsNegated(product.second));
    iterate->products[kept++] =
        one > other ? (Product){first, second, product.multiplier} : (Product){second, first, product.multiplier};
  }
  iterate->product_count = kept;
}

/* A merged item takes the row of its first part. */
void IterateContract(Iterate *iterate, int32_t size, const int32_t *map) {
  const int64_t width = iterate->width;
  int32_t next = 0;
  for (int32_t i = 0; i < size && width > 0; i++) {
    if (map[i] != next) continue;
    memmove(iterate->rows + next * width, iterate->rows + i * width, (size_t)width * sizeof *iterate->rows);
    next++;
  }
  ContractProducts(iterate, map);
}
