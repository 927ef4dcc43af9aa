/* Rows of a block as short vectors, for passes that are written once and compiled for each kind of processor. */
#ifndef SQK_LINALG_LANES_H
#define SQK_LINALG_LANES_H

#include <stdbool.h>
#include <stdint.h>

#include "core/options.h"

/* Every row is padded with zeros to a multiple of this many numbers. */
enum { LANES = 8, MAX_CHUNKS = MAX_RANK / LANES };
/* Rows that a pass handles at a time: few enough to stay in cache, and for their sum to be accurate in float. */
enum { TILE = 128 };

typedef double Lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double)), may_alias));
typedef float FloatLanes __attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float)), may_alias));

/* One row: an r-vector. */
typedef union {
  Lanes chunk[MAX_CHUNKS];
  double at[MAX_RANK];
} Row;

/* The loader picks the function's best version for the processor. */
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12
#define FOR_EACH_PROCESSOR __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define FOR_EACH_PROCESSOR
#endif

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* Runs an ALWAYS_INLINE pass whose first parameter is the chunks in a row. Small ranks are the common case, and with
 * one chunk known at compile time the rows stay in registers. */
#define WITH_CHUNKS(chunks, pass, ...) ((chunks) == 1 ? pass(1, __VA_ARGS__) : pass((chunks), __VA_ARGS__))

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
#define STORE_CHUNK(data, single, index, lanes)                                                    \
  ((single) ? (void)(((FloatLanes *)(data))[index] = __builtin_convertvector((lanes), FloatLanes)) \
            : (void)(((Lanes *)(data))[index] = (lanes)))
/* Chunk c of e1 = (1, 0, 0, ...). From a table: a choice between vectors wider than a register is made lane by lane. */
static const Row first_axis = {.at = {1}};
#define E1_CHUNK(c) (first_axis.chunk[c])

static inline int StrideOfRank(int rank) { return (rank + LANES - 1) / LANES * LANES; }
static inline int TileRows(int64_t first, int64_t rows) { return rows - first < TILE ? (int)(rows - first) : TILE; }

#endif
