/* The open nodes of one process. */
#ifndef SQK_EXACT_TREE_QUEUE_H
#define SQK_EXACT_TREE_QUEUE_H

#include <stdbool.h>

#include "core/pool.h"

/* One block from malloc, which can be sent as it is. packing.c has the layout of its data. */
typedef struct {
  double bound;
  int64_t order;          /* of arrival in the queue */
  int64_t needed, length; /* bytes of data: those that say what the node is, and those with its warm start too */
  uint8_t data[];
} Node;

static inline int64_t BytesOfNode(const Node *node) { return (int64_t)sizeof *node + node->length; }

/* The node with the highest bound comes first, which lowers the tree's bound fastest. That takes ever more memory, so
 * beyond `roomy_bytes` new nodes go on a stack, and are finished depth first. Start from {0}. */
typedef struct {
  Node **heap, **stack;
  int64_t heap_count, heap_room, stack_count, stack_room;
  int64_t arrivals;
  double bytes, roomy_bytes;
  bool plunges; /* the newest node comes first in any case, so that the search reaches leaves */
  Pool pool;
} Queue;

static inline int64_t QueueLength(const Queue *queue) { return queue->heap_count + queue->stack_count; }
static inline const Node *NodeAt(const Queue *queue, int64_t index) {
  return index < queue->heap_count ? queue->heap[index] : queue->stack[index - queue->heap_count];
}

/* The queue owns the node from here on, even after an error. */
int Enqueue(Queue *queue, Node *node);
/* These two give NULL if there is none: the node to work on next, and the one with most work under it. */
Node *TakeNext(Queue *queue);
Node *TakeLargest(Queue *queue);
/* Minus infinity if there is no node. */
double HighestBound(const Queue *queue);
/* Frees the warm starts of the nodes in the heap. */
void DropWarmStarts(Queue *queue);
void QueueDestroy(Queue *queue);

#endif
