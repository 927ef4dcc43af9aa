/* A hash table of names, with open addressing and linear probing, kept at most half full. */
#include "io/text/names.h"

#include "core/random.h"

/* Any power of two would do; this one serves a small table without growing. */
enum { FIRST_SLOT_COUNT = 64 };

static uint32_t Hash(Span name) {
  uint64_t hash = Length(name);
  uint64_t block;
  for (; Length(name) >= sizeof block; name.start += sizeof block) {
    memcpy(&block, name.start, sizeof block);
    hash = Scramble(hash ^ block);
  }
  block = 0;
  for (const char *c = name.start; c < name.end; c++) block = block << 8 | (unsigned char)*c;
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
  names->slot_count = old_count ? 2 * old_count : FIRST_SLOT_COUNT;
  ASSERT(names->slot_count > 2 * names->count);
  TRY(ALLOCATE(names->pool, names->slot_count, names->slots));
  for (int64_t k = 0; k < old_count; k++)
    if (old[k].position) Place(names, old[k]);
  PoolRelease(names->pool, old);
  return 0;
}

int NamesAdd(Names *names, Span name) {
  if (2 * names->count >= names->slot_count) TRY(DoubleSlots(names));
  TRY(RESERVE(names->pool, names->count + 2, names->start_room, names->starts));
  names->starts[names->count] = names->letters.used;
  TRY(AppendLetters(names->pool, &names->letters, name));
  names->count++;
  names->starts[names->count] = names->letters.used;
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
