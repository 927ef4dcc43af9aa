/* A binary heap of nodes, with a stack in front of it. */
#include "exact/tree/queue.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool ComesFirst(const Node *one, const Node *other) {
  return one->bound != other->bound ? one->bound > other->bound : one->order > other->order;
}

static void PushOnHeap(Queue *queue, Node *node) {
  int64_t place = queue->heap_count++;
  while (place > 0 && ComesFirst(node, queue->heap[(place - 1) / 2])) {
    queue->heap[place] = queue->heap[(place - 1) / 2];
    place = (place - 1) / 2;
  }
  queue->heap[place] = node;
}

static Node *PopFromHeap(Queue *queue) {
  Node **heap = queue->heap;
  Node *top = heap[0];
  Node *last = heap[--queue->heap_count];
  int64_t place = 0;
  for (int64_t child = 1; child < queue->heap_count; child = 2 * place + 1) {
    if (child + 1 < queue->heap_count && ComesFirst(heap[child + 1], heap[child])) child++;
    if (!ComesFirst(heap[child], last)) break;
    heap[place] = heap[child];
    place = child;
  }
  heap[place] = last;
  return top;
}

/* NOLINTBEGIN(bugprone-sizeof-expression): these are arrays of pointers */
static int MakeRoom(Queue *queue) {
  TRY(RESERVE(&queue->pool, queue->heap_count + 1, queue->heap_room, queue->heap));
  return RESERVE(&queue->pool, queue->stack_count + 1, queue->stack_room, queue->stack);
}
/* NOLINTEND(bugprone-sizeof-expression) */

int Enqueue(Queue *queue, Node *node) {
  if (MakeRoom(queue)) {
    free(node);
    return ERROR_FAILURE;
  }
  node->order = queue->arrivals++;
  const bool is_roomy = queue->bytes < queue->roomy_bytes;
  if (is_roomy && queue->plunges && queue->stack_count > 0) PushOnHeap(queue, queue->stack[--queue->stack_count]);
  if (!is_roomy || queue->plunges)
    queue->stack[queue->stack_count++] = node;
  else
    PushOnHeap(queue, node);
  queue->bytes += (double)BytesOfNode(node);
  return 0;
}

static Node *Release(Queue *queue, Node *node) {
  queue->bytes -= (double)BytesOfNode(node);
  return node;
}

Node *TakeNext(Queue *queue) {
  if (queue->stack_count > 0) return Release(queue, queue->stack[--queue->stack_count]);
  return queue->heap_count > 0 ? Release(queue, PopFromHeap(queue)) : NULL;
}

Node *TakeLargest(Queue *queue) {
  if (queue->heap_count > 0) return Release(queue, PopFromHeap(queue));
  if (queue->stack_count == 0) return NULL;
  Node *oldest = queue->stack[0];
  queue->stack_count--;
  for (int64_t k = 0; k < queue->stack_count; k++) queue->stack[k] = queue->stack[k + 1];
  return Release(queue, oldest);
}

double HighestBound(const Queue *queue) {
  double highest = queue->heap_count > 0 ? queue->heap[0]->bound : -INFINITY;
  for (int64_t k = 0; k < queue->stack_count; k++) highest = fmax(highest, queue->stack[k]->bound);
  return highest;
}

void DropWarmStarts(Queue *queue) {
  for (int64_t k = 0; k < queue->heap_count; k++) {
    Node *node = queue->heap[k];
    if (node->length == node->needed) continue;
    queue->bytes -= (double)(node->length - node->needed);
    node->length = node->needed;
    Node *shrunk = realloc(node, (size_t)BytesOfNode(node));
    if (shrunk) queue->heap[k] = shrunk;
  }
}

void QueueDestroy(Queue *queue) {
  for (int64_t k = 0; k < queue->heap_count; k++) free(queue->heap[k]);
  for (int64_t k = 0; k < queue->stack_count; k++) free(queue->stack[k]);
  PoolEmpty(&queue->pool);
  *queue = (Queue){0};
}
