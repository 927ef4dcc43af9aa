/* Writes and reads what the exact solver has found and proved. */
#include "io/hdf5/proof.h"

#include "io/hdf5/item_names.h"
#include "io/hdf5/result.h"

static const char nodes_name[] = "/proof/nodes", steps_name[] = "/proof/steps";
enum { NODE_COLUMNS = sizeof(ProofNode) / sizeof(int64_t) };

static Field NodeTable(Field vector) {
  vector.dimensions = 2;
  vector.columns = NODE_COLUMNS;
  return vector;
}

static void ListScalars(const Proof *proof, Field *fields) {
  fields[0] = ScalarField("/proof/step", STORE_DOUBLE, &proof->step);
  fields[1] = ScalarField("/proof/forbidding", STORE_DOUBLE, &proof->forbidding);
  fields[2] = ScalarField("/proof/threshold", STORE_DOUBLE, &proof->threshold);
}

int ProofFields(Team team, const Proof *mine, Field fields[PROOF_FIELDS]) {
  TRY(JoinedField(team, nodes_name, STORE_INT64, mine->node_count, mine->nodes, &fields[0]));
  TRY(JoinedField(team, steps_name, STORE_BYTE, mine->step_bytes, mine->steps, &fields[1]));
  fields[0] = NodeTable(fields[0]);
  ListScalars(mine, fields + 2);
  return 0;
}

static bool StepsAddUp(const Proof *proof) {
  int64_t left = proof->step_bytes;
  for (int64_t k = 0; k < proof->node_count; k++) {
    if (proof->nodes[k].bytes < 0 || proof->nodes[k].bytes > left) return false;
    left -= proof->nodes[k].bytes;
  }
  return left == 0;
}

int ReadProofFields(Team team, Store *store, const char *path, Pool *pool, Proof *proof) {
  Field fields[PROOF_FIELDS] = {{.name = nodes_name}, {.name = steps_name}};
  TRY(StoreShape(store, &fields[0]));
  TRY(StoreShape(store, &fields[1]));
  *proof = (Proof){.node_count = fields[0].rows, .step_bytes = fields[1].rows};
  TRY(Agree(team.comm, ALLOCATE(pool, proof->node_count, proof->nodes)));
  TRY(Agree(team.comm, ALLOCATE(pool, proof->step_bytes, proof->steps)));
  fields[0] = NodeTable(VectorField(nodes_name, STORE_INT64, proof->node_count, 0, proof->node_count, proof->nodes));
  fields[1] = VectorField(steps_name, STORE_BYTE, proof->step_bytes, 0, proof->step_bytes, proof->steps);
  ListScalars(proof, fields + 2);
  for (int k = 0; k < PROOF_FIELDS; k++) TRY(StoreRead(store, fields[k]));
  return StepsAddUp(proof) ? 0 : BAD_INPUT("%s: the nodes' lengths do not add up to that of %s", path, steps_name);
}

int WriteAnswer(const SqkProblem *problem, const char *path, Answer answer) {
  SCOPED_POOL(scratch);
  Field fields[HISTORY_COLUMNS + PROVENANCE_FIELDS + PROOF_FIELDS + 2];
  Provenance provenance = {.summary = answer.summary, .options = answer.options};
  int count = HISTORY_COLUMNS + PROVENANCE_FIELDS;
  HistoryFields(problem->team, answer.history, fields);
  TRY(ProvenanceFields(problem, &provenance, fields + HISTORY_COLUMNS));
  TRY(AppendNamesField(problem, &scratch, fields, &count));
  if (answer.selection) {
    fields[count] = VectorField("/selection", STORE_BYTE, problem->items, problem->first, problem->rows,
                                answer.selection + problem->first);
    count++;
  }
  if (!answer.proof) return StoreWrite(problem->team, path, NULL, exact_result_label, fields, count);
  TRY(ProofFields(problem->team, answer.proof, fields + count));
  return StoreWrite(problem->team, path, NULL, proof_label, fields, count + PROOF_FIELDS);
}
