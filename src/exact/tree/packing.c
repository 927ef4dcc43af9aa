/* A node's data is its label, its place, the numbers that differ from its anchor's, a map that is still to be applied,
 * and its warm start. All but the warm start is part of the checkpoint's format. */
#include "exact/tree/packing.h"

#include <stdlib.h>

/* Work for an entry and for an item of a node that is packed or unpacked. */
static const double entry_work = 2, item_work = 30;

static void PutLabel(Bytes *bytes, Label label) {
  PutDouble(bytes, label.bound);
  PutWhole(bytes, (uint64_t)label.depth);
  PutWhole(bytes, (uint64_t)label.id);
  PutDouble(bytes, label.early_bound);
  PutWhole(bytes, label.by_count);
  for (int kind = 0; kind < BOUND_KINDS; kind++) PutWhole(bytes, (uint64_t)label.rests[kind]);
}

static Label TakeLabel(Cursor *cursor) {
  Label label;
  label.bound = TakeDouble(cursor);
  label.depth = TakeWhole(cursor, INT64_MAX / 2);
  label.id = TakeWhole(cursor, INT64_MAX);
  label.early_bound = TakeDouble(cursor);
  label.by_count = TakeWhole(cursor, 1);
  for (int kind = 0; kind < BOUND_KINDS; kind++) label.rests[kind] = TakeWhole(cursor, INT32_MAX);
  if (!isfinite(label.bound)) cursor->failed = true;
  return label;
}

static void PutNumbers(Bytes *bytes, const Subproblem *sub, Part part) {
  PutDouble(bytes, sub->constant);
  PutSigned(bytes, sub->capacity);
  PutSigned(bytes, part.least);
  PutSigned(bytes, part.most);
  for (int32_t i = 0; i < sub->size; i++) PutDouble(bytes, sub->own[i]);
}

static void TakeNumbers(Cursor *cursor, Subproblem *sub) {
  sub->constant = TakeDouble(cursor);
  sub->capacity = TakeSigned(cursor);
  sub->least = TakeSigned(cursor);
  sub->most = TakeSigned(cursor);
  for (int32_t i = 0; i < sub->size; i++) sub->own[i] = TakeDouble(cursor);
}

static void PutIterate(Bytes *bytes, const Iterate *iterate, int32_t size) {
  if (iterate->width == 0) return;
  PutWhole(bytes, (uint64_t)iterate->width);
  PutWhole(bytes, (uint64_t)iterate->product_count);
  PutFloat(bytes, iterate->rise);
  PutRaw(bytes, iterate->rows, (int64_t)sizeof *iterate->rows * size * iterate->width);
  PutRaw(bytes, iterate->bands, sizeof iterate->bands);
  PutRaw(bytes, iterate->products, (int64_t)sizeof *iterate->products * iterate->product_count);
}

static int TakeIterate(Cursor *cursor, Iterate *iterate, int32_t size) {
  iterate->width = 0;
  iterate->product_count = 0;
  if (BytesLeft(cursor) == 0) return 0;
  TRY(IterateReserve(iterate, size, (int32_t)TakeWhole(cursor, WIDEST_ROW)));
  iterate->product_count = TakeWhole(cursor, INT32_MAX);
  TRY(RESERVE(&iterate->pool, iterate->product_count, iterate->product_room, iterate->products));
  iterate->has_settled = true;
  iterate->rise = TakeFloat(cursor);
  TakeRaw(cursor, iterate->rows, (int64_t)sizeof *iterate->rows * size * iterate->width);
  TakeRaw(cursor, iterate->bands, sizeof iterate->bands);
  TakeRaw(cursor, iterate->products, (int64_t)sizeof *iterate->products * iterate->product_count);
  return 0;
}

static int MakeNode(const uint8_t *data, int64_t needed, int64_t length, Node **node) {
  Cursor cursor = CursorOver(data, needed);
  const Label label = TakeLabel(&cursor);
  if (cursor.failed) return BAD_INPUT("an open node is damaged");
  *node = malloc(sizeof **node + (size_t)length);
  if (!*node) return FAILURE("out of memory");
  **node = (Node){.bound = label.bound, .needed = needed, .length = length};
  memcpy((*node)->data, data, (size_t)length);
  return 0;
}

int NodeFromData(const uint8_t *data, int64_t needed, Node **node) { return MakeNode(data, needed, needed, node); }

int PackNode(Worker *worker, const Subproblem *sub, Label label, Part part, Queue *queue) {
  Bytes *bytes = &worker->packed;
  Node *node;
  bytes->count = 0;
  PutLabel(bytes, label);
  TRY(PutPlace(bytes, &worker->place, sub));
  PutNumbers(bytes, sub, part);
  PutMap(bytes, sub->size, part.map);
  const int64_t needed = bytes->count;
  PutIterate(bytes, &worker->iterate, sub->size);
  TRY(BytesError(bytes));
  TRY(MakeNode(bytes->data, needed, bytes->count, &node));
  worker->effort.work += item_work * sub->size;
  return Enqueue(queue, node);
}

int UnpackNode(Worker *worker, const Node *node) {
  Subproblem *sub = &worker->sub;
  Cursor cursor = CursorOver(node->data, node->needed);
  Cursor warm_start = CursorOver(node->data + node->needed, node->length - node->needed);
  worker->label = TakeLabel(&cursor);
  TRY(TakePlace(&cursor, &worker->place, sub));
  TakeNumbers(&cursor, sub);
  TakeMap(&cursor, sub->size, worker->step);
  if (cursor.failed || BytesLeft(&cursor) > 0) return BAD_INPUT("an open node is damaged");
  TRY(TakeIterate(&warm_start, &worker->iterate, sub->size));
  worker->closed = false;
  worker->guide = BOUND_KINDS;
  /* By the node, so that it does not matter which process takes it, or when. */
  worker->random = RandomStream(worker->seed, (uint64_t)worker->label.id);
  worker->effort.work += entry_work * (double)EntriesOf(sub) + item_work * sub->size;
  return ApplyStep(worker);
}
