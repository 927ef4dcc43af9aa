/* Numbers packed into a string of bytes, alike on every machine. A whole number takes 7 bits a byte, lowest first, with
 * the top bit set on all bytes but the last; a float or double is its IEEE bits, lowest byte first. */
#ifndef SQK_CORE_BYTES_H
#define SQK_CORE_BYTES_H

#include <stdbool.h>

#include "core/pool.h"

/* Start from {0}. A failure to grow stays until BytesError is asked. */
typedef struct {
  uint8_t *data;
  int64_t count, room;
  bool failed;
  Pool pool;
} Bytes;

#define SCOPED_BYTES(name) __attribute__((cleanup(BytesDestroy))) Bytes name = {0}
static inline void BytesDestroy(Bytes *bytes) { PoolEmpty(&bytes->pool); }

void PutRaw(Bytes *bytes, const void *data, int64_t count);
void PutWhole(Bytes *bytes, uint64_t number);
/* As the whole number 2n, or -2n - 1 if n is negative. */
void PutSigned(Bytes *bytes, int64_t number);
void PutFloat(Bytes *bytes, float number);
void PutDouble(Bytes *bytes, double number);
int BytesError(const Bytes *bytes);

/* Reading past the end, or a number beyond its limit, gives 0 and sets `failed`, which stays set. */
typedef struct {
  const uint8_t *next, *end;
  bool failed;
} Cursor;

static inline Cursor CursorOver(const uint8_t *data, int64_t count) { return (Cursor){data, data + count, false}; }
static inline int64_t BytesLeft(const Cursor *cursor) { return cursor->end - cursor->next; }

void TakeRaw(Cursor *cursor, void *data, int64_t count);
/* At most `most`. */
int64_t TakeWhole(Cursor *cursor, int64_t most);
int64_t TakeSigned(Cursor *cursor);
float TakeFloat(Cursor *cursor);
double TakeDouble(Cursor *cursor);

#endif
