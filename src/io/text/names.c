/* Open addressing with linear probing, at most half full. */
#include "io/text/names.h"

#include "core/random.h"

static uint32_t Hash(Span name) {
  uint64_t hash = Length(name), block = 0;
  for (; Length(name) >= sizeof block; name.start += sizeof block) {
    memcpy(&block, name.start, sizeof block);
    hash = Scramble(hash ^ block);
  }
  for (block = 0; name.start < name.end; name.start++) block = block << 8 | (unsigned char)*name.start;
  return (uint32_t)Scramble(hash ^ block << 8);
}

static void Place(Names *names, NameSlot slot) {
  const int64_t mask = names->slot_count - 1;
  int64_t place = slot.hash & mask;
  while (names->slots[place].position) place = (place + 1) & mask;
  names->slots[place] = slot;
}

static int DoubleSlots(Names *names) {
  const NameSlot *old = names->slots;
  const int64_t old_count = names->slot_count;
  names->slot_count = old_count ? 2 * old_count : 64;
  TRY(ALLOCATE(names->pool, names->slot_count, names->slots));
  for (int64_t k = 0; k < old_count; k++)
    if (old[k].position) Place(names, old[k]);
  PoolRelease(names->pool, old);
  return 0;
}

int NamesAdd(Names *names, Span name) {
  if (2 * names->count >= names->slot_count) TRY(DoubleSlots(names));
  const int64_t start = names->count ? names->starts[names->count] : 0, next = start + (int64_t)Length(name) + 1;
  TRY(RESERVE(names->pool, next, names->letter_room, names->letters));
  TRY(RESERVE(names->pool, names->count + 2, names->start_room, names->starts));
  memcpy(names->letters + start, name.start, Length(name));
  names->letters[next - 1] = '\0';
  names->starts[names->count] = start;
  names->starts[++names->count] = next;
  NameSlot slot = {.hash = Hash(name), .position = (int32_t)names->count};
  memcpy(slot.start, name.start, Length(name) < sizeof slot.start ? Length(name) : sizeof slot.start);
  Place(names, slot);
  return 0;
}

static bool Holds(const Names *names, const NameSlot *slot, Span name) {
  const size_t length = Length(name);
  if (length < sizeof slot->start) return memcmp(slot->start, name.start, length) == 0 && !slot->start[length];
  const Span known = NameOf(names, slot->position - 1);
  return Length(known) == length && memcmp(known.start, name.start, length) == 0;
}

int64_t NamesFind(const Names *names, Span name) {
  if (names->count == 0) return -1;
  const uint32_t hash = Hash(name);
  const int64_t mask = names->slot_count - 1;
  for (int64_t place = hash & mask; names->slots[place].position; place = (place + 1) & mask) {
    const NameSlot *slot = &names->slots[place];
    if (slot->hash == hash && Holds(names, slot, name)) return slot->position - 1;
  }
  return -1;
}
