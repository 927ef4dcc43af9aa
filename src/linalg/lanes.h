/* Rows of a block as short vectors, for passes that are written once and compiled for each kind of processor. */
#ifndef SQK_LINALG_LANES_H
#define SQK_LINALG_LANES_H

#include <stdbool.h>
#include <stdint.h>

#include "core/options.h"

/* Every row is padded with zeros to a multiple of this many numbers. */
enum { LANES = 8 };
/* Rows that a pass handles at a time: few enough to stay in cache, and for their sum to be accurate in float. */
enum { TILE = 128 };

typedef double Lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double)), may_alias));
typedef float FloatLanes __attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float)), may_alias));

/* Half of a chunk. Without AVX-512, GCC keeps Lanes on the stack and moves them piecemeal, which makes a pass that does
 * much arithmetic on them several times slower. */
enum { QUAD = 4, QUADS_IN_CHUNK = LANES / QUAD, MAX_QUADS = MAX_RANK / QUAD };
typedef double Quad __attribute__((vector_size(QUAD * sizeof(double)), aligned(sizeof(double)), may_alias));
typedef float FloatQuad __attribute__((vector_size(QUAD * sizeof(float)), aligned(sizeof(float)), may_alias));

/* One row: an r-vector. */
typedef union {
  Quad quad[MAX_QUADS];
  double at[MAX_RANK];
} Row;

/* The loader picks the function's best version for the processor. */
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12
#define FOR_EACH_PROCESSOR __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define FOR_EACH_PROCESSOR
#endif

/* For templates that are included once for each instruction set, and put their VERSION into each name. */
#define WITH_AVX2 __attribute__((target("avx2,fma")))
#define WITH_AVX512 __attribute__((target("avx512f,avx512vl,avx2,fma")))
#define PASTE(name, version) name##version
#define EXPAND(name, version) PASTE(name, version)
#define NAMED(name) EXPAND(name, VERSION)

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* Runs an ALWAYS_INLINE pass whose first parameter is the quads in a row. Small ranks are the common case, and with
 * one chunk known at compile time the rows stay in registers. */
#define WITH_QUADS(quads, pass, ...) \
  ((quads) == QUADS_IN_CHUNK ? pass(QUADS_IN_CHUNK, __VA_ARGS__) : pass((quads), __VA_ARGS__))

/* GCC has this from version 12 on. Without it, the same additions are written lane by lane, in the same order. */
#ifdef __has_builtin
#if __has_builtin(__builtin_shufflevector)
#define HAVE_SHUFFLE_VECTOR
#endif
#endif
#define SUM_OF_FOUR(v) (((v)[0] + (v)[2]) + ((v)[1] + (v)[3]))
#define SUM_OF_EIGHT(v) ((((v)[0] + (v)[4]) + ((v)[2] + (v)[6])) + (((v)[1] + (v)[5]) + ((v)[3] + (v)[7])))

/* Macros, because the way that a function takes a vector differs between processors. */
#ifdef HAVE_SHUFFLE_VECTOR
#define SUM_LANES(lanes)                                                                                   \
  __extension__({                                                                                          \
    const Lanes all_ = (lanes);                                                                            \
    const __auto_type half_ =                                                                              \
        __builtin_shufflevector(all_, all_, 0, 1, 2, 3) + __builtin_shufflevector(all_, all_, 4, 5, 6, 7); \
    const __auto_type pair_ =                                                                              \
        __builtin_shufflevector(half_, half_, 0, 1) + __builtin_shufflevector(half_, half_, 2, 3);         \
    pair_[0] + pair_[1];                                                                                   \
  })
#else
#define SUM_LANES(lanes)        \
  __extension__({               \
    const Lanes all_ = (lanes); \
    SUM_OF_EIGHT(all_);         \
  })
#endif
#define LOAD_CHUNK(data, single, index) \
  ((single) ? __builtin_convertvector(((const FloatLanes *)(data))[index], Lanes) : ((const Lanes *)(data))[index])
#define SUM_QUAD(quad)         \
  __extension__({              \
    const Quad four_ = (quad); \
    SUM_OF_FOUR(four_);        \
  })
#define LOAD_QUAD(data, single, index) \
  ((single) ? __builtin_convertvector(((const FloatQuad *)(data))[index], Quad) : ((const Quad *)(data))[index])
#define STORE_QUAD(data, single, index, quad)                                                   \
  ((single) ? (void)(((FloatQuad *)(data))[index] = __builtin_convertvector((quad), FloatQuad)) \
            : (void)(((Quad *)(data))[index] = (quad)))
/* Quad c of e1 = (1, 0, 0, ...). A table spares the passes a branch. */
static const Row first_axis = {.at = {1}};
#define E1_QUAD(c) (first_axis.quad[c])

static inline int StrideOfRank(int rank) { return (rank + LANES - 1) / LANES * LANES; }
static inline int TileRows(int64_t first, int64_t rows) { return rows - first < TILE ? (int)(rows - first) : TILE; }

#endif
