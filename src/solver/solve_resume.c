/* Where a solve starts, and what it leaves for the next. */
#include "certify/check.h"
#include "core/random.h"
#include "io/hdf5/checkpoint.h"
#include "io/hdf5/result.h"
#include "io/selection.h"
#include "relax/start.h"
#include "solver/solve.h"

/* Of a time limit: by then the check of a resumed certificate settles for what it has shown. */
static const double recheck_share = 0.5;

/* A hash of the options that say when a run is finished. */
static int64_t GoalOf(const Solve *solve) {
  const SqkOptions *options = solve->session->options;
  const double parts[] = {solve->run.settings.gap, options->stop,         options->kkt_tolerance,
                          options->method,         (double)options->rank, (double)options->max_rank,
                          options->rounding,       options->effort,       (double)options->seed};
  uint64_t hash = 0;
  for (size_t k = 0; k < sizeof parts / sizeof *parts; k++) hash = HashPair(hash, BitsOf(parts[k]));
  return (int64_t)hash;
}

int SaveCheckpoint(Solve *solve) {
  if (!solve->session->options->checkpoint) return 0;
  const Relaxation *run = &solve->run;
  const Model *model = &solve->model;
  Checkpoint checkpoint = {.fingerprint = (int64_t)solve->fingerprint,
                           .goal = GoalOf(solve),
                           .relaxed = solve->relaxed,
                           .status = StatusOf(run->stop_reason),
                           .value = run->point.value,
                           .residues = run->residues,
                           .policy = run->policy,
                           .work = run->work,
                           .search = solve->search,
                           .tight = run->point.tight,
                           .draws = run->prover.draws,
                           .products = model->profits.block_products,
                           .eigen_products = model->profits.vector_products,
                           .proof = run->prover.best.proof,
                           .rank = run->point.rank,
                           .stride = run->point.factor.shape.stride,
                           .factor = run->point.factor.data,
                           .certificate = run->prover.best.multipliers,
                           .chosen = solve->selector.chosen + model->first,
                           .history = solve->session->history};
  const int code =
      WriteCheckpoint(model, solve->session->options->checkpoint, !solve->session->checkpoint_damaged, &checkpoint);
  NoteCheckpoint(solve->session, code == 0);
  return code;
}

static StopReason StopReasonOf(int64_t status) {
  if (status == SQK_CONVERGED) return RELAX_CONVERGED;
  return status == SQK_RANK_LIMIT ? RELAX_RANK_LIMIT : RELAX_STALLED;
}

/* With other options or an unconfirmed bound, with room for a rank that was denied, or cut to fit less memory, the
 * point is only a start. */
static void AdoptPhase(Solve *solve, const Checkpoint *checkpoint, bool confirmed) {
  Relaxation *run = &solve->run;
  const bool same_goal = checkpoint->goal == GoalOf(solve);
  const bool more_room = checkpoint->status == SQK_RANK_LIMIT && run->settings.rank_limit > checkpoint->rank;
  if (!same_goal || !confirmed || more_room || run->point.rank != checkpoint->rank) {
    run->policy.tolerance = FirstTolerance(run);
    run->policy.radius = 0;
    run->policy.rescues = 0;
    run->policy.tested_binary = 0;
    run->policy.single = run->settings.single;
    return;
  }
  if (!checkpoint->relaxed) return;
  run->stop_reason = StopReasonOf(checkpoint->status);
  run->point.value = checkpoint->value;
  run->residues = checkpoint->residues;
  solve->relaxed = true;
  solve->search = checkpoint->search;
  solve->already_finished = checkpoint->search.finished && !solve->session->checkpoint_damaged;
}

/* A checksum shows that the file is as it was written, not that what it says is so. */
static int AdoptCertificate(Solve *solve, Checkpoint *checkpoint, bool *confirmed) {
  const Team team = solve->model.team;
  uint64_t seed;
  bool halted;
  TRY(UnforeseeableSeed(team, &seed));
  solve->session->halt.deadline = solve->session->started + recheck_share * solve->session->options->time_limit;
  TRY(ProveAgain(&solve->run.prover, &checkpoint->certificate, seed, confirmed));
  TRY(HaltAgreed(team, &solve->session->halt, &halted));
  if (!*confirmed && !halted)
    Tell(solve->session, "warning: the checkpoint's bound does not hold; going on from its factor");
  return 0;
}

static int Adopt(Solve *solve, Checkpoint *checkpoint) {
  bool confirmed;
  Relaxation *run = &solve->run;
  Profits *profits = &solve->model.profits;
  run->policy = checkpoint->policy;
  run->work = checkpoint->work;
  run->prover.draws = checkpoint->draws;
  TRY(AdoptCertificate(solve, checkpoint, &confirmed));
  profits->block_products = checkpoint->products;
  profits->vector_products = checkpoint->eigen_products;
  TRY(ResumeAtFactor(run, (int)checkpoint->rank, checkpoint->factor, checkpoint->tight));
  TRY(ProposeRows(&solve->selector, checkpoint->chosen));
  AdoptPhase(solve, checkpoint, confirmed);
  if (solve->relaxed) profits->block_products = checkpoint->products;
  solve->resumed_at = run->work.iterations;
  return 0;
}

static int Resume(Solve *solve, bool *resumed) {
  SCOPED_POOL(scratch);
  const char *path = solve->session->options->checkpoint;
  TRY(ProblemFingerprint(solve->session->problem, &solve->fingerprint));
  Checkpoint checkpoint = {.fingerprint = (int64_t)solve->fingerprint, .history = solve->session->history};
  Found found;
  TRY(ReadCheckpoint(&solve->model, path, &scratch, &checkpoint, &found));
  *resumed = found != FOUND_NOTHING;
  if (!*resumed) return 0;
  NoteResumption(solve->session, found == FOUND_PREVIOUS, "iteration", checkpoint.work.iterations);
  return Adopt(solve, &checkpoint);
}

/* `listed` has this process's original rows. They become the selection in hand if they fit, and `rows` its model rows.
 */
static int ProposeListed(Solve *solve, const double *listed, double *rows) {
  SCOPED_POOL(scratch);
  const Model *model = &solve->model;
  uint8_t *chosen;
  TRY(ALLOCATE(&scratch, model->rows, chosen));
  CompactRows(model, listed, sizeof *listed, rows);
  for (int64_t i = 0; i < model->rows; i++) chosen[i] = rows[i] != 0;
  return ProposeRows(&solve->selector, chosen);
}

typedef int (*SelectionReader)(const SqkProblem *problem, const char *path, uint8_t *chosen);

static int StartFromSelection(Solve *solve, SelectionReader read) {
  SCOPED_POOL(scratch);
  const SqkProblem *problem = solve->session->problem;
  uint8_t *chosen;
  double *rows;
  TRY(ALLOCATE(&scratch, problem->items, chosen));
  TRY(ALLOCATE(&scratch, problem->rows, rows));
  TRY(read(problem, solve->session->options->start, chosen));
  for (int64_t i = 0; i < problem->rows; i++) rows[i] = chosen[problem->first + i];
  TRY(ProposeListed(solve, rows, rows));
  return StartAtFactor(&solve->run, 1, rows);
}

static int StartFromResult(Solve *solve, Store *store) {
  SCOPED_POOL(scratch);
  const Model *model = &solve->model;
  const char *path = solve->session->options->start;
  int rank;
  double *selection, *factor;
  TRY(CheckResultItems(store, solve->session->problem, path));
  TRY(ReadResultSelection(store, model, &scratch, &selection));
  TRY(ReadResultFactor(store, model, &scratch, &rank, &factor));
  bool sound = true;
  for (int64_t k = 0; k < model->rows * rank; k++) sound = sound && fabs(factor[k]) <= 2;
  TRY(Agree(model->team.comm, sound ? 0 : BAD_INPUT("%s: /factor has an entry that no factor can have", path)));
  TRY(ProposeListed(solve, selection, selection));
  return StartAtFactor(&solve->run, rank, factor);
}

int StartOrResume(Solve *solve) {
  const SqkOptions *options = solve->session->options;
  bool resumed = false;
  bool from_result;
  if (options->checkpoint) TRY(Resume(solve, &resumed));
  if (resumed) return 0;
  if (!options->start) return StartAtRandom(&solve->run);
  TRY(IsHdf5File(solve->model.team, options->start, &from_result));
  if (!from_result) return StartFromSelection(solve, ReadSelection);
  Store *store;
  bool is_proof;
  TRY(OpenResultOrProof(solve->model.team, options->start, &store, &is_proof));
  const int code = !is_proof && IsResultOfSolve(store) ? StartFromResult(solve, store)
                                                       : StartFromSelection(solve, ReadStoredSelection);
  StoreClose(store);
  return code;
}
