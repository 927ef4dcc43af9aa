/* Changes the node in hand, and keeps all that goes with it in step. */
#include "exact/tree/worker.h"

/* Work for an entry and for an item of a sub-problem that is contracted. */
static const double entry_work = 1, item_work = 10;

int PrepareWorker(Worker *worker) {
  const int32_t size = worker->place.base.size;
  worker->split.prices_count = worker->incumbent->instance->constraints->counted;
  TRY(PreparePlace(&worker->place));
  TRY(ALLOCATE(&worker->pool, size, worker->leans));
  TRY(ALLOCATE(&worker->pool, size, worker->stakes));
  TRY(ALLOCATE(&worker->pool, size, worker->step));
  return ALLOCATE(&worker->pool, size, worker->chosen);
}

void WorkerDestroy(Worker *worker) {
  PlaceDestroy(&worker->place);
  SubproblemDestroy(&worker->sub);
  SubproblemDestroy(&worker->spare);
  SubproblemDestroy(&worker->window);
  SemidefiniteDestroy(&worker->semidefinite);
  PoolEmpty(&worker->iterate.pool);
  PoolEmpty(&worker->split.pool);
  PoolEmpty(&worker->components.pool);
  PoolEmpty(&worker->packed.pool);
  PoolEmpty(&worker->pool);
}

bool HasOptimum(const Worker *worker) {
  const Part whole = {NULL, worker->sub.least, worker->sub.most};
  return worker->audit && HoldsOptimum(worker->audit, &worker->place, &worker->sub, whole, Cutoff(worker));
}

int CheckOptimumKept(bool had, bool has, const char *rule) {
  return had && !has ? FAILURE("audit: %s cut off every optimal selection", rule) : 0;
}

/* A merged item has the sum of its parts' values. */
static void ContractValues(int32_t size, const int32_t *map, double *values) {
  int32_t next = 0;
  for (int32_t i = 0; i < size; i++) {
    if (map[i] == next)
      values[next++] = values[i];
    else if (map[i] >= 0)
      values[map[i]] += values[i];
  }
}

int ApplyStep(Worker *worker) {
  const int32_t size = worker->sub.size;
  if (MappedSize(size, worker->step) == size) return 0;
  TRY(Contract(&worker->sub, worker->step, &worker->spare));
  const Subproblem before = worker->sub;
  worker->sub = worker->spare;
  worker->spare = before;
  FollowMap(&worker->place, worker->step);
  IterateContract(&worker->iterate, size, worker->step);
  ContractValues(size, worker->step, worker->leans);
  ContractValues(size, worker->step, worker->stakes);
  worker->effort.work += entry_work * (double)EntriesOf(&before) + item_work * size;
  return 0;
}

int Reduce(Worker *worker, const char *rule) {
  const bool had = HasOptimum(worker);
  TRY(ApplyStep(worker));
  return CheckOptimumKept(had, HasOptimum(worker), rule);
}

int Close(Worker *worker, const char *rule) {
  worker->closed = true;
  return CheckOptimumKept(HasOptimum(worker), false, rule);
}

static int Offer(Worker *worker, bool of_base, double value) {
  Incumbent *incumbent = worker->incumbent;
  if (value == CONFLICT || value <= incumbent->best) return 0;
  for (int64_t item = 0; item < worker->place.items; item++) {
    const int32_t index = of_base ? worker->place.to_base[item] : Locate(&worker->place, item);
    incumbent->candidate[item] = index >= 0 ? worker->chosen[index] : index == ITEM_IN;
  }
  worker->effort.work += (double)worker->place.items;
  return OfferCandidate(incumbent, value);
}

int OfferChosen(Worker *worker, double value) { return Offer(worker, false, value); }
int OfferChosenOfBase(Worker *worker, double value) { return Offer(worker, true, value); }
