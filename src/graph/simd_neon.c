/* The primitives in NEON: a leaf is eight vectors of eight 16-bit values, in lane order. */
#include "graph/simd.h"

#if defined(__AARCH64EL__)

#include <arm_neon.h>

#define TARGET
#define TABLE brdi_simd_neon
#define VECTOR_SIZE 16

enum { VECTORS = 8 };

BRDI_INLINE int32x2_t quantize_two(const double *values, double centre, double scale)
{
    const float64x2_t offsets = vsubq_f64(vld1q_f64(values), vdupq_n_f64(centre));
    return vqmovn_s64(vcvtnq_s64_f64(vmulq_n_f64(offsets, scale)));
}

BRDI_INLINE void quantize(const double *column, double centre, double scale, int16_t *out)
{
    for (size_t lane = 0; lane < BRDI_LEAF; lane += 4) {
        const int32x4_t four = vcombine_s32(quantize_two(column + lane, centre, scale),
                                            quantize_two(column + lane + 2, centre, scale));
        vst1_s16(out + lane, vqmovn_s32(four));
    }
}

/* The multiplication doubles its result, so the sum takes half of it. */
BRDI_INLINE int16x8_t add_square(int16x8_t measure, int16x8_t a, int16x8_t b)
{
    const int16x8_t difference = vqsubq_s16(a, b);
    return vqaddq_s16(measure, vshrq_n_s16(vqdmulhq_s16(difference, difference), 1));
}

/* NEON has no mask instruction: each lane keeps its own bit, and pairwise sums gather them. */
BRDI_INLINE uint64_t gather_bits(uint8x16_t flags[VECTORS / 2])
{
    const uint8x16_t bits = vreinterpretq_u8_u64(vdupq_n_u64(UINT64_C(0x8040201008040201)));
    for (size_t pair = 0; pair < VECTORS / 2; pair++) {
        flags[pair] = vandq_u8(flags[pair], bits);
    }
    const uint8x16_t nibbles =
        vpaddq_u8(vpaddq_u8(flags[0], flags[1]), vpaddq_u8(flags[2], flags[3]));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(nibbles, nibbles)), 0);
}

BRDI_INLINE uint64_t below(const int16x8_t measures[VECTORS], int32_t limit)
{
    const int16x8_t limits = vdupq_n_s16((int16_t)limit);
    uint8x16_t flags[VECTORS / 2];
    for (size_t pair = 0; pair < VECTORS / 2; pair++) {
        const uint8x16_t first = vreinterpretq_u8_u16(vcltq_s16(measures[2 * pair], limits));
        const uint8x16_t second = vreinterpretq_u8_u16(vcltq_s16(measures[2 * pair + 1], limits));
        flags[pair] = vuzp1q_u8(first, second);
    }
    return gather_bits(flags);
}

/* Adds to `measures`. */
BRDI_INLINE void measure(const brdi_filter *filter, size_t dim, size_t lane, const int16_t *other,
                         int16x8_t measures[VECTORS])
{
    for (size_t axis = 0; axis < dim; axis++) {
        const int16x8_t own = vdupq_n_s16(filter->own[axis * BRDI_LEAF + lane]);
        for (size_t vector = 0; vector < VECTORS; vector++) {
            const int16x8_t others = vld1q_s16(other + axis * BRDI_LEAF + vector * 8);
            measures[vector] = add_square(measures[vector], own, others);
        }
    }
}

BRDI_INLINE uint64_t classify(const brdi_filter *filter, size_t dim, size_t lane, uint64_t *unsure)
{
    int16x8_t measures[VECTORS] = {0};
    measure(filter, dim, lane, filter->other, measures);
    const uint64_t sure = below(measures, filter->sure);
    *unsure = below(measures, filter->sure + filter->shell) ^ sure;
    return sure;
}

BRDI_INLINE uint64_t reaching(const brdi_filter *filter, size_t dim)
{
    int16x8_t measures[VECTORS] = {0};
    for (size_t axis = 0; axis < dim; axis++) {
        const int16x8_t low = vdupq_n_s16(filter->other_box[axis]);
        const int16x8_t high = vdupq_n_s16(filter->other_box[dim + axis]);
        for (size_t vector = 0; vector < VECTORS; vector++) {
            const int16x8_t own = vld1q_s16(filter->own + axis * BRDI_LEAF + vector * 8);
            measures[vector] =
                add_square(measures[vector], own, vminq_s16(vmaxq_s16(own, low), high));
        }
    }
    return below(measures, filter->sure + filter->shell);
}

BRDI_INLINE void measure_levels(const brdi_filter *filter, size_t dim, size_t lane,
                                const int16_t *other, int8_t *levels)
{
    int16x8_t measures[VECTORS] = {0};
    measure(filter, dim, lane, other, measures);
    for (size_t vector = 0; vector < VECTORS; vector++) {
        const int16x8_t wide =
            vshrq_n_s16(vqdmulhq_n_s16(measures[vector], filter->level_factor), 1);
        vst1_s8(levels + vector * 8, vqmovn_s16(vsubq_s16(wide, vdupq_n_s16(128))));
    }
}

BRDI_INLINE uint64_t levels_below(const int8_t *levels, int8_t limit)
{
    uint8x16_t flags[VECTORS / 2];
    for (size_t pair = 0; pair < VECTORS / 2; pair++) {
        flags[pair] = vcltq_s8(vld1q_s8(levels + pair * 16), vdupq_n_s8(limit));
    }
    return gather_bits(flags);
}

BRDI_INLINE size_t count_below(const int8_t *levels, size_t rows, int8_t limit)
{
    size_t count = 0;
    for (size_t row = 0; row < rows; row++) {
        uint8x16_t sums = vdupq_n_u8(0);
        for (size_t lane = 0; lane < BRDI_LEAF; lane += 16) {
            sums = vsubq_u8(sums,
                            vcltq_s8(vld1q_s8(levels + row * BRDI_LEAF + lane), vdupq_n_s8(limit)));
        }
        count += vaddvq_u8(sums);
    }
    return count;
}

BRDI_INLINE void count_full_link(const uint64_t *masks, uint64_t members, uint32_t *restrict counts)
{
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        counts[lane] += brdi_popcount(masks[lane] & members);
    }
}

BRDI_INLINE uint64_t compare(const double *values, size_t count, double limit, bool at_least)
{
    uint64x2_t bits = {1, 2};
    uint64x2_t mask = vdupq_n_u64(0);
    for (size_t lane = 0; lane < count; lane += 2) {
        const float64x2_t two = vld1q_f64(values + lane);
        const uint64x2_t passed =
            at_least ? vcgeq_f64(two, vdupq_n_f64(limit)) : vcleq_f64(two, vdupq_n_f64(limit));
        mask = vorrq_u64(mask, vandq_u64(passed, bits));
        bits = vshlq_n_u64(bits, 2);
    }
    return vaddvq_u64(mask);
}

#include "graph/transpose_portable.h"

#include "graph/simd_loops.h"

#endif
