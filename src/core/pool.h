/* A pool owns allocations and frees them together, so that an early return leaks nothing. */
#ifndef SQK_CORE_POOL_H
#define SQK_CORE_POOL_H

#include <stddef.h>
#include <stdint.h>

#include "core/error.h"

typedef struct {
  void **blocks;
  size_t count, room;
} Pool;

/* A pool that is emptied when it goes out of scope. */
#define SCOPED_POOL(name) __attribute__((cleanup(PoolEmpty))) Pool name = {0}

/* Points `pointer` at `count` zeroed elements, aligned to a cache line; evaluates to an error code. */
#define ALLOCATE(pool, count, pointer) \
  (((pointer) = PoolAllocate((pool), (int64_t)(count), sizeof *(pointer))) ? 0 : ERROR_FAILURE)

/* Makes `pointer`, which has room for `room` elements, hold at least `needed`, keeping its contents. */
#define RESERVE(pool, needed, room, pointer) \
  ((needed) <= (room) ? 0 : PoolGrow((pool), (int64_t)(needed), sizeof *(pointer), &(room), &(pointer)))

void *PoolAllocate(Pool *pool, int64_t count, size_t size);
int PoolGrow(Pool *pool, int64_t needed, size_t size, int64_t *room, void *address_of_pointer);
int PoolCopyText(Pool *pool, const char *text, const char **copy);
/* For an allocation whose contents are not needed any more: a large one takes no memory until it is written again. */
void VacateMemory(void *block, size_t bytes);
/* Frees one block early; NULL is allowed. */
void PoolRelease(Pool *pool, const void *block);
void PoolEmpty(Pool *pool);

#endif
