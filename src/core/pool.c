/* Allocates, grows and frees the blocks of a pool. */
#include "core/pool.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* In bytes, as on x86-64. */
enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };
/* Less memory than this is not worth the page faults that bring it back. */
enum { LEAST_VACATED = 16 * HUGE_PAGE };
/* Added whenever an array grows, so that a short one does not grow at every step. */
enum { LEAST_GROWTH = 16 };
/* More than any machine has, and small enough that a count times a size cannot overflow. */
static const double most_bytes = 1e18;

static void *OutOfMemory(double bytes) {
  SetErrorMessage("out of memory: cannot allocate %.3g GB", bytes / 1e9);
  return NULL;
}

static int MakeSlot(Pool *pool) {
  if (pool->count < pool->room) return 0;
  const size_t room = 2 * pool->room + LEAST_GROWTH;
  void **blocks = realloc(pool->blocks, room * sizeof *blocks);
  if (!blocks) return FAILURE("out of memory");
  pool->blocks = blocks;
  pool->room = room;
  return 0;
}

/* Gives the whole huge pages of a large block back to Linux, which brings them back as zeros. Returns their bytes. */
static size_t Vacate(void *block, size_t bytes) {
  const size_t whole = bytes / HUGE_PAGE * HUGE_PAGE;
  if (bytes < LEAST_VACATED || (uintptr_t)block % HUGE_PAGE != 0) return 0;
#ifdef __linux__
  if (madvise(block, whole, MADV_DONTNEED) == 0) return whole;
#endif
  return 0;
}

void VacateMemory(void *block, size_t bytes) { Vacate(block, bytes); }

void *PoolAllocate(Pool *pool, int64_t count, size_t size) {
  const double wanted = (double)count * (double)size;
  if (count < 0 || wanted > most_bytes) return OutOfMemory(wanted);
  if (MakeSlot(pool)) return NULL;
  const size_t bytes = count > 0 ? (size_t)count * size : 1;
  /* Huge pages spare the product's random reads most of their page walks, and first use most of its faults. */
  const size_t alignment = bytes >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE;
  void *block = NULL;
  if (posix_memalign(&block, alignment, bytes)) return OutOfMemory(wanted);
#ifdef MADV_HUGEPAGE
  if (alignment == HUGE_PAGE) madvise(block, bytes, MADV_HUGEPAGE);
#endif
  const size_t zeroed = Vacate(block, bytes);
  memset((char *)block + zeroed, 0, bytes - zeroed);
  pool->blocks[pool->count] = block;
  pool->count++;
  return block;
}

static void **FindSlot(Pool *pool, const void *block) {
  for (size_t k = pool->count; k > 0; k--)
    if (pool->blocks[k - 1] == block) return &pool->blocks[k - 1];
  return NULL;
}

/* Grown space is neither zeroed nor aligned: realloc moves pages instead of copying, and leaves the spare untouched. */
int PoolGrow(Pool *pool, int64_t needed, size_t size, int64_t *room, void *address_of_pointer) {
  void *old;
  memcpy(&old, address_of_pointer, sizeof old);
  TRY(MakeSlot(pool));
  void **slot = FindSlot(pool, old);
  ASSERT(slot || !old); /* another pool's block would be freed twice */
  const int64_t grown = needed + *room / 2 + LEAST_GROWTH;
  const double wanted = (double)grown * (double)size;
  void *block = wanted < most_bytes ? realloc(old, (size_t)grown * size) : NULL;
  if (!block) {
    OutOfMemory(wanted);
    return ERROR_FAILURE;
  }
  if (!slot) {
    slot = &pool->blocks[pool->count];
    pool->count++;
  }
  *slot = block;
  *room = grown;
  memcpy(address_of_pointer, &block, sizeof block);
  return 0;
}

int PoolCopyText(Pool *pool, const char *text, const char **copy) {
  const size_t bytes = strlen(text) + 1;
  char *block;
  TRY(ALLOCATE(pool, bytes, block));
  memcpy(block, text, bytes);
  *copy = block;
  return 0;
}

void PoolRelease(Pool *pool, const void *block) {
  void **slot = FindSlot(pool, block);
  if (!slot) return;
  free(*slot);
  pool->count--;
  *slot = pool->blocks[pool->count];
}

void PoolEmpty(Pool *pool) {
  for (size_t k = 0; k < pool->count; k++) free(pool->blocks[k]);
  free(pool->blocks);
  *pool = (Pool){0};
}
