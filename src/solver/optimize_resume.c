/* Where the exact solver starts, and what it leaves for the next run. */
#include "io/hdf5/result.h"
#include "io/hdf5/tree_checkpoint.h"
#include "io/selection.h"
#include "solver/optimize.h"

static int FingerprintQuestion(Optimization *run) {
  const Constraints *constraints = run->constraints;
  uint64_t hash;
  TRY(ProblemFingerprint(run->problem, &hash));
  hash = HashPair(HashPair(hash, constraints->minimize), BitsOf(constraints->constant));
  if (constraints->counted) hash = HashPair(HashPair(hash, (uint64_t)constraints->least), (uint64_t)constraints->most);
  for (int64_t i = 0; i < run->problem->items; i++)
    if (DemandOn(constraints, i)) hash = HashPair(HashPair(hash, (uint64_t)i), (uint64_t)DemandOn(constraints, i));
  for (int64_t k = 0; k < constraints->conflict_count; k++)
    hash = HashPair(HashPair(hash, (uint64_t)constraints->conflicts[k].item),
                    ~(uint64_t)constraints->conflicts[k].partner);
  run->fingerprint = hash;
  return 0;
}

static int WriteTree(Optimization *run) {
  SCOPED_BYTES(open);
  const Session *session = run->session;
  const Team team = run->problem->team;
  TreeCheckpoint checkpoint = {.fingerprint = (int64_t)run->fingerprint,
                               .planted = run->planted,
                               .has_proof = run->settings.log != NULL,
                               .randomised = run->randomised,
                               .finished_nodes = run->tree.finished,
                               .history = session->history};
  TRY(ShareIncumbent(&run->incumbent));
  TRY(SumIntegers(team, &checkpoint.finished_nodes, 1));
  checkpoint.finished_nodes += run->resumed_at;
  checkpoint.found = run->incumbent.found;
  checkpoint.selection = run->incumbent.chosen;
  checkpoint.proof = FinishedPart(&run->log, &run->instance, run->incumbent.cutoff);
  TRY(Agree(team.comm, ALLOCATE(&open.pool, run->problem->items, checkpoint.fates)));
  for (int64_t i = 0; i < run->problem->items; i++)
    checkpoint.fates[i] = run->map[i] >= 0 ? FATE_FREE : run->map[i] == ITEM_IN ? FATE_IN : FATE_OUT;
  PutOpenNodes(&run->tree, &open);
  TRY(Agree(team.comm, BytesError(&open)));
  checkpoint.open_nodes = open.data;
  checkpoint.open_bytes = open.count;
  return WriteTreeCheckpoint(run->problem, session->options->checkpoint, !session->checkpoint_damaged, &checkpoint);
}

int SaveTree(Optimization *run) {
  if (!run->session->options->checkpoint) return 0;
  const int code = WriteTree(run);
  NoteCheckpoint(run->session, code == 0);
  return code;
}

/* Why the checkpoint's tree is of no use to this run, or NULL. */
static const char *Obstacle(const Optimization *run, const TreeCheckpoint *checkpoint) {
  Incumbent tolerant = run->incumbent;
  SetTolerance(&tolerant, fmax(tolerant.tolerance, run->settings.late_tolerance));
  if (run->settings.log && !checkpoint->has_proof) return "was grown without --proof";
  if (!(checkpoint->proof.threshold <= tolerant.cutoff)) return "was pruned to a wider gap";
  if (checkpoint->proof.step != run->instance.step || checkpoint->proof.forbidding != run->instance.forbidding)
    return "counts profits in another unit";
  return NULL;
}

static int AdoptNodes(Optimization *run, const TreeCheckpoint *checkpoint) {
  if (TakeOpenNodes(&run->tree, CursorOver(checkpoint->open_nodes, checkpoint->open_bytes)))
    return BAD_INPUT("%s: %s", run->session->options->checkpoint, ErrorMessage());
  return run->problem->team.rank == 0 ? ExtendProofLog(&run->log, &checkpoint->proof) : 0;
}

static int AdoptTree(Optimization *run, const TreeCheckpoint *checkpoint) {
  /* A proof that has been begun is kept up, for the run that will ask for it. */
  if (checkpoint->has_proof) run->settings.log = &run->log;
  for (int64_t i = 0; i < run->problem->items; i++)
    if (run->map[i] >= 0 && checkpoint->fates[i] != FATE_FREE)
      run->map[i] = checkpoint->fates[i] == FATE_IN ? ITEM_IN : ITEM_OUT;
  NumberFreeItems((int32_t)run->problem->items, run->map);
  run->incumbent.cutoff = fmax(run->incumbent.cutoff, checkpoint->proof.threshold);
  run->randomised = checkpoint->randomised;
  run->resumed_at = checkpoint->finished_nodes;
  run->planted = true;
  TRY(TreeCreate(run->settings, run->map, &run->tree));
  return Agree(run->problem->team.comm, AdoptNodes(run, checkpoint));
}

static int Resume(Optimization *run, bool *resumed) {
  SCOPED_POOL(scratch);
  Session *session = run->session;
  Found found;
  TRY(FingerprintQuestion(run));
  TreeCheckpoint checkpoint = {.fingerprint = (int64_t)run->fingerprint, .history = session->history};
  TRY(ReadTreeCheckpoint(run->problem, session->options->checkpoint, &scratch, &checkpoint, &found));
  *resumed = found != FOUND_NOTHING;
  if (!*resumed) return 0;
  NoteResumption(session, found == FOUND_PREVIOUS, "node", checkpoint.finished_nodes);
  for (int64_t i = 0; i < run->problem->items; i++) checkpoint.selection[i] = checkpoint.selection[i] != 0;
  if (checkpoint.found) TRY(OfferSelection(&run->incumbent, checkpoint.selection, NULL));
  if (!checkpoint.planted) return 0;
  const char *obstacle = Obstacle(run, &checkpoint);
  if (!obstacle) return AdoptTree(run, &checkpoint);
  Tell(session, "warning: the checkpoint's tree %s; starting a new one from its selection", obstacle);
  return 0;
}

static int Start(Optimization *run) {
  SCOPED_POOL(scratch);
  const char *path = run->session->options->start;
  uint8_t *chosen;
  bool is_hdf5, allowed;
  TRY(ALLOCATE(&scratch, run->problem->items, chosen));
  TRY(IsHdf5File(run->problem->team, path, &is_hdf5));
  TRY(is_hdf5 ? ReadStoredSelection(run->problem, path, chosen) : ReadSelection(run->problem, path, chosen));
  TRY(OfferSelection(&run->incumbent, chosen, &allowed));
  if (!allowed)
    Tell(run->session, "warning: %s: this selection does not fit or breaks a constraint, and is not used", path);
  return 0;
}

int StartOrResumeTree(Optimization *run) {
  const SqkOptions *options = run->session->options;
  bool resumed = false;
  if (options->checkpoint) TRY(Resume(run, &resumed));
  return options->start && !resumed ? Start(run) : 0;
}
