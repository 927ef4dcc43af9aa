/* One version of the pass over packed rows. The includer defines WIDTH (words in a register), TARGET and VERSION.
 * A register of words unpacks into two of floats: its low halves, and then its high halves. */
#define FLOATS NAMED(Floats)
#define SIGNED NAMED(Signed)
#define WORDS NAMED(Words)
#define REGISTERS_IN_LINE (LINE_WORDS / WIDTH)
#define UNROLLED _Pragma("GCC unroll 16")

typedef float FLOATS __attribute__((vector_size(WIDTH * sizeof(float))));
typedef int32_t SIGNED __attribute__((vector_size(WIDTH * sizeof(float))));
typedef uint32_t WORDS __attribute__((vector_size(WIDTH * sizeof(float)), may_alias));

/* Both give the numbers times HIGH_ONE. */
TARGET ALWAYS_INLINE FLOATS NAMED(Low)(WORDS words) {
  return __builtin_convertvector((SIGNED)(words << HALF_BITS), FLOATS);
}
TARGET ALWAYS_INLINE FLOATS NAMED(High)(WORDS words) {
  return __builtin_convertvector((SIGNED)(words & ~(uint32_t)LOW_HALF), FLOATS);
}

/* From the numbers times ONE. */
TARGET ALWAYS_INLINE WORDS NAMED(Pack)(FLOATS low, FLOATS high) {
  return ((WORDS)(low + ROUNDER) & LOW_HALF) | (WORDS)(high + ROUNDER) << HALF_BITS;
}

/* Which of a row's numbers stands in a lane of one of its registers of floats. */
ALWAYS_INLINE int NAMED(NumberAt)(int floats, int lane) { return 2 * (floats / 2 * WIDTH + lane) + floats % 2; }

TARGET ALWAYS_INLINE float NAMED(Sum)(FLOATS all) {
  typedef float Four __attribute__((vector_size(4 * sizeof(float))));
  const union {
    FLOATS all;
    Four parts[WIDTH / 4];
  } split = {all};
  Four sum = split.parts[0];
  UNROLLED for (int k = 1; k < WIDTH / 4; k++) sum += split.parts[k];
  return SUM_OF_FOUR(sum);
}

TARGET ALWAYS_INLINE float NAMED(Norm)(int registers, const FLOATS *x) {
  FLOATS low = {0};
  FLOATS high = {0};
  UNROLLED for (int c = 0; c < registers; c++) {
    low += x[2 * c] * x[2 * c];
    high += x[2 * c + 1] * x[2 * c + 1];
  }
  return sqrtf(NAMED(Sum)(low + high));
}

/* HIGH_ONE times (CU)_i + field e1. */
TARGET ALWAYS_INLINE void NAMED(Gather)(int registers, const RowTurn *turn, int64_t i, FLOATS *sum) {
  const int32_t *columns = turn->matrix.columns;
  const float *values = turn->matrix.values;
  const WORDS *rows = (const WORDS *)turn->rows;
  const int64_t end = turn->matrix.offsets[i + 1];
  const int lookahead = registers > 2 * REGISTERS_IN_LINE ? LOOKAHEAD / 2 : LOOKAHEAD;
  sum[0] = (FLOATS){HIGH_ONE * turn->terms[i].field};
  UNROLLED for (int c = 1; c < 2 * registers; c++) sum[c] = (FLOATS){0};
  for (int64_t k = turn->matrix.offsets[i]; k < end; k++) {
    const WORDS *row = rows + (int64_t)columns[k] * registers;
    const WORDS *ahead = rows + (int64_t)columns[k + lookahead] * registers;
    UNROLLED for (int c = 0; c < registers; c++) {
      if (c % REGISTERS_IN_LINE == 0) __builtin_prefetch(ahead + c);
      sum[2 * c] += values[k] * NAMED(Low)(row[c]);
      sum[2 * c + 1] += values[k] * NAMED(High)(row[c]);
    }
  }
}

/* A tile's share of the TurnSums, and the load that it started from. */
typedef struct {
  FLOATS load[MAX_RANK / WIDTH], moved[MAX_RANK / WIDTH];
  FLOATS energy;
} NAMED(Tally);

TARGET ALWAYS_INLINE void NAMED(TurnRow)(int registers, const RowTurn *turn, int64_t i, NAMED(Tally) * tally) {
  FLOATS pull[MAX_RANK / WIDTH], old[MAX_RANK / WIDTH];
  const TurnTerms terms = turn->terms[i];
  const float force = turn->multiplier * terms.weight;
  WORDS *row = (WORDS *)turn->rows + i * registers;
  NAMED(Gather)(registers, turn, i, pull);
  UNROLLED for (int c = 0; c < 2 * registers; c++) {
    old[c] = (c % 2 ? NAMED(High)(row[c / 2]) : NAMED(Low)(row[c / 2])) * (1 / HIGH_ONE);
    const FLOATS others = tally->load[c] + turn->copies * tally->moved[c] - terms.weight * old[c];
    pull[c] = pull[c] * (1 / HIGH_ONE) - force * others;
  }

  const float strength = NAMED(Norm)(registers, pull);
  const float recoil = turn->overshoot * strength - terms.inertia;
  UNROLLED for (int c = 0; c < 2 * registers; c++) pull[c] -= recoil * old[c];
  const float norm = NAMED(Norm)(registers, pull);
  if (!(norm > LEAST_NORM)) return;

  const float scale = ONE / norm;
  FLOATS squares = {0};
  UNROLLED for (int c = 0; c < registers; c++) {
    const WORDS turned = NAMED(Pack)(scale * pull[2 * c], scale * pull[2 * c + 1]);
    const FLOATS low_move = NAMED(Low)(turned) * (1 / HIGH_ONE) - old[2 * c];
    const FLOATS high_move = NAMED(High)(turned) * (1 / HIGH_ONE) - old[2 * c + 1];
    row[c] = turned;
    tally->moved[2 * c] += terms.weight * low_move;
    tally->moved[2 * c + 1] += terms.weight * high_move;
    squares += low_move * low_move + high_move * high_move;
  }
  tally->energy += strength * squares;
}

TARGET ALWAYS_INLINE void NAMED(TurnTile)(int lines, const RowTurn *turn, int64_t first, int count, TurnSums *sums) {
  const int registers = lines * REGISTERS_IN_LINE;
  NAMED(Tally) tally;
  tally.energy = (FLOATS){0};
  for (int c = 0; c < 2 * registers; c++) {
    tally.moved[c] = (FLOATS){0};
    for (int lane = 0; lane < WIDTH; lane++) tally.load[c][lane] = (float)turn->load[NAMED(NumberAt)(c, lane)];
  }
  for (int64_t i = first; i < first + count; i++) NAMED(TurnRow)(registers, turn, i, &tally);
  for (int c = 0; c < 2 * registers; c++)
    for (int lane = 0; lane < WIDTH; lane++) sums->moved[NAMED(NumberAt)(c, lane)] += tally.moved[c][lane];
  sums->energy += NAMED(Sum)(tally.energy);
}

/* With few lines to a row, known at compile time, the rows stay in registers. */
TARGET static void NAMED(Turn)(const RowTurn *turn, int64_t first, int count, TurnSums *sums) {
  if (turn->lines == 1)
    NAMED(TurnTile)(1, turn, first, count, sums);
  else if (turn->lines == 2)
    NAMED(TurnTile)(2, turn, first, count, sums);
  else if (turn->lines == 3)
    NAMED(TurnTile)(3, turn, first, count, sums);
  else if (turn->lines == 4)
    NAMED(TurnTile)(4, turn, first, count, sums);
  else
    NAMED(TurnTile)(turn->lines, turn, first, count, sums);
}

#undef TARGET
#undef WIDTH
#undef VERSION
