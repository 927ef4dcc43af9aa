/* Writes down the steps of the nodes that this process finishes, for a proof. With a NULL log, the calls do nothing. */
#ifndef SQK_EXACT_PROOF_LOG_H
#define SQK_EXACT_PROOF_LOG_H

#include "exact/instance.h"
#include "exact/linear/split.h"
#include "exact/node/convex.h"
#include "problem/proof.h"

/* Start from {0}. */
typedef struct {
  ProofNode *nodes;
  int64_t node_count, node_room;
  Bytes steps;
  int64_t finished_bytes; /* the steps of the node in hand follow */
  int64_t needed_bytes;   /* what follows is a bound that fixed nothing, which a lower one replaces */
  Pool pool;
} ProofLog;

void ProofLogDestroy(ProofLog *log);
double ProofLogBytes(const ProofLog *log);
/* Takes in nodes that an earlier run finished. */
int ExtendProofLog(ProofLog *log, const Proof *part);
/* The finished nodes, which stay the log's, as a part of the proof that nothing reaches `threshold`. */
Proof FinishedPart(const ProofLog *log, const WholeInstance *instance, double threshold);

/* A step that takes no numbers, one whole number, or a map. */
void LogStep(ProofLog *log, StepKind kind);
void LogNumber(ProofLog *log, StepKind kind, int64_t number);
void LogPlainFixing(ProofLog *log, int32_t size, const int32_t *map);
void LogComponents(ProofLog *log, double price);
void LogBranchOnItem(ProofLog *log, int32_t item, const int32_t *twins, int32_t twin_count);

/* A bound, with the map that it allows. `lowers` says that it is below the node's bound so far. */
void LogSplit(ProofLog *log, const Subproblem *sub, const Split *split, const int32_t *map, bool lowers);
void LogConvex(ProofLog *log, const Subproblem *sub, const NodeMultipliers *multipliers, const int32_t *map,
               bool lowers);

/* Ends the node in hand. */
int LogNode(ProofLog *log, int64_t id, const int64_t children[2]);

#endif
