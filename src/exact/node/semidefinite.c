/* Decides how long to ascend, when to add products, and when to try a proof. All tests are in shares of the margin,
 * which is the estimate's height above the cutoff. The constants were tuned like those of penalties.c. */
#include "exact/node/semidefinite.h"

#include <float.h>

#include "exact/node/couplings.h"
#include "exact/node/multipliers.h"
#include "exact/node/products.h"

/* Sweeps between evaluations; batches between separations; and the most of each before a node branches all the same. */
enum { BATCH = 8, ROUND_BATCHES = 3, MOST_BATCHES = 75, MOST_ROUNDS = 60 };
/* The batches after which a cold iterate chooses its active rows: as soon as they show, and once more. */
enum { FIRST_CHOICE = 2, SECOND_CHOICE = 6 };
/* After so many batches, an estimate that stays below the cutoff gets a proof even if it has not settled. */
enum { FALLING_BATCHES = 8 };
/* Tries to close a node with products, and to factorise for fixing. */
enum { CLOSING_TRIES = 3, FIXING_TRIES = 8 };
/* Products pay from this many fractional items on, and a second register for each row from this many. */
static const double product_fractionality = 25, wide_fractionality = 60;
/* A round adds this many products for each fractional item. More make the sweeps slower than they help. */
static const double products_per_item = 6;
/* Lets a parent's rows leave the dimensions that they have settled into, and new columns begin. */
static const float warm_noise = 0.03F, widening_noise = 0.1F;

/* The estimate has settled if two batches in a row change it by less than this share, and a round of products is the
 * last if it gains less than the second. Below the cutoff, the third share is enough for a proof to be tried. */
static const double calm_share = 0.04, round_share = 0.1, proving_share = 0.25;
/* Before the first search the cutoff says nothing, and the margin is taken to be this share of the estimate. */
static const double presumed_gap = 0.003;
/* Those shares shrink, down to this factor, where a factorisation costs more than so many batches. */
static const double least_haste = 0.15, batches_per_factorisation = 20;
/* The room of a proof that is to close the node, and of one that is to fix items, which takes a tighter bound. */
static const double closing_room = 0.6, fixing_room = 0.25;
/* Holding the products raises the estimate. A round aims this many times the last such rise below the cutoff, and a
 * proof for fixing has this share of it as further room. */
static const double rise_factor = 1.5, rise_room = 0.5;
/* The bands swing if their strain is above the first share of the margin, and above the second of what it last was. */
static const double swing_share = 0.05, relief_share = 0.7;
static const float least_boldness = 0.1F;
/* A strain that lasts at this share of the margin raises the penalty by a factor with each batch, up to a limit. */
static const double lasting_share = 5e-4, pressure_growth = 3, most_pressure = 1000;
/* An item can hardly be fixed unless this multiple of its gradient exceeds the margin. The inverse is worth its cost if
 * this share of the items could be. */
static const double loss_per_gradient = 1.5, fixable_share = 0.03;

static double FactorisationWork(const Subproblem *sub) { return 0.004 * pow(sub->size, 3) + 2 * pow(sub->size, 2); }

double SemidefiniteWork(const Subproblem *sub) {
  const double sweeps = 100, row_work = 20, entry_work = 0.35;
  return sweeps * (row_work * sub->size + entry_work * (double)EntriesOf(sub)) + 2 * FactorisationWork(sub);
}

void SemidefiniteDestroy(Semidefinite *semidefinite) {
  PoolEmpty(&semidefinite->ascent.pool);
  PoolEmpty(&semidefinite->convex.pool);
  *semidefinite = (Semidefinite){0};
}

static double FractionalItems(const Ascent *ascent) { return TotalFractionality(ascent->iterate, ascent->sub->size); }

typedef struct {
  Ascent *ascent;
  Convex *convex;
  NodeRequest request;
  double margin, change; /* of the estimate, after the last batch and during it */
  double haste;          /* the factor on the shares above */
  int swings;            /* batches in a row */
} Settling;

static bool IsDone(const Settling *settling) {
  return HasDiverged(settling->ascent) || settling->request.effort->halted ||
         settling->convex->bound < settling->request.cutoff;
}

static int Prove(Settling *settling, double room) {
  const Ascent *ascent = settling->ascent;
  TRY(ConvexReserve(settling->convex, ascent->sub->size, ascent->lagrangian.product_count));
  ChooseMultipliers(ascent, room, &settling->convex->multipliers);
  ProveConvexBound(settling->convex, ascent->sub, settling->request.effort);
  return 0;
}

static double RelevantMargin(const Settling *settling) {
  const Ascent *ascent = settling->ascent;
  const double presumed = presumed_gap * fabs(ascent->estimate - ascent->sub->constant);
  return settling->request.has_searched ? fabs(settling->margin) : fmin(fabs(settling->margin), presumed);
}

static void DampSwings(Settling *settling, double earlier_strain) {
  Ascent *ascent = settling->ascent;
  const bool is_high = ascent->strain > swing_share * fmax(fabs(settling->margin), ascent->pair_norm);
  settling->swings = is_high && ascent->strain > relief_share * earlier_strain ? settling->swings + 1 : 0;
  if (settling->swings >= 2) ascent->boldness = fmaxf(ascent->boldness / 2, least_boldness);
}

/* A multiplier with far to go, as when a fixed count takes over from the weight, moves only as fast as the penalty. */
static void AdjustPressure(Settling *settling, double earlier_strain) {
  Ascent *ascent = settling->ascent;
  const bool matters = ascent->strain > lasting_share * fmax(RelevantMargin(settling), ascent->pair_norm);
  if (matters && ascent->strain > relief_share * earlier_strain)
    ascent->pressure = fmin(ascent->pressure * pressure_growth, most_pressure);
  else
    ascent->pressure = fmax(ascent->pressure / pressure_growth, 1);
}

static void SweepBatch(Settling *settling, AscentMode mode) {
  Ascent *ascent = settling->ascent;
  const double estimate = ascent->estimate;
  const double strain = ascent->strain;
  const double work = AscentWork(ascent, BATCH, mode);
  Ascend(ascent, BATCH, mode);
  Spend(settling->request.effort, work);
  settling->margin = ascent->estimate - settling->request.cutoff;
  settling->change = fabs(ascent->estimate - estimate) + ascent->strain;
  settling->haste = fmax(least_haste, fmin(1, batches_per_factorisation * work / FactorisationWork(ascent->sub)));
  DampSwings(settling, strain);
  if (mode != ROWS_AND_PRODUCTS) AdjustPressure(settling, strain);
}

static bool ChangesLittle(const Settling *settling, double share) {
  return settling->change < share * settling->haste * RelevantMargin(settling);
}

/* Single precision can take the iterate no further. */
static bool IsLostInRounding(const Settling *settling) {
  double gradients = 0;
  for (int32_t i = 0; i < settling->ascent->sub->size; i++) gradients += settling->ascent->norms[i];
  return fmax(settling->change, fabs(settling->margin) / 4) < FLT_EPSILON * gradients;
}

/* With the products' multipliers held. Ends with a proof, or above the cutoff with an estimate that has settled. */
static int Converge(Settling *settling) {
  Ascent *ascent = settling->ascent;
  const bool has_products = ascent->iterate->product_count > 0;
  int next_proof = 0;
  int calm_batches = 0;
  HoldProducts(ascent);
  for (int batch = 1; batch <= MOST_BATCHES && calm_batches < 2 && !IsDone(settling); batch++) {
    SweepBatch(settling, has_products ? ROWS_IN_LONG_STEPS : ROWS_ALONE);
    const bool is_above = settling->margin >= 0;
    const bool is_calm = (is_above && ChangesLittle(settling, calm_share)) || IsLostInRounding(settling);
    calm_batches = is_calm ? calm_batches + 1 : 0;
    /* The estimate of a node without a selection falls for ever. */
    const bool is_falling = batch >= FALLING_BATCHES && settling->change < -settling->margin * settling->haste;
    if (!is_above && batch >= next_proof && (is_falling || ChangesLittle(settling, proving_share))) {
      TRY(Prove(settling, closing_room * -settling->margin));
      next_proof = batch + 1 + batch / 3;
    }
    if (has_products || IsDone(settling) || (batch != FIRST_CHOICE && batch != SECOND_CHOICE)) continue;
    ascent->iterate->has_settled = true;
    TRY(LayOutCouplings(ascent, settling->request.effort));
  }
  return 0;
}

static int RenewProducts(Settling *settling) {
  Ascent *ascent = settling->ascent;
  Iterate *iterate = ascent->iterate;
  const double fractional_items = FractionalItems(ascent);
  const int64_t most = (int64_t)(products_per_item * fractional_items) + 1;
  TRY(SeparateProducts(&ascent->lagrangian, most, settling->request.effort, iterate));
  if (fractional_items > wide_fractionality && iterate->width < WIDEST_ROW) {
    TRY(IterateWiden(iterate, ascent->sub->size, WIDEST_ROW));
    PerturbRows(iterate, ascent->sub->size, widening_noise, settling->request.random);
  }
  return LayOutCouplings(ascent, settling->request.effort);
}

/* Rounds of separation and sweeps, until a round gains little, or the estimate is so far below the cutoff that it
 * should stay there. The latter is `promising`. */
static int Tighten(Settling *settling, bool *promising) {
  const Iterate *iterate = settling->ascent->iterate;
  const double goal = -rise_factor * iterate->rise;
  double before = INFINITY;
  *promising = false;
  for (int round = 0; round < MOST_ROUNDS && !IsDone(settling); round++) {
    if (round > 0 || iterate->product_count == 0) TRY(RenewProducts(settling));
    for (int batch = 0; batch < ROUND_BATCHES && !IsDone(settling) && !*promising; batch++) {
      SweepBatch(settling, ROWS_AND_PRODUCTS);
      *promising = settling->margin < goal && settling->change < -settling->margin;
    }
    const double gain = fabs(before - settling->margin);
    if (*promising || gain < round_share * settling->haste * (settling->margin - goal) || IsLostInRounding(settling))
      break;
    before = settling->margin;
  }
  return 0;
}

int Settle(Semidefinite *semidefinite, const Subproblem *sub, NodeRequest request, Iterate *iterate) {
  Settling settling = {.ascent = &semidefinite->ascent, .convex = &semidefinite->convex, .request = request};
  settling.convex->bound = INFINITY;
  PerturbRows(iterate, sub->size, warm_noise, request.random);
  TRY(BeginAscent(settling.ascent, sub, request.by_count, iterate, request.effort));
  if (iterate->product_count == 0) TRY(Converge(&settling));
  bool promising =
      iterate->product_count > 0 || (request.has_searched && FractionalItems(settling.ascent) > product_fractionality);
  for (int attempt = 0; attempt < CLOSING_TRIES && promising && !IsDone(&settling); attempt++) {
    TRY(Tighten(&settling, &promising));
    const double moving_margin = settling.margin;
    TRY(Converge(&settling));
    iterate->rise = (float)fmax(settling.margin - moving_margin, 0);
  }
  semidefinite->change = settling.change;
  if (!(settling.convex->bound < request.cutoff)) settling.convex->bound = INFINITY;
  return 0;
}

bool WantsMoreSettling(const Semidefinite *semidefinite, double cutoff) {
  const Ascent *ascent = &semidefinite->ascent;
  const bool is_calm = semidefinite->change < least_haste * calm_share * (ascent->estimate - cutoff);
  return !is_calm || FractionalItems(ascent) > product_fractionality;
}

static bool MayFixMany(const Ascent *ascent, double margin) {
  int32_t fixable = 0;
  for (int32_t i = 0; i < ascent->sub->size; i++) fixable += loss_per_gradient * ascent->norms[i] > margin;
  return fixable > fixable_share * ascent->sub->size;
}

/* A tenth of a whole profit keeps the room above 0. */
int ProveForFixing(Semidefinite *semidefinite, NodeRequest request, bool only_to_fix) {
  Ascent *ascent = &semidefinite->ascent;
  Convex *convex = &semidefinite->convex;
  Settling settling = {.ascent = ascent, .convex = convex, .request = request};
  const double margin = ascent->estimate - request.cutoff;
  double room = fixing_room * fabs(margin) + rise_room * ascent->iterate->rise + 0.1;
  if (only_to_fix && !MayFixMany(ascent, margin + room)) return 0;
  for (int attempt = 0; attempt < FIXING_TRIES && !IsDone(&settling); attempt++) {
    TRY(Prove(&settling, room));
    if (isfinite(convex->bound)) break;
    for (int batch = 0; batch < 2; batch++) SweepBatch(&settling, ROWS_ALONE);
    room *= 2 + attempt;
  }
  if (isfinite(convex->bound) && !IsDone(&settling) && MayFixMany(ascent, convex->bound - request.cutoff))
    BoundEachChoice(convex, ascent->sub, request.effort);
  return 0;
}
