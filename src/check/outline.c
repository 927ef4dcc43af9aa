/* Links a proof's nodes by their ids, and deals its subtrees out by their bytes. */
#include "check/outline.h"

#include <stdlib.h>

/* A subtree is dealt out whole if it is this many times smaller than a process's share. */
enum { PARTS_OF_A_SHARE = 8 };
/* What a node costs besides its bytes. */
static const double node_load = 100;

static int CompareIds(const void *left, const void *right) {
  const Entry *a = left, *b = right;
  return (a->id > b->id) - (a->id < b->id);
}

static int64_t PlaceOf(const Entry *entries, int64_t count, int64_t id) {
  const Entry key = {.id = id};
  const Entry *found = id != NO_NODE ? bsearch(&key, entries, (size_t)count, sizeof key, CompareIds) : NULL;
  return found ? found - entries : MISSING;
}

static void LinkEntries(Trial *trial, const Proof *proof, Entry *entries) {
  const int64_t count = proof->node_count;
  const uint8_t *steps = proof->steps;
  for (int64_t k = 0; k < count; k++) {
    const ProofNode node = proof->nodes[k];
    entries[k] = (Entry){.id = node.id,
                         .steps = CursorOver(steps, node.bytes),
                         .children = {node.children[0], node.children[1]},
                         .load = node_load + (double)node.bytes,
                         .owner = EVERYONE};
    steps += node.bytes;
  }
  qsort(entries, (size_t)count, sizeof *entries, CompareIds);
  for (int64_t k = 0; k < count; k++) {
    Require(trial, k == 0 || entries[k - 1].id != entries[k].id, "two nodes have the same id");
    for (int side = 0; side < 2; side++) entries[k].children[side] = PlaceOf(entries, count, entries[k].children[side]);
  }
}

/* Parents before their children. Returns how many nodes the root leads to. */
static int64_t ListFromRoot(Trial *trial, Outline outline, int64_t *order) {
  int64_t count = 0;
  order[count++] = outline.root;
  outline.entries[outline.root].seen = true;
  for (int64_t k = 0; k < count; k++) {
    for (int side = 0; side < 2; side++) {
      const int64_t child = outline.entries[order[k]].children[side];
      if (child == MISSING) continue;
      Require(trial, !outline.entries[child].seen, "the nodes do not form a tree");
      if (trial->fault) return 0;
      outline.entries[child].seen = true;
      order[count++] = child;
    }
  }
  return count;
}

static void Deal(Outline outline, const int64_t *order, int64_t count, int processes, double *loads) {
  Entry *entries = outline.entries;
  for (int64_t k = count - 1; k >= 0; k--)
    for (int side = 0; side < 2; side++)
      if (entries[order[k]].children[side] != MISSING)
        entries[order[k]].load += entries[entries[order[k]].children[side]].load;
  for (int64_t k = 0; k < count; k++) {
    Entry *entry = &entries[order[k]];
    if (entry->owner == EVERYONE && entry->load * processes * PARTS_OF_A_SHARE <= entries[outline.root].load) {
      entry->owner = 0;
      for (int process = 1; process < processes; process++)
        if (loads[process] < loads[entry->owner]) entry->owner = process;
      loads[entry->owner] += entry->load;
    }
    for (int side = 0; side < 2; side++)
      if (entry->children[side] != MISSING) entries[entry->children[side]].owner = entry->owner;
  }
}

int MakeOutline(Trial *trial, const Proof *proof, int processes, Outline *outline) {
  SCOPED_POOL(scratch);
  int64_t *order;
  double *loads;
  TRY(ALLOCATE(&trial->pool, proof->node_count, outline->entries));
  TRY(ALLOCATE(&scratch, proof->node_count, order));
  TRY(ALLOCATE(&scratch, processes, loads));
  LinkEntries(trial, proof, outline->entries);
  outline->root = PlaceOf(outline->entries, proof->node_count, ROOT_NODE);
  if (outline->root != MISSING) Deal(*outline, order, ListFromRoot(trial, *outline, order), processes, loads);
  return 0;
}
