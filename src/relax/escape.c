/* Builds the escaping direction from the eigenvectors on either side of phi's maximum, and searches along it. */
#include "relax/escape.h"

#include "relax/retract.h"
#include "relax/start.h"

/* Lengths 1, 1/2, 1/4, ... are tried, down to where the gain, their square, drowns in rounding. */
enum { LENGTH_TRIALS = 30 };
/* Of the step's length: noise that keeps the other columns from staying zero for ever. */
static const double noise_share = 1e-3;

/* Two columns H with <A, HH'> = 0, so that the row stays tight to second order while the value rises. If phi falls
 * from l = 0 on, the one column leads off the row, inwards. The largest row of H has norm 1. */
static int FillDirection(const BinaryPoint *binary, Block *direction) {
  const Relaxation *run = binary->run;
  const Cut rising = binary->rising, falling = binary->falling;
  const double share = rising.found ? -falling.slope / (rising.slope - falling.slope) : 0;
  double largest = TINY_DIVISOR;
  ASSERT(falling.found);
  for (int64_t i = 0; i < run->model->rows; i++) {
    double *row = BlockRow(direction, i);
    row[1] = sqrt(1 - share) * falling.h[i];
    row[PetscMin(2, run->point.rank - 1)] += sqrt(share) * rising.h[i];
    largest = fmax(largest, hypot(row[1], row[2]));
  }
  TRY(MaxDoubles(run->model->team, &largest, 1));
  return VecScale(direction->vec, 1 / largest);
}

/* Makes the point a candidate for R+: v e1' + length H, brought back onto the variety. */
static int MoveAlong(const BinaryPoint *binary, const Block *direction, double length) {
  Relaxation *run = binary->run;
  Point *point = &run->point;
  TRY(SetBinary(point, binary->v));
  PointRemember(point);
  TRY(MoveRows(point, direction, length));
  TRY(Perturb(point, binary->hash, 1, noise_share * length / sqrt((double)run->model->items)));
  point->tight = false;
  if (binary->rising.found || point->excess > 0 || !run->model->has_negative) TRY(HoldKnapsackRow(run));
  return PointEvaluate(point);
}

/* The length stays 0 if none earns more than `value` does on entry. */
static int SearchLength(const BinaryPoint *binary, const Block *direction, double *best_length, double *value) {
  const Point *point = &binary->run->point;
  *best_length = 0;
  for (int trial = 0; trial < LENGTH_TRIALS; trial++) {
    const double length = ldexp(1, -trial);
    TRY(MoveAlong(binary, direction, length));
    if (point->value > *value) {
      *value = point->value;
      *best_length = length;
    } else if (*best_length > 0) {
      break;
    }
  }
  return 0;
}

static int Restore(Relaxation *run, const Block *iterate) {
  run->point.tight = true;
  run->line_search.valid = false;
  TRY(VecCopy(iterate->vec, run->point.previous.vec));
  return PointRevert(&run->point);
}

static int EscapeWithBlocks(const BinaryPoint *binary, Block *direction, Block *iterate, bool *escaped) {
  Relaxation *run = binary->run;
  Point *point = &run->point;
  const double iterate_value = point->value;
  double value = binary->value + ValueNoise(point); /* R+ must beat the binary point; the noise is Case 3's epsilon */
  double length;
  TRY(BlockCreate(run->model->team, point->previous.shape, direction));
  TRY(BlockCreate(run->model->team, point->previous.shape, iterate));
  TRY(VecCopy(point->factor.vec, iterate->vec));
  TRY(FillDirection(binary, direction));
  TRY(SearchLength(binary, direction, &length, &value));
  /* The run goes on from the better of R+ and the iterate. */
  *escaped = length > 0 && value > iterate_value;
  if (!*escaped) return Restore(run, iterate);
  TRY(MoveAlong(binary, direction, length));
  run->work.escapes++;
  if (!point->tight) run->policy.row_releases++;
  run->policy.tolerance = FirstTolerance(run);
  return ResetAfterJump(run);
}

int Escape(const BinaryPoint *binary, bool *escaped) {
  Block direction = {0}, iterate = {0};
  TangentDestroy(&binary->run->tangent); /* its memory serves these two blocks */
  const int code = EscapeWithBlocks(binary, &direction, &iterate, escaped);
  BlockDestroy(&direction);
  BlockDestroy(&iterate);
  return code;
}
