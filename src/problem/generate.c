/* Draws the instances of two random families.
 *
 * gallo:    C[i][j] = C[j][i] is nonzero with probability `density`, and then uniform on 1..100; weights are uniform
 *           on 1..50; the capacity is ceil(beta * total weight).
 * integral: the same, but only items with odd index (from 0) keep their profits, each even item weighs what the next
 *           does, and the capacity is half the total. The odd items are optimal; the even ones fit exactly, too. */
#include "problem/generate.h"

#include <stdlib.h>

#include "core/machine.h"
#include "core/random.h"
#include "problem/assembly.h"

enum { LARGEST_ENTRY = 100, LARGEST_WEIGHT = 50 };
/* Pairs that a process draws between exchanges. */
enum { BATCH = 1 << 20 };
/* Peak bytes for an entry of C, with and without the copies that travel between processes, and for an item. */
enum { ENTRY_BYTES_SHARED = 36, ENTRY_BYTES_ALONE = 24, ITEM_BYTES = 40 };
/* Taken off the capacity before it is rounded up, so that 0.1 * 30 gives 3 and not 4. */
static const double product_error = 1e-15;

typedef struct {
  bool integral;
  double density, beta;
  uint64_t seed;
} Recipe;

static int ReadRecipe(const char *family, const SqkOptions *options, Recipe *recipe) {
  *recipe =
      (Recipe){.integral = strcmp(family, "integral") == 0, .beta = options->beta, .seed = (uint64_t)options->seed};
  if (!recipe->integral && strcmp(family, "gallo") != 0)
    return BAD_INPUT("unknown family '%.60s'; there are gallo and integral", family);
  if (options->items == 0) return BAD_INPUT("--items is needed");
  if (recipe->integral && options->items % 2) return BAD_INPUT("integral needs an even number of --items");
  if (strcmp(options->density, "log") == 0) {
    recipe->density = log((double)options->items) / (double)options->items;
    return 0;
  }
  char *end;
  recipe->density = strtod(options->density, &end);
  if (*end || !(recipe->density >= 0 && recipe->density <= 1))
    return BAD_INPUT("--density takes a number from 0 to 1, or log, not '%.60s'", options->density);
  return 0;
}

static int CheckMemory(Team team, int64_t items, Recipe recipe) {
  const double entries = recipe.density * (double)items * (double)items / (recipe.integral ? 4 : 1);
  const int entry_bytes = team.size > 1 ? ENTRY_BYTES_SHARED : ENTRY_BYTES_ALONE;
  const double needed = (entries * entry_bytes + ITEM_BYTES * (double)items) / team.size;
  double available;
  TRY(FreeMemoryShare(team, &available));
  const int code = needed <= available ? 0
                                       : FAILURE("this instance needs %.3g GB for each process, and %.3g GB are free",
                                                 needed / 1e9, available / 1e9);
  return Agree(team.comm, code);
}

/* Jumps from one nonzero to the next by geometric gaps, so that the work follows the nonzeros. */
static int DrawRow(Assembly *assembly, Recipe recipe, int64_t i) {
  if (recipe.density == 0 || (recipe.integral && i % 2 == 0)) return 0;
  Random random = RandomStream(recipe.seed, 2 * (uint64_t)i);
  const double stretch = 1 / log1p(-recipe.density);
  for (int64_t j = i;; j++) {
    const double gap = floor(log(RandomUniform(&random)) * stretch);
    if (gap >= (double)(assembly->problem->items - j)) return 0;
    j += (int64_t)gap;
    const double entry = (double)(1 + RandomBelow(&random, LARGEST_ENTRY));
    if (!recipe.integral || j % 2) TRY(AssemblyAdd(assembly, i, j, i == j ? entry : 2 * entry, 0));
  }
}

static int DrawProfits(Assembly *assembly, Recipe recipe) {
  const Team team = assembly->problem->team;
  const int64_t items = assembly->problem->items;
  const int64_t batch_rows = team.size * (1 + (int64_t)(BATCH / (1 + recipe.density * (double)items)));
  for (int64_t start = 0; start < items; start += batch_rows) {
    int code = 0;
    const int64_t end = PetscMin(items, start + batch_rows);
    for (int64_t i = start + team.rank; i < end && !code; i += team.size) code = DrawRow(assembly, recipe, i);
    TRY(Agree(team.comm, code));
    TRY(AssemblyExchange(assembly));
  }
  return AssemblyFinish(assembly, REPEATS_ADD, "");
}

static int DrawWeights(SqkProblem *problem, Recipe recipe) {
  double total = 0;
  for (int64_t i = 0; i < problem->rows; i++) {
    const uint64_t item = (uint64_t)(problem->first + i) | (recipe.integral ? 1 : 0);
    Random random = RandomStream(recipe.seed, 2 * item + 1);
    problem->weights[i] = (double)(1 + RandomBelow(&random, LARGEST_WEIGHT));
    total += problem->weights[i];
  }
  TRY(SumDoubles(problem->team, &total, 1));
  problem->capacity = recipe.integral ? total / 2 : ceil(recipe.beta * total * (1 - product_error));
  return 0;
}

int GenerateProblem(MPI_Comm comm, const char *family, const SqkOptions *options, SqkProblem **problem) {
  const Team team = TeamOf(comm);
  const int64_t items = options->items;
  Recipe recipe;
  TRY(ReadRecipe(family, options, &recipe));
  TRY(CheckMemory(team, items, recipe));
  const int64_t rows = EvenStart(items, team.rank + 1, team.size) - EvenStart(items, team.rank, team.size);
  TRY(ProblemCreate(comm, rows, problem));
  (*problem)->origin.format = "generated";
  Assembly assembly = {.problem = *problem};
  int code = DrawProfits(&assembly, recipe);
  PoolEmpty(&assembly.pool);
  if (!code) code = DrawWeights(*problem, recipe);
  if (!code) code = ProblemFinish(*problem);
  return KeepIfMade(code, problem);
}
