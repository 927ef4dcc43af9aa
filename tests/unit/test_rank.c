/* Growing and shrinking the factor. */
#include "fixture.h"
#include "relax/rank.h"

enum { SEEDS = 3 };

/* Signed sparse profits need more than two columns. */
static Fixture *OpenDemanding(int seed) { return Open((Recipe){60, 0.2, .negative = true}, seed); }

static Relaxation *StopAtRankTwo(Fixture *fixture) {
  RelaxSettings settings = UsualSettings();
  settings.rank_limit = 2;
  Relaxation *run = StartRun(fixture, settings);
  OK(Relax(run, NULL, NULL));
  assert_int_equal(run->stop_reason, RELAX_RANK_LIMIT);
  return run;
}

static bool TryToGrow(Relaxation *run) {
  EigenvalueBounds bounds;
  bool grown;
  OK(PointMultipliers(&run->point, &run->multipliers));
  OK(ProveByLanczos(&run->prover, &run->multipliers, (LanczosPlan){.settle = true, .steps = 300}, &bounds));
  OK(GrowRank(run, -bounds.upper / 2, bounds.steps, &grown));
  return grown;
}

TEST(TheLimitLeavesThePointAsItWas) {
  Fixture *fixture = OpenDemanding(0);
  Relaxation *run = StopAtRankTwo(fixture);
  const Factor before = WholeFactor(fixture);
  assert_false(TryToGrow(run));
  assert_int_equal(run->point.rank, 2);
  assert_memory_equal(WholeFactor(fixture).r, before.r, 2 * (size_t)before.instance.n * sizeof *before.r);
  Close(fixture);
}

TEST(NewColumnsLeadFromASaddleToTheOptimum) {
  for (int seed = 0; seed < SEEDS; seed++) {
    Fixture *fixture = OpenDemanding(seed);
    Relaxation *run = StopAtRankTwo(fixture);
    const double saddle = PlainValue(WholeFactor(fixture));
    run->settings.rank_limit = UsualSettings().rank_limit;
    run->stop_reason = RELAX_RUNNING;
    assert_true(TryToGrow(run));
    assert_in_range(run->point.rank, 3, run->settings.rank_limit);
    ExpectOnVariety(fixture);
    OK(Relax(run, NULL, NULL));
    assert_int_equal(run->stop_reason, RELAX_CONVERGED);
    const double value = PlainValue(WholeFactor(fixture));
    AT_LEAST(value, saddle * (1 + run->settings.gap));
    NEAR(run->prover.best.multipliers.bound, value, 1.01 * run->settings.gap * value);
    Close(fixture);
  }
}

TEST(DroppingVanishedColumnsKeepsTheSolution) {
  for (int seed = 0; seed < SEEDS; seed++) {
    Fixture *fixture = OpenDemanding(seed);
    RelaxSettings settings = UsualSettings();
    settings.fixed_rank = 3 * LANES, settings.gap = 1e-9;
    Relaxation *run = Converge(fixture, settings);
    const double value = PlainValue(WholeFactor(fixture));
    bool shrunk;
    OK(ShrinkRank(run, 2, &shrunk));
    assert_false(shrunk);
    run->settings.fixed_rank = 0;
    OK(ShrinkRank(run, 2, &shrunk));
    assert_true(shrunk);
    assert_in_range(run->point.rank, 3, settings.fixed_rank - LANES);
    ExpectOnVariety(fixture);
    NEAR(PlainValue(WholeFactor(fixture)), value, 1e-7 * value);
    Close(fixture);
  }
}

MAIN(LISTED(TheLimitLeavesThePointAsItWas), LISTED(NewColumnsLeadFromASaddleToTheOptimum),
     LISTED(DroppingVanishedColumnsKeepsTheSolution))
