/* Packs steps as docs/proofs.md lays them out. */
#include "exact/proof_log.h"

void ProofLogDestroy(ProofLog *log) {
  PoolEmpty(&log->steps.pool);
  PoolEmpty(&log->pool);
}

double ProofLogBytes(const ProofLog *log) {
  return log ? (double)log->steps.count + (double)log->node_count * sizeof *log->nodes : 0;
}

int ExtendProofLog(ProofLog *log, const Proof *part) {
  TRY(RESERVE(&log->pool, log->node_count + part->node_count, log->node_room, log->nodes));
  for (int64_t k = 0; k < part->node_count; k++) log->nodes[log->node_count++] = part->nodes[k];
  PutRaw(&log->steps, part->steps, part->step_bytes);
  log->finished_bytes = log->steps.count;
  log->needed_bytes = log->steps.count;
  return BytesError(&log->steps);
}

Proof FinishedPart(const ProofLog *log, const WholeInstance *instance, double threshold) {
  return (Proof){.step = instance->step,
                 .forbidding = instance->forbidding,
                 .threshold = threshold,
                 .nodes = log->nodes,
                 .node_count = log->node_count,
                 .steps = log->steps.data,
                 .step_bytes = log->finished_bytes};
}

static void KeepSteps(ProofLog *log) { log->needed_bytes = log->steps.count; }

void LogStep(ProofLog *log, StepKind kind) {
  if (!log) return;
  PutWhole(&log->steps, kind);
  KeepSteps(log);
}

void LogNumber(ProofLog *log, StepKind kind, int64_t number) {
  if (!log) return;
  PutWhole(&log->steps, kind);
  PutWhole(&log->steps, (uint64_t)number);
  KeepSteps(log);
}

void LogPlainFixing(ProofLog *log, int32_t size, const int32_t *map) {
  if (!log) return;
  PutWhole(&log->steps, STEP_PLAIN);
  PutMap(&log->steps, size, map);
  KeepSteps(log);
}

void LogComponents(ProofLog *log, double price) {
  if (!log) return;
  PutWhole(&log->steps, STEP_COMPONENTS);
  PutDouble(&log->steps, price);
  KeepSteps(log);
}

void LogBranchOnItem(ProofLog *log, int32_t item, const int32_t *twins, int32_t twin_count) {
  if (!log) return;
  LogNumber(log, STEP_BRANCH_ON_ITEM, item);
  PutWhole(&log->steps, (uint64_t)twin_count);
  for (int32_t k = 0; k < twin_count; k++) PutWhole(&log->steps, (uint64_t)twins[k]);
  KeepSteps(log);
}

/* False if the bound is of no use to the proof. */
static bool BeginBound(ProofLog *log, StepKind kind, const Subproblem *sub, const int32_t *map, bool lowers) {
  if (!log || (!lowers && MappedSize(sub->size, map) == sub->size)) return false;
  if (lowers) log->steps.count = log->needed_bytes;
  PutWhole(&log->steps, kind);
  return true;
}

static void EndBound(ProofLog *log, const Subproblem *sub, const int32_t *map) {
  PutMap(&log->steps, sub->size, map);
  if (MappedSize(sub->size, map) < sub->size) KeepSteps(log);
}

static void PutShare(Bytes *steps, SharedPair pair) {
  if (pair.share == 0) {
    PutWhole(steps, SHARE_NONE);
  } else if (pair.share == pair.profit) {
    PutWhole(steps, SHARE_ALL);
  } else if (pair.share == pair.profit / 2) {
    PutWhole(steps, SHARE_HALF);
  } else {
    PutWhole(steps, SHARE_GIVEN);
    PutDouble(steps, pair.share);
  }
}

void LogSplit(ProofLog *log, const Subproblem *sub, const Split *split, const int32_t *map, bool lowers) {
  if (!BeginBound(log, STEP_SPLIT, sub, map, lowers)) return;
  PutDouble(&log->steps, split->linear.price);
  PutDouble(&log->steps, split->count_price);
  PutWhole(&log->steps, split->capped);
  for (int32_t i = 0; i < sub->size && split->capped; i++) PutDouble(&log->steps, split->caps[i]);
  for (int64_t k = 0; k < split->pair_count; k++) PutShare(&log->steps, split->pairs[k]);
  EndBound(log, sub, map);
}

void LogConvex(ProofLog *log, const Subproblem *sub, const NodeMultipliers *multipliers, const int32_t *map,
               bool lowers) {
  if (!BeginBound(log, STEP_CONVEX, sub, map, lowers)) return;
  for (int band = 0; band < BANDS; band++) PutDouble(&log->steps, multipliers->bands[band]);
  PutDouble(&log->steps, multipliers->count_price);
  for (int32_t i = 0; i < sub->size; i++) PutFloat(&log->steps, multipliers->diagonal[i]);
  PutWhole(&log->steps, (uint64_t)multipliers->product_count);
  for (int64_t k = 0; k < multipliers->product_count; k++) {
    PutWhole(&log->steps, (uint64_t)multipliers->products[k].first);
    PutWhole(&log->steps, (uint64_t)multipliers->products[k].second);
    PutFloat(&log->steps, multipliers->products[k].multiplier);
  }
  EndBound(log, sub, map);
}

int LogNode(ProofLog *log, int64_t id, const int64_t children[2]) {
  if (!log) return 0;
  TRY(BytesError(&log->steps));
  TRY(RESERVE(&log->pool, log->node_count + 1, log->node_room, log->nodes));
  log->nodes[log->node_count++] = (ProofNode){id, {children[0], children[1]}, log->steps.count - log->finished_bytes};
  log->finished_bytes = log->steps.count;
  KeepSteps(log);
  return 0;
}
