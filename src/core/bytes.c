/* Packs and unpacks numbers. */
#include "core/bytes.h"

#include <endian.h>
#include <string.h>

enum { DIGIT_BITS = 7, MORE = 1 << DIGIT_BITS, LONGEST_WHOLE = 10 };

static bool MakeRoom(Bytes *bytes, int64_t count) {
  if (!bytes->failed && RESERVE(&bytes->pool, bytes->count + count, bytes->room, bytes->data)) bytes->failed = true;
  return !bytes->failed;
}

void PutRaw(Bytes *bytes, const void *data, int64_t count) {
  if (count == 0 || !MakeRoom(bytes, count)) return;
  memcpy(bytes->data + bytes->count, data, (size_t)count);
  bytes->count += count;
}

void PutWhole(Bytes *bytes, uint64_t number) {
  if (!MakeRoom(bytes, LONGEST_WHOLE)) return;
  for (; number >= MORE; number >>= DIGIT_BITS) bytes->data[bytes->count++] = (uint8_t)(number | MORE);
  bytes->data[bytes->count++] = (uint8_t)number;
}

void PutSigned(Bytes *bytes, int64_t number) {
  const uint64_t doubled = (uint64_t)number << 1;
  PutWhole(bytes, number < 0 ? ~doubled : doubled);
}

void PutFloat(Bytes *bytes, float number) {
  uint32_t bits;
  memcpy(&bits, &number, sizeof bits);
  bits = htole32(bits);
  PutRaw(bytes, &bits, sizeof bits);
}

void PutDouble(Bytes *bytes, double number) {
  uint64_t bits;
  memcpy(&bits, &number, sizeof bits);
  bits = htole64(bits);
  PutRaw(bytes, &bits, sizeof bits);
}

int BytesError(const Bytes *bytes) { return bytes->failed ? FAILURE("out of memory") : 0; }

void TakeRaw(Cursor *cursor, void *data, int64_t count) {
  if (count == 0) return;
  if (count > BytesLeft(cursor)) cursor->failed = true;
  if (cursor->failed) {
    memset(data, 0, (size_t)count);
    return;
  }
  memcpy(data, cursor->next, (size_t)count);
  cursor->next += count;
}

static uint64_t TakeBits(Cursor *cursor) {
  uint64_t number = 0;
  for (int digit = 0; digit < LONGEST_WHOLE && cursor->next < cursor->end && !cursor->failed; digit++) {
    const uint8_t byte = *cursor->next++;
    number |= (uint64_t)(byte % MORE) << (DIGIT_BITS * digit);
    if (byte < MORE) return number;
  }
  cursor->failed = true;
  return 0;
}

int64_t TakeWhole(Cursor *cursor, int64_t most) {
  const uint64_t number = TakeBits(cursor);
  if (most >= 0 && number <= (uint64_t)most) return (int64_t)number;
  cursor->failed = true;
  return 0;
}

int64_t TakeSigned(Cursor *cursor) {
  const uint64_t bits = TakeBits(cursor);
  return (int64_t)(bits & 1 ? ~(bits >> 1) : bits >> 1);
}

float TakeFloat(Cursor *cursor) {
  uint32_t bits;
  float number;
  TakeRaw(cursor, &bits, sizeof bits);
  bits = le32toh(bits);
  memcpy(&number, &bits, sizeof number);
  return number;
}

double TakeDouble(Cursor *cursor) {
  uint64_t bits;
  double number;
  TakeRaw(cursor, &bits, sizeof bits);
  bits = le64toh(bits);
  memcpy(&number, &bits, sizeof number);
  return number;
}
