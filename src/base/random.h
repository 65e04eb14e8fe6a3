/* Random numbers from Philox4x32-10, a counter-based generator.
 *
 * A draw is a pure function of (seed, purpose, round, item), so it does not depend on which thread
 * asks, or when. */
#ifndef BRDI_RANDOM_H
#define BRDI_RANDOM_H

#include <Random123/philox.h>
#include <stdint.h>

/* Keeps the uses of one seed apart. Released results depend on these numbers. */
typedef enum brdi_purpose {
    BRDI_RANDOM_ORDER = 1,
    BRDI_RANDOM_PICK = 2,
    BRDI_RANDOM_RULE = 3,
    BRDI_RANDOM_DIRECTIONS = 4,
    BRDI_RANDOM_POINTS = 5,
    BRDI_RANDOM_SEPARATOR = 6,
    BRDI_RANDOM_FLIPS = 7,
    BRDI_RANDOM_POCKETS = 8,
    BRDI_RANDOM_LEARNER = 9,
    BRDI_RANDOM_DENOISER = 10,
    BRDI_RANDOM_REVIEWER = 11,
    BRDI_RANDOM_AUDIT = 12
} brdi_purpose;

typedef struct brdi_draw {
    uint64_t first;
    uint64_t second;
} brdi_draw;

/* 128 random bits. The purpose takes the top byte of the round, so rounds count modulo 2^56. */
static inline brdi_draw brdi_random(uint64_t seed, brdi_purpose purpose, uint64_t round,
                                    uint64_t item)
{
    const uint32_t round_high = ((uint32_t)(round >> 32) & 0xffffffU) | (uint32_t)purpose << 24;
    const philox4x32_key_t key = {{(uint32_t)seed, (uint32_t)(seed >> 32)}};
    const philox4x32_ctr_t counter = {
        {(uint32_t)item, (uint32_t)(item >> 32), (uint32_t)round, round_high}};
    const philox4x32_ctr_t words = philox4x32(counter, key);
    const brdi_draw draw = {(uint64_t)words.v[1] << 32 | words.v[0],
                            (uint64_t)words.v[3] << 32 | words.v[2]};
    return draw;
}

/* Uniform in [0, 1). */
static inline double brdi_random_unit(uint64_t bits)
{
    return (double)(bits >> 11) * 0x1p-53;
}

/* Uniform below `bound`, as floor(bits * bound / 2^64); the bias is under 2^-32. */
static inline uint32_t brdi_random_below(uint64_t bits, uint32_t bound)
{
    const uint64_t carry = ((bits & UINT32_MAX) * bound) >> 32;
    return (uint32_t)(((bits >> 32) * bound + carry) >> 32);
}

/* A standard normal value. */
double brdi_random_normal(brdi_draw draw);

#endif
