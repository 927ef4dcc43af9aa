/* The shape of a proof's tree, and which process checks which part of it. */
#ifndef SQK_CHECK_OUTLINE_H
#define SQK_CHECK_OUTLINE_H

#include "check/piece.h"

enum { MISSING = -1, EVERYONE = -1 };

typedef struct {
  int64_t id;
  Cursor steps;
  int64_t children[2]; /* places in the outline, or MISSING */
  double load;         /* of its subtree */
  int owner;           /* a process, or EVERYONE above the subtrees that are dealt out */
  bool seen;
} Entry;

typedef struct {
  Entry *entries;
  int64_t root;
} Outline;

/* Requires that the nodes form a tree. */
int MakeOutline(Trial *trial, const Proof *proof, int processes, Outline *outline);

#endif
