/* Process 0 parses a text instance, and leads the others through the collective steps that assemble it. */
#include "io/feed.h"

#include "core/machine.h"
#include "io/share_constraints.h"
#include "problem/assembly.h"

/* Profits bound for other processes between exchanges: 6 MB, against the latency of a few collectives. */
enum { BATCH = 1 << 18 };
/* The most memory that reading takes for an item, and for a profit, which the owners of both its items hold. */
enum { ITEM_BYTES = 48, PROFIT_BYTES = 48 };
/* Asking the system for its free memory costs more than reading an instance below this size. */
static const double small_bytes = 16e6;

/* Process 0 announces each collective step, which the others wait for. */
typedef enum { STEP_BEGIN, STEP_EXCHANGE, STEP_END } Step;

typedef struct {
  int64_t step, items, profits;
} Order;

typedef struct {
  Team team;
  Assembly assembly;
} Feed;

static int CheckMemory(Team team, Order order) {
  const double shared = ((double)order.items * ITEM_BYTES + (double)order.profits * PROFIT_BYTES) / team.size;
  const double needed = shared + (double)order.items * sizeof(double);
  if (needed < small_bytes) return 0;
  double available;
  TRY(FreeMemoryShare(team, &available));
  int code = 0;
  if (needed > available)
    code = BAD_INPUT("%" PRId64 " items and %" PRId64
                     " profits need %.3g GB of memory for each process, and %.3g GB are free",
                     order.items, order.profits, needed / 1e9, available / 1e9);
  return Agree(team.comm, code);
}

/* Sends process 0's order to all, and carries it out. Errors are the same everywhere. */
static int TakeStep(Feed *feed, Order *order) {
  const Team team = feed->team;
  TRY(MPI_Bcast(order, sizeof *order, MPI_BYTE, 0, team.comm));
  if (order->step == STEP_EXCHANGE) return AssemblyExchange(&feed->assembly);
  if (order->step == STEP_END) return 0;
  ASSERT(order->step == STEP_BEGIN && !feed->assembly.problem);
  TRY(CheckMemory(team, *order));
  const int64_t first = EvenStart(order->items, team.rank, team.size);
  return ProblemCreate(team.comm, EvenStart(order->items, team.rank + 1, team.size) - first, &feed->assembly.problem);
}

static int Begin(void *context, int64_t items, int64_t profits) {
  return TakeStep(context, &(Order){STEP_BEGIN, items, profits});
}

static int Add(void *context, int64_t i, int64_t j, double profit, int64_t line) {
  Feed *feed = context;
  TRY(AssemblyAdd(&feed->assembly, i, j, profit, line));
  return feed->assembly.outbox_count < BATCH ? 0 : TakeStep(feed, &(Order){.step = STEP_EXCHANGE});
}

static int ParseTogether(Feed *feed, const char *path, Listing *listing) {
  int code = 0;
  if (feed->team.rank == 0) {
    code = ParseInstance(path, listing);
    TRY(TakeStep(feed, &(Order){.step = STEP_END}));
  } else {
    /* A step that fails here fails on process 0 as well, which then orders the end. */
    Order order = {0};
    while (order.step != STEP_END) TakeStep(feed, &order);
  }
  TRY(Agree(feed->team.comm, code));
  return MPI_Bcast(&listing->findings, sizeof listing->findings, MPI_BYTE, 0, feed->team.comm);
}

static int ShareWeights(SqkProblem *problem, const Listing *listing) {
  SCOPED_POOL(scratch);
  const Team team = problem->team;
  ASSERT(team.rank > 0 || listing->items == problem->items);
  int *counts;
  TRY(Agree(team.comm, ALLOCATE(&scratch, 2 * team.size, counts)));
  int *starts = counts + team.size;
  for (int p = 0; p < team.size; p++) {
    starts[p] = (int)problem->starts[p];
    counts[p] = (int)(problem->starts[p + 1] - problem->starts[p]);
  }
  return MPI_Scatterv(listing->weights, counts, starts, MPI_DOUBLE, problem->weights, (int)problem->rows, MPI_DOUBLE, 0,
                      team.comm);
}

static int KeepNames(SqkProblem *problem, const Listing *listing) {
  if (!listing->names) return 0;
  size_t bytes = 0;
  for (int64_t i = 0; i < listing->items; i++) bytes += strlen(listing->names[i]) + 1;
  char *letters;
  TRY(ALLOCATE(&problem->pool, bytes, letters));
  TRY(ALLOCATE(&problem->pool, listing->items, problem->origin.names));
  for (int64_t i = 0; i < listing->items; i++) {
    problem->origin.names[i] = letters;
    letters = stpcpy(letters, listing->names[i]) + 1;
  }
  return 0;
}

static int Assemble(Feed *feed, const char *path, const Listing *listing) {
  SqkProblem *problem = feed->assembly.problem;
  const Team team = problem->team;
  const char *pairs = listing->options->pairs;
  TRY(AssemblyFinish(&feed->assembly, listing->findings.repeats, pairs ? pairs : path));
  TRY(ShareWeights(problem, listing));
  TRY(Agree(team.comm, KeepNames(problem, listing)));
  TRY(ShareConstraints(team, problem->items, &listing->constraints, &problem->pool, &problem->constraints));
  return GatherAll(team, &problem->pool, listing->capacities, team.rank == 0 ? listing->findings.capacity_count : 0,
                   sizeof(double), &problem->origin.capacities, &problem->origin.capacity_count);
}

int FeedProblem(Team team, const char *path, const SqkOptions *options, SqkProblem **problem, Findings *findings,
                Notices *notices) {
  SCOPED_POOL(scratch);
  Feed feed = {.team = team};
  Listing listing = {.options = options, .sink = {&feed, Begin, Add}, .pool = &scratch, .notices = notices};
  int code = ParseTogether(&feed, path, &listing);
  if (!code) code = Assemble(&feed, path, &listing);
  PoolEmpty(&feed.assembly.pool);
  *problem = feed.assembly.problem;
  *findings = listing.findings;
  return code;
}
