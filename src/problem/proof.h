/* What a proof consists of, for the solver that writes one and the checker that reads it. docs/proofs.md says what each
 * step means. The numbers here are part of the file format. */
#ifndef SQK_PROBLEM_PROOF_H
#define SQK_PROBLEM_PROOF_H

#include <stdint.h>

typedef enum {
  /* These make the sub-problem smaller, or close it by a bound. */
  STEP_PLAIN = 1,
  STEP_COUNT_LIMIT = 2,
  STEP_SPLIT = 3,
  STEP_CONVEX = 4,
  /* These end a node. */
  STEP_ENUMERATION = 5,
  STEP_COMPONENTS = 6,
  STEP_BRANCH_ON_ITEM = 7,
  STEP_BRANCH_ON_COUNT = 8,
  STEP_GO_ON = 9
} StepKind;

/* A map is a list of whole numbers, each 4 times a length or an index, plus one of these. */
enum { RUN_OUT, RUN_IN, RUN_FREE, RUN_MERGED, RUN_KINDS };
/* The higher item's share of a pair. A double follows the last. */
enum { SHARE_NONE, SHARE_ALL, SHARE_HALF, SHARE_GIVEN };

/* The most items that are enumerated together, as a whole sub-problem or as a component of one. */
enum { MOST_ENUMERATED = 16 };
enum { NO_NODE = 0, ROOT_NODE = 1 };

typedef struct {
  int64_t id, children[2];
  int64_t bytes; /* of its steps, which follow those of the node before it */
} ProofNode;

/* Claims that no selection earns `threshold` whole profits or more. */
typedef struct {
  double step;       /* a whole profit, in the units of ExactProfit */
  double forbidding; /* a loss of this much or more, in the same units, counts as a conflict */
  double threshold;
  ProofNode *nodes;
  int64_t node_count;
  uint8_t *steps;
  int64_t step_bytes;
} Proof;

#endif
