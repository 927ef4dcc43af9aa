/* One version of the sweeps. The includer defines WIDTH (floats in a register), TARGET and VERSION. */
#define VECTOR NAMED(Vector)
#define REGISTERS (WIDEST_ROW / WIDTH)
#define EACH(c) _Pragma("GCC unroll 16") for (int(c) = 0; (c) < registers; (c)++)

typedef float VECTOR __attribute__((vector_size(WIDTH * sizeof(float)), aligned(sizeof(float)), may_alias));

TARGET ALWAYS_INLINE float NAMED(Sum)(VECTOR all) {
#if WIDTH == 16
  return _mm512_reduce_add_ps(all);
#elif WIDTH == 8
  const __m128 four = _mm256_castps256_ps128(all) + _mm256_extractf128_ps(all, 1);
  const __m128 two = four + _mm_movehl_ps(four, four);
  return two[0] + two[1];
#else
  return SUM_OF_FOUR(all);
#endif
}

TARGET ALWAYS_INLINE float NAMED(Dot)(int registers, const VECTOR *x, const VECTOR *y) {
  VECTOR sum = x[0] * y[0];
  for (int c = 1; c < registers; c++) sum += x[c] * y[c];
  return NAMED(Sum)(sum);
}

/* The sum of some entries times their partners' rows. Narrow rows keep several sums going, to hide their latency. */
TARGET ALWAYS_INLINE void NAMED(Gather)(int registers, const float *rows, Couplings couplings, int64_t first,
                                        int64_t end, VECTOR *sum) {
  const int lanes = registers <= 2 ? 4 : registers <= 4 ? 2 : 1;
  VECTOR sums[PADDING][REGISTERS];
  for (int lane = 0; lane < lanes; lane++) EACH(c) sums[lane][c] = (VECTOR){0};
  for (int64_t k = first; k < end; k += lanes) {
    _Pragma("GCC unroll 4") for (int lane = 0; lane < lanes; lane++) {
      const VECTOR *row = (const VECTOR *)(rows + couplings.partners[k + lane]);
      EACH(c) sums[lane][c] += couplings.values[k + lane] * row[c];
    }
  }
  for (int half = lanes / 2; half > 0; half /= 2)
    for (int lane = 0; lane < half; lane++) EACH(c) sums[lane][c] += sums[lane + half][c];
  EACH(c) sum[c] = sums[0][c];
}

/* The gradient of the linear terms and the couplings, for the item at this place in the order. */
TARGET ALWAYS_INLINE void NAMED(Pull)(int registers, const Lagrangian *lagrangian, int32_t place, bool active,
                                      VECTOR *pull) {
  const int32_t i = lagrangian->order[place];
  const Couplings couplings = active ? lagrangian->near : lagrangian->all;
  const int64_t *offsets = couplings.offsets + (active ? place : i);
  NAMED(Gather)(registers, lagrangian->rows, couplings, offsets[0], offsets[1], pull);
  pull[0] += (VECTOR){lagrangian->terms[i].linear};
  if (active && lagrangian->active_count < lagrangian->size)
    EACH(c) pull[c] += ((const VECTOR *)lagrangian->fields)[(int64_t)place * registers + c];
}

/* The row becomes its gradient, divided by its norm or by `least` if that is more. */
TARGET ALWAYS_INLINE void NAMED(MoveRow)(int registers, const RowTerms *terms, float least, VECTOR *gradient,
                                         VECTOR *row, VECTOR forces[BANDS][REGISTERS]) {
  EACH(c) gradient[c] += terms->inertia * row[c];
  for (int band = 0; band < BANDS; band++) EACH(c) gradient[c] -= terms->band[band] * forces[band][c];
  const float norm = sqrtf(NAMED(Dot)(registers, gradient, gradient));
  if (!(norm > least_gradient) && least == 0) return;
  const float inverse = 1 / (norm > least ? norm : least);
  EACH(c) {
    const VECTOR moved = inverse * gradient[c];
    for (int band = 0; band < BANDS; band++) forces[band][c] += terms->force[band] * (moved - row[c]);
    row[c] = moved;
  }
}

TARGET ALWAYS_INLINE void NAMED(MoveRows)(int registers, Lagrangian *lagrangian, bool active,
                                          VECTOR forces[BANDS][REGISTERS]) {
  const int32_t end = active ? lagrangian->active_count : lagrangian->size;
  VECTOR gradient[REGISTERS];
  for (int band = 0; band < BANDS; band++) EACH(c) forces[band][c] = ((VECTOR *)lagrangian->forces[band])[c];
  for (int32_t place = active ? 0 : lagrangian->active_count; place < end; place++) {
    const int64_t i = lagrangian->order[place];
    NAMED(Pull)(registers, lagrangian, place, active, gradient);
    NAMED(MoveRow)(registers, &lagrangian->terms[i], 0, gradient, (VECTOR *)lagrangian->rows + i * registers, forces);
  }
}

TARGET ALWAYS_INLINE void NAMED(RenewFieldRows)(int registers, Lagrangian *lagrangian, bool move) {
  VECTOR forces[BANDS][REGISTERS], whole[REGISTERS], near[REGISTERS];
  if (move) {
    NAMED(MoveRows)(registers, lagrangian, false, forces);
    for (int band = 0; band < BANDS; band++) EACH(c)((VECTOR *)lagrangian->forces[band])[c] = forces[band][c];
  }
  for (int32_t place = 0; place < lagrangian->active_count; place++) {
    const int64_t *offsets = lagrangian->all.offsets + lagrangian->order[place];
    NAMED(Gather)(registers, lagrangian->rows, lagrangian->all, offsets[0], offsets[1], whole);
    NAMED(Gather)
    (registers, lagrangian->rows, lagrangian->near, lagrangian->near.offsets[place], lagrangian->middles[place], near);
    EACH(c)((VECTOR *)lagrangian->fields)[(int64_t)place * registers + c] = whole[c] - near[c];
  }
}

TARGET ALWAYS_INLINE void NAMED(SweepRows)(int registers, Lagrangian *lagrangian) {
  VECTOR forces[BANDS][REGISTERS], gradient[REGISTERS];
  NAMED(MoveRows)(registers, lagrangian, true, forces);
  for (int band = 0; band < BANDS; band++) {
    const RowTerms *terms = &lagrangian->slack_terms[band];
    EACH(c) gradient[c] = (VECTOR){0};
    if (terms->inertia > 0)
      NAMED(MoveRow)(registers, terms, terms->inertia, gradient, (VECTOR *)lagrangian->slacks[band], forces);
  }
  for (int band = 0; band < BANDS; band++) {
    VECTOR *multiplier = (VECTOR *)lagrangian->multipliers[band];
    EACH(c) {
      const VECTOR move = lagrangian->band_share * (forces[band][c] - multiplier[c]);
      multiplier[c] += move;
      ((VECTOR *)lagrangian->forces[band])[c] = forces[band][c] + move;
    }
  }
}

TARGET ALWAYS_INLINE void NAMED(UpdateProductRows)(int registers, Lagrangian *lagrangian) {
  const VECTOR *rows = (const VECTOR *)lagrangian->rows;
  RowTerms *row_terms = lagrangian->terms;
  for (int32_t place = 0; place < lagrangian->active_count; place++)
    row_terms[lagrangian->order[place]].linear = lagrangian->plain_linear[lagrangian->order[place]];
  /* In locals, since every store of a float could otherwise have changed them. */
  float *values = lagrangian->near.values;
  const float share = lagrangian->product_share;
  Product *product = lagrangian->products;
  ProductTerms *terms = lagrangian->product_terms;
  for (int64_t left = lagrangian->product_count; left > 0; left--, product++, terms++) {
    const int64_t i = ItemOf(product->first), j = ItemOf(product->second);
    const float sign_i = literal_signs[IsNegated(product->first)], sign_j = literal_signs[IsNegated(product->second)];
    const VECTOR *row_i = rows + i * registers, *row_j = rows + j * registers;
    const float value =
        1 + sign_i * row_i[0][0] + sign_j * row_j[0][0] + sign_i * sign_j * NAMED(Dot)(registers, row_i, row_j);
    const float wanted = product->multiplier - terms->step * value;
    const float applied = wanted > terms->lowest ? wanted : terms->lowest;
    const float on_i = sign_i * applied / 4, on_j = sign_j * applied / 4;
    product->multiplier += share * (applied - product->multiplier);
    terms->applied = applied;
    terms->value = value;
    values[terms->places[0]] = sign_j * on_i;
    values[terms->places[1]] = sign_j * on_i;
    row_terms[i].linear += on_i;
    row_terms[j].linear += on_j;
  }
}

TARGET ALWAYS_INLINE double NAMED(EvaluateRows)(int registers, const Lagrangian *lagrangian, float *along,
                                                float *norms) {
  double value = 0;
  for (int32_t place = 0; place < lagrangian->size; place++) {
    const int64_t i = lagrangian->order[place];
    const RowTerms *terms = &lagrangian->terms[i];
    const VECTOR *row = (const VECTOR *)lagrangian->rows + i * registers;
    VECTOR gradient[REGISTERS];
    NAMED(Pull)(registers, lagrangian, place, place < lagrangian->active_count, gradient);
    value += ((double)NAMED(Dot)(registers, gradient, row) + (double)terms->linear * row[0][0]) / 2;
    for (int band = 0; band < BANDS; band++)
      EACH(c) gradient[c] -= terms->band[band] * ((const VECTOR *)lagrangian->forces[band])[c];
    along[i] = NAMED(Dot)(registers, gradient, row);
    norms[i] = sqrtf(NAMED(Dot)(registers, gradient, gradient));
  }
  return value;
}

/* The first column's sums are large and nearly cancel, so they are taken in double precision. */
TARGET ALWAYS_INLINE void NAMED(ResidualRows)(int registers, const Lagrangian *lagrangian,
                                              float residuals[BANDS][WIDEST_ROW]) {
  for (int band = 0; band < BANDS; band++) {
    const float width = lagrangian->slack_terms[band].band[band];
    double first = lagrangian->offset[band] + (double)width * lagrangian->slacks[band][0];
    VECTOR sum[REGISTERS];
    EACH(c) sum[c] = width * ((const VECTOR *)lagrangian->slacks[band])[c];
    for (int32_t i = 0; i < lagrangian->size; i++) {
      const VECTOR *row = (const VECTOR *)lagrangian->rows + i * registers;
      EACH(c) sum[c] += lagrangian->terms[i].band[band] * row[c];
      first += (double)lagrangian->terms[i].band[band] * row[0][0];
    }
    EACH(c)((VECTOR *)residuals[band])[c] = sum[c];
    residuals[band][0] = (float)first;
  }
}

/* With the row's width known at compile time, it stays in registers. */
#define BY_WIDTH(pass, ...) \
  (lagrangian->width == CHUNK ? pass(CHUNK / WIDTH, __VA_ARGS__) : pass(REGISTERS, __VA_ARGS__))

TARGET static void NAMED(Sweep)(Lagrangian *lagrangian) { BY_WIDTH(NAMED(SweepRows), lagrangian); }

TARGET static void NAMED(RenewFields)(Lagrangian *lagrangian, bool move) {
  BY_WIDTH(NAMED(RenewFieldRows), lagrangian, move);
}

TARGET static void NAMED(UpdateProducts)(Lagrangian *lagrangian) { BY_WIDTH(NAMED(UpdateProductRows), lagrangian); }

TARGET static double NAMED(Evaluate)(const Lagrangian *lagrangian, float *along, float *norms) {
  return BY_WIDTH(NAMED(EvaluateRows), lagrangian, along, norms);
}

TARGET static void NAMED(Residuals)(const Lagrangian *lagrangian, float residuals[BANDS][WIDEST_ROW]) {
  BY_WIDTH(NAMED(ResidualRows), lagrangian, residuals);
}

static const SweepKernels NAMED(kernels) = {NAMED(Sweep), NAMED(RenewFields), NAMED(UpdateProducts), NAMED(Evaluate),
                                            NAMED(Residuals)};

#undef WIDTH
#undef TARGET
#undef VERSION
