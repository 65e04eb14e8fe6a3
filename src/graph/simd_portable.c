/* The primitives in plain C, in loops that a compiler can vectorise for any machine. */
#include "base/numbers.h"
#include "graph/simd.h"

#define TARGET
#define TABLE brdi_simd_portable
#define VECTOR_SIZE 16

BRDI_INLINE void quantize(const double *column, double centre, double scale, int16_t *out)
{
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        const double offset = (column[lane] - centre) * scale + 32768.5;
        out[lane] = (int16_t)((int32_t)brdi_min(brdi_max(offset, 0), UINT16_MAX) - 32768);
    }
}

BRDI_INLINE int16_t larger(int16_t a, int16_t b)
{
    return (int16_t)(a > b ? a : b);
}

BRDI_INLINE int16_t smaller(int16_t a, int16_t b)
{
    return (int16_t)(a < b ? a : b);
}

/* Adds one axis to a measure. The sum is capped above any limit, so that it cannot overflow. */
BRDI_INLINE int16_t add_square(int16_t measure, int16_t a, int16_t b)
{
    const uint16_t distance = (uint16_t)(larger(a, b) - smaller(a, b));
    const uint16_t square = (uint16_t)((uint32_t)distance * distance >> 16);
    const uint16_t capped = square < 0x3fff ? square : 0x3fff;
    return smaller((int16_t)(measure + capped), 0x3fff);
}

BRDI_INLINE uint64_t below(const int16_t measures[BRDI_LEAF], int16_t limit)
{
    uint8_t flags[BRDI_LEAF];
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        flags[lane] = measures[lane] < limit;
    }
    return brdi_pack_flags(flags);
}

/* Adds to `measures`. */
BRDI_INLINE void measure(const brdi_filter *filter, size_t dim, size_t lane, const int16_t *others,
                         int16_t measures[BRDI_LEAF])
{
    for (size_t axis = 0; axis < dim; axis++) {
        const int16_t own = filter->own[axis * BRDI_LEAF + lane];
        for (size_t other = 0; other < BRDI_LEAF; other++) {
            measures[other] = add_square(measures[other], own, others[axis * BRDI_LEAF + other]);
        }
    }
}

BRDI_INLINE uint64_t classify(const brdi_filter *filter, size_t dim, size_t lane, uint64_t *unsure)
{
    int16_t measures[BRDI_LEAF] = {0};
    measure(filter, dim, lane, filter->other, measures);
    const uint64_t sure = below(measures, filter->sure);
    *unsure = below(measures, (int16_t)(filter->sure + filter->shell)) ^ sure;
    return sure;
}

BRDI_INLINE uint64_t reaching(const brdi_filter *filter, size_t dim)
{
    int16_t measures[BRDI_LEAF] = {0};
    for (size_t axis = 0; axis < dim; axis++) {
        const int16_t low = filter->other_box[axis];
        const int16_t high = filter->other_box[dim + axis];
        const int16_t *own = filter->own + axis * BRDI_LEAF;
        for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
            measures[lane] =
                add_square(measures[lane], own[lane], smaller(larger(own[lane], low), high));
        }
    }
    return below(measures, (int16_t)(filter->sure + filter->shell));
}

BRDI_INLINE void measure_levels(const brdi_filter *filter, size_t dim, size_t lane,
                                const int16_t *others, int8_t *levels)
{
    int16_t measures[BRDI_LEAF] = {0};
    measure(filter, dim, lane, others, measures);
    const int16_t factor = filter->level_factor;
    for (size_t other = 0; other < BRDI_LEAF; other++) {
        levels[other] =
            (int8_t)(smaller((int16_t)(measures[other] * factor >> 16), UINT8_MAX) - 128);
    }
}

BRDI_INLINE uint64_t levels_below(const int8_t *levels, int8_t limit)
{
    uint8_t flags[BRDI_LEAF];
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        flags[lane] = levels[lane] < limit;
    }
    return brdi_pack_flags(flags);
}

BRDI_INLINE size_t count_below(const int8_t *levels, size_t rows, int8_t limit)
{
    size_t count = 0;
    for (size_t row = 0; row < rows; row++) {
        uint8_t in_row = 0;
        for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
            in_row = (uint8_t)(in_row + (levels[row * BRDI_LEAF + lane] < limit));
        }
        count += in_row;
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
    uint64_t mask = 0;
    for (size_t lane = count; lane-- > 0;) {
        mask = 2 * mask + (at_least ? values[lane] >= limit : values[lane] <= limit);
    }
    return mask;
}

#include "graph/transpose_portable.h"

#include "graph/simd_loops.h"
