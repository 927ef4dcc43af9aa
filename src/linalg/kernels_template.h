/* One version of the kernels. The includer defines REAL, WIDTH (numbers in a register), TARGET and VERSION. */
#define VECTOR NAMED(Vector)
#define UNROLLED _Pragma("GCC unroll 8")

typedef REAL VECTOR __attribute__((vector_size(WIDTH * sizeof(REAL)), aligned(sizeof(REAL)), may_alias));

TARGET ALWAYS_INLINE REAL NAMED(Sum)(VECTOR all) {
#if WIDTH == 2
  return all[0] + all[1];
#elif defined(HAVE_SHUFFLE_VECTOR)
#if WIDTH == 8
  const __auto_type four =
      __builtin_shufflevector(all, all, 0, 1, 2, 3) + __builtin_shufflevector(all, all, 4, 5, 6, 7);
#else
  const VECTOR four = all;
#endif
  const __auto_type two = __builtin_shufflevector(four, four, 0, 1) + __builtin_shufflevector(four, four, 2, 3);
  return two[0] + two[1];
#elif WIDTH == 8
  return SUM_OF_EIGHT(all);
#else
  return SUM_OF_FOUR(all);
#endif
}

/* Adds one entry's share to `sum`, which the caller keeps in `registers` registers. */
TARGET ALWAYS_INLINE void NAMED(AddEntry)(int registers, bool prefetch, const int32_t *column, REAL value,
                                          int64_t stride, const REAL *x, VECTOR *sum) {
  if (prefetch) {
    const int bytes = registers * (int)sizeof(VECTOR);
    const char *ahead = (const char *)(x + column[LOOKAHEAD / (registers > 4 ? 2 : 1)] * stride);
    UNROLLED for (int byte = 0; byte < bytes; byte += 64) __builtin_prefetch(ahead + byte);
  }
  const VECTOR *row = (const VECTOR *)(x + *column * stride);
  UNROLLED for (int c = 0; c < registers; c++) sum[c] += value * row[c];
}

/* A narrow row would wait on one chain of additions, so it takes four entries at a time, into sums of their own. */
TARGET ALWAYS_INLINE void NAMED(MultiplyPanel)(int registers, bool prefetch, const SparseRows *matrix, int64_t first,
                                               int count, int64_t stride, const REAL *x, REAL *y) {
  const int32_t *columns = matrix->columns;
  const REAL *values = matrix->values;
  const REAL scale = (REAL)matrix->scale;
  for (int64_t i = first; i < first + count; i++) {
    VECTOR sum[4][8];
    UNROLLED for (int c = 0; c < registers; c++) { UNROLLED for (int j = 0; j < 4; j++) sum[j][c] = (VECTOR){0}; }
    int64_t k = matrix->offsets[i];
    const int64_t end = matrix->offsets[i + 1];
    if (registers <= 2 && !prefetch) {
      for (; k + 4 <= end; k += 4)
        UNROLLED for (int j = 0; j < 4; j++)
            NAMED(AddEntry)(registers, false, columns + k + j, values[k + j], stride, x, sum[j]);
      UNROLLED for (int c = 0; c < registers; c++) sum[0][c] = (sum[0][c] + sum[1][c]) + (sum[2][c] + sum[3][c]);
    }
    for (; k < end; k++) NAMED(AddEntry)(registers, prefetch, columns + k, values[k], stride, x, sum[0]);
    UNROLLED for (int c = 0; c < registers; c++)((VECTOR *)(y + i * stride))[c] = scale * sum[0][c];
  }
}

/* Wide rows go in panels of eight registers. */
TARGET static void NAMED(Multiply)(const SparseRows *matrix, int64_t first, int count, int stride, const void *x,
                                   void *y) {
  if (stride == WIDTH && !matrix->prefetch) {
    NAMED(MultiplyPanel)(1, false, matrix, first, count, WIDTH, x, y);
    return;
  }
  for (int start = 0; start < stride; start += 8 * WIDTH) {
    const REAL *from = (const REAL *)x + start;
    REAL *to = (REAL *)y + start;
#define PANEL(registers)                                                            \
  if (matrix->prefetch)                                                             \
    NAMED(MultiplyPanel)(registers, true, matrix, first, count, stride, from, to);  \
  else                                                                              \
    NAMED(MultiplyPanel)(registers, false, matrix, first, count, stride, from, to); \
  break
    /* clang-format off */
    switch ((stride - start) / WIDTH) {
      case 1: PANEL(1);
      case 2: PANEL(2);
      case 3: PANEL(3);
      case 4: PANEL(4);
      case 5: PANEL(5);
      case 6: PANEL(6);
      case 7: PANEL(7);
      default: PANEL(8);
    }
      /* clang-format on */
#undef PANEL
  }
}

TARGET ALWAYS_INLINE void NAMED(AddVector)(int registers, const VECTOR *part, int which, double *sums) {
  double *sum = sums + SUM_VECTORS + (int64_t)which * registers * WIDTH;
  for (int c = 0; c < registers; c++) {
    const VECTOR lanes = part[c];
    for (int k = 0; k < WIDTH; k++) sum[c * WIDTH + k] += lanes[k];
  }
}

TARGET ALWAYS_INLINE void NAMED(CurveRows)(int registers, const InnerBlocks *blocks, int64_t first, int count,
                                           double *sums) {
  const REAL *scalars = (const REAL *)blocks->scalars + first * ROW_SCALARS;
  const VECTOR *u = (const VECTOR *)blocks->unit + first * registers;
  const VECTOR *d = (const VECTOR *)blocks->d + first * registers;
  VECTOR *h = (VECTOR *)blocks->h + first * registers;
  VECTOR dh = {0};
  VECTOR hh = {0};
  VECTOR ah[MAX_RANK / WIDTH], row[MAX_RANK / WIDTH];
  for (int c = 0; c < registers; c++) ah[c] = (VECTOR){0};
  for (int i = 0; i < count; i++) {
    const REAL curvature = scalars[ROW_CURVATURE];
    const REAL inverse = scalars[ROW_INVERSE_METRIC];
    const REAL weight = scalars[ROW_WEIGHT] * inverse;
    VECTOR along = {0};
    VECTOR row_dh = {0};
    VECTOR row_hh = {0};
    for (int c = 0; c < registers; c++) {
      row[c] = curvature * d[c] - h[c];
      along += row[c] * u[c];
    }
    const REAL normal = NAMED(Sum)(along);
    for (int c = 0; c < registers; c++) {
      const VECTOR tangent = row[c] - normal * u[c];
      row_dh += tangent * d[c];
      row_hh += tangent * tangent;
      ah[c] += weight * tangent;
      h[c] = tangent;
    }
    dh += row_dh;
    hh += inverse * row_hh;
    scalars += ROW_SCALARS;
    u += registers;
    d += registers;
    h += registers;
  }
  sums[SUM_DH] += NAMED(Sum)(dh);
  sums[SUM_HH_OVER_P] += NAMED(Sum)(hh);
  NAMED(AddVector)(registers, ah, VECTOR_AH_OVER_P, sums);
}

TARGET ALWAYS_INLINE void NAMED(AdvanceRows)(int registers, const InnerBlocks *blocks, const InnerMove *move,
                                             int64_t first, int count, double *sums) {
  const REAL *scalars = (const REAL *)blocks->scalars + first * ROW_SCALARS;
  const REAL alpha = (REAL)move->alpha;
  const REAL beta = (REAL)move->beta;
  const VECTOR *u = blocks->unit;
  const VECTOR *h = blocks->h;
  VECTOR *z = blocks->z;
  VECTOR *d = blocks->d;
  VECTOR *step = blocks->step;
  VECTOR zz = {0};
  VECTOR az[MAX_RANK / WIDTH], ad[MAX_RANK / WIDTH], zeta[MAX_RANK / WIDTH];
  for (int c = 0; c < registers; c++) {
    ad[c] = (VECTOR){0};
    az[c] = (VECTOR){0};
    VECTOR lanes = {0};
    for (int k = 0; k < WIDTH; k++) lanes[k] = (REAL)move->zeta[c * WIDTH + k];
    zeta[c] = lanes;
  }
  for (int64_t at = first * registers; at < (first + count) * registers; at += registers) {
    const REAL weight = scalars[ROW_WEIGHT];
    const REAL metric = scalars[ROW_METRIC];
    const REAL length = alpha * scalars[ROW_INVERSE_METRIC];
    VECTOR along = {0};
    VECTOR row_zz = {0};
    for (int c = 0; c < registers; c++) along += zeta[c] * u[at + c];
    const REAL normal = NAMED(Sum)(along);
    for (int c = 0; c < registers; c++) {
      const VECTOR old_d = d[at + c];
      const VECTOR new_z = z[at + c] - length * (h[at + c] - weight * (zeta[c] - normal * u[at + c]));
      const VECTOR new_d = new_z + beta * old_d;
      step[at + c] += alpha * old_d;
      z[at + c] = new_z;
      d[at + c] = new_d;
      row_zz += new_z * new_z;
      az[c] += weight * new_z;
      ad[c] += weight * new_d;
    }
    zz += metric * row_zz;
    scalars += ROW_SCALARS;
  }
  sums[SUM_ZZ_TIMES_P] += NAMED(Sum)(zz);
  NAMED(AddVector)(registers, az, VECTOR_AZ, sums);
  NAMED(AddVector)(registers, ad, VECTOR_AD, sums);
}

/* With few registers to a row, known at compile time, the sums stay in registers too. */
#define WITH_REGISTERS(pass, ...)                \
  switch (blocks->stride / WIDTH) {              \
    case 1:                                      \
      pass(1, __VA_ARGS__);                      \
      break;                                     \
    case 2:                                      \
      pass(2, __VA_ARGS__);                      \
      break;                                     \
    case 3:                                      \
      pass(3, __VA_ARGS__);                      \
      break;                                     \
    case 4:                                      \
      pass(4, __VA_ARGS__);                      \
      break;                                     \
    default:                                     \
      pass(blocks->stride / WIDTH, __VA_ARGS__); \
  }

TARGET static void NAMED(Curve)(const InnerBlocks *blocks, int64_t first, int count,
                                double *sums){WITH_REGISTERS(NAMED(CurveRows), blocks, first, count, sums)}

TARGET static void NAMED(Advance)(const InnerBlocks *blocks, const InnerMove *move, int64_t first, int count,
                                  double *sums){WITH_REGISTERS(NAMED(AdvanceRows), blocks, move, first, count, sums)}

/* Three registers across, and as many rows as leave registers to spare. */
TARGET static void NAMED(SubtractCross)(int64_t depth, const void *left, const void *right, void *square) {
  enum { HEIGHT = sizeof(VECTOR) == 64 ? 8 : 4, ACROSS = 3, ROW = STRIP / WIDTH };
  for (int top = 0; top < STRIP; top += HEIGHT) {
    for (int first = 0; first < ROW; first += ACROSS) {
      VECTOR sum[HEIGHT][ACROSS] = {0};
      const REAL *column = (const REAL *)left + top;
      const VECTOR *row = (const VECTOR *)right + first;
      for (int64_t k = 0; k < depth; k++) {
        UNROLLED for (int i = 0; i < HEIGHT; i++) UNROLLED for (int c = 0; c < ACROSS; c++) sum[i][c] +=
            column[i] * row[c];
        column += STRIP;
        row += ROW;
      }
      UNROLLED for (int i = 0; i < HEIGHT; i++)
          UNROLLED for (int c = 0; c < ACROSS; c++)((VECTOR *)square)[(top + i) * ROW + first + c] -= sum[i][c];
    }
  }
}

static const Kernels NAMED(kernels) = {.multiply = NAMED(Multiply),
                                       .curve = NAMED(Curve),
                                       .advance = NAMED(Advance),
                                       .subtract_cross = NAMED(SubtractCross)};

#undef REAL
#undef WIDTH
#undef VERSION
