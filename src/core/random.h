/* SplitMix64 streams, keyed by what they are for, so that no draw depends on the number of processes. */
#ifndef SQK_CORE_RANDOM_H
#define SQK_CORE_RANDOM_H

#include <math.h>
#include <stdint.h>

typedef struct {
  uint64_t state;
} Random;

/* SplitMix64's increment: 2^64 divided by the golden ratio. */
#define GOLDEN_GAMMA 0x9e3779b97f4a7c15ULL

static inline uint64_t Scramble(uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9ULL;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebULL;
  return bits ^ (bits >> 31);
}

static inline uint64_t HashPair(uint64_t first, uint64_t second) {
  return Scramble(Scramble(first + GOLDEN_GAMMA) ^ second);
}

static inline uint64_t BitsOf(double value) {
  const union {
    double value;
    uint64_t bits;
  } both = {value};
  return both.bits;
}

static inline Random RandomStream(uint64_t seed, uint64_t key) { return (Random){HashPair(seed, key)}; }

static inline uint64_t RandomBits(Random *random) {
  random->state += GOLDEN_GAMMA;
  return Scramble(random->state);
}

/* In (0, 1). */
static inline double RandomUniform(Random *random) { return ((double)(RandomBits(random) >> 12) + 0.5) * 0x1p-52; }

/* In [0, count), for a count below 2^32. */
static inline int64_t RandomBelow(Random *random, int64_t count) {
  return (int64_t)(((RandomBits(random) >> 32) * (uint64_t)count) >> 32);
}

static inline double RandomNormal(Random *random) {
  const double radius = sqrt(-2 * log(RandomUniform(random)));
  return radius * cos(2 * M_PI * RandomUniform(random));
}

/* Mean 0 and variance 1, bell-shaped, and ten times cheaper than RandomNormal: a sum of four uniform draws. */
static inline double RandomBell(Random *random) {
  const uint64_t bits = RandomBits(random);
  const uint64_t sum = (bits & 0xffff) + (bits >> 16 & 0xffff) + (bits >> 32 & 0xffff) + (bits >> 48);
  const double mean = 4 * (0xffff / 2.0);
  const double inverse_deviation = 1.7320508075688772 / 65536; /* sqrt(3) / 2^16 */
  return ((double)sum - mean) * inverse_deviation;
}

#endif
