/* Where a solve starts, and what it leaves for the next. */
#include "certify/check.h"
#include "core/machine.h"
#include "core/random.h"
#include "io/hdf5/checkpoint.h"
#include "io/hdf5/result.h"
#include "io/instance.h"
#include "relax/start.h"
#include "solver/session.h"

/* Of a time limit: by then the check of a resumed certificate settles for what it has shown. */
static const double recheck_share = 0.5;

static int64_t GoalOf(const Session *session) {
  const SqkOptions *options = session->options;
  const double parts[] = {session->run.settings.gap, options->stop,         options->kkt_tolerance,
                          options->method,           (double)options->rank, (double)options->max_rank,
                          options->rounding,         options->effort,       (double)options->seed};
  uint64_t hash = 0;
  for (size_t k = 0; k < sizeof parts / sizeof *parts; k++) hash = HashPair(hash, BitsOf(parts[k]));
  return (int64_t)hash;
}

int SaveCheckpoint(Session *session) {
  if (!session->options->checkpoint) return 0;
  const Relaxation *run = &session->run;
  const Model *model = &session->model;
  Checkpoint checkpoint = {.fingerprint = (int64_t)session->fingerprint,
                           .goal = GoalOf(session),
                           .relaxed = session->relaxed,
                           .status = run->status,
                           .value = run->point.value,
                           .residues = run->residues,
                           .relax = run->state,
                           .search = session->search,
                           .tight = run->point.tight,
                           .draws = run->prover.draws,
                           .products = model->profits.block_products,
                           .eigen_products = model->profits.vector_products,
                           .proof = run->prover.best.proof,
                           .rank = run->point.rank,
                           .stride = run->point.factor.shape.stride,
                           .factor = run->point.factor.data,
                           .certificate = run->prover.best.multipliers,
                           .chosen = session->selector.chosen + model->first,
                           .history = session->history};
  const int code = WriteCheckpoint(model, session->options->checkpoint, !session->checkpoint_damaged, &checkpoint);
  session->checkpoint_damaged = session->checkpoint_damaged && code;
  session->next_checkpoint = Now() + session->options->checkpoint_every;
  return code;
}

/* With other options or an unconfirmed bound, with room for a rank that was denied, or cut to fit less memory, the
 * point is only a start. */
static void AdoptPhase(Session *session, const Checkpoint *checkpoint, bool confirmed) {
  Relaxation *run = &session->run;
  const bool same_goal = checkpoint->goal == GoalOf(session);
  const bool more_room = checkpoint->status == SQK_RANK_LIMIT && run->settings.rank_limit > checkpoint->rank;
  if (!same_goal || !confirmed || more_room || run->point.rank != checkpoint->rank) {
    run->state.tolerance = FirstTolerance(run);
    run->state.radius = 0;
    run->state.rescues = run->state.tested_binary = 0;
    run->state.single = run->settings.single;
    return;
  }
  if (!checkpoint->relaxed) return;
  EndRun(run, (SqkStatus)checkpoint->status);
  run->point.value = checkpoint->value;
  run->residues = checkpoint->residues;
  session->relaxed = true;
  session->search = checkpoint->search;
  session->already_finished = checkpoint->search.finished && !session->checkpoint_damaged;
}

/* A checksum shows that the file is as it was written, not that what it says is so. */
static int AdoptCertificate(Session *session, Checkpoint *checkpoint, bool *confirmed) {
  const Team team = session->model.team;
  uint64_t seed;
  bool halted;
  TRY(UnforeseeableSeed(team, &seed));
  session->halt.deadline = session->started + recheck_share * session->options->time_limit;
  TRY(ProveAgain(&session->run.prover, &checkpoint->certificate, seed, confirmed));
  TRY(HaltAgreed(team, &session->halt, &halted));
  if (!*confirmed && !halted) Tell(session, "warning: the checkpoint's bound does not hold; going on from its factor");
  return 0;
}

static int Adopt(Session *session, Checkpoint *checkpoint) {
  bool confirmed;
  Relaxation *run = &session->run;
  Profits *profits = &session->model.profits;
  const History *history = session->history;
  run->state = checkpoint->relax;
  run->prover.draws = checkpoint->draws;
  TRY(AdoptCertificate(session, checkpoint, &confirmed));
  profits->block_products = checkpoint->products;
  profits->vector_products = checkpoint->eigen_products;
  TRY(ResumeAtFactor(run, (int)checkpoint->rank, checkpoint->factor, checkpoint->tight));
  TRY(ProposeRows(&session->selector, checkpoint->chosen));
  AdoptPhase(session, checkpoint, confirmed);
  if (session->relaxed) profits->block_products = checkpoint->products;
  session->resumed_at = run->state.iterations;
  session->earlier_seconds = history->count > 0 ? history->columns[HISTORY_SECONDS][history->count - 1] : 0;
  return 0;
}

static int Resume(Session *session, bool *resumed) {
  SCOPED_POOL(scratch);
  const char *path = session->options->checkpoint;
  TRY(ProblemFingerprint(session->problem, &session->fingerprint));
  Checkpoint checkpoint = {.fingerprint = (int64_t)session->fingerprint, .history = session->history};
  Found found;
  TRY(ReadCheckpoint(&session->model, path, &scratch, &checkpoint, &found));
  *resumed = found != FOUND_NOTHING;
  if (!*resumed) return 0;
  session->checkpoint_damaged = found == FOUND_PREVIOUS;
  if (found == FOUND_PREVIOUS)
    Tell(session, "warning: %s; resuming from the previous checkpoint", ErrorMessage());
  else if (!session->options->quiet)
    Tell(session, "resuming from the checkpoint, at iteration %" PRId64, checkpoint.relax.iterations);
  return Adopt(session, &checkpoint);
}

/* `listed` has this process's original rows. They become the selection in hand if they fit, and `rows` its model rows.
 */
static int ProposeListed(Session *session, const double *listed, double *rows) {
  SCOPED_POOL(scratch);
  const Model *model = &session->model;
  uint8_t *chosen;
  TRY(ALLOCATE(&scratch, model->rows, chosen));
  CompactRows(model, listed, sizeof *listed, rows);
  for (int64_t i = 0; i < model->rows; i++) chosen[i] = rows[i] != 0;
  return ProposeRows(&session->selector, chosen);
}

static int StartFromSelection(Session *session) {
  SCOPED_POOL(scratch);
  const SqkProblem *problem = session->problem;
  uint8_t *chosen;
  double *rows;
  TRY(ALLOCATE(&scratch, problem->items, chosen));
  TRY(ALLOCATE(&scratch, problem->rows, rows));
  TRY(ReadSelection(problem, session->options->start, chosen));
  for (int64_t i = 0; i < problem->rows; i++) rows[i] = chosen[problem->first + i];
  TRY(ProposeListed(session, rows, rows));
  return StartAtFactor(&session->run, 1, rows);
}

static int StartFromResult(Session *session, Store *store) {
  SCOPED_POOL(scratch);
  const Model *model = &session->model;
  const char *path = session->options->start;
  int64_t items;
  int rank;
  double *selection, *factor;
  TRY(ResultItems(store, &items));
  if (items != session->problem->items)
    return BAD_INPUT("%s: this result has %" PRId64 " items, and the instance %" PRId64, path, items,
                     session->problem->items);
  TRY(ReadResultSelection(store, model, &scratch, &selection));
  TRY(ReadResultFactor(store, model, &scratch, &rank, &factor));
  bool sound = true;
  for (int64_t k = 0; k < model->rows * rank; k++) sound = sound && fabs(factor[k]) <= 2;
  TRY(Agree(model->team.comm, sound ? 0 : BAD_INPUT("%s: /factor has an entry that no factor can have", path)));
  TRY(ProposeListed(session, selection, selection));
  return StartAtFactor(&session->run, rank, factor);
}

int Begin(Session *session) {
  const SqkOptions *options = session->options;
  bool resumed = false, from_result;
  if (options->checkpoint) TRY(Resume(session, &resumed));
  if (resumed) return 0;
  if (!options->start) return StartAtRandom(&session->run);
  TRY(IsHdf5File(session->model.team, options->start, &from_result));
  if (!from_result) return StartFromSelection(session);
  Store *store;
  TRY(OpenResult(session->model.team, options->start, &store));
  const int code = StartFromResult(session, store);
  StoreClose(store);
  return code;
}
