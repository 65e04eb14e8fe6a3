/* The primitives in AVX2: a leaf is four vectors of sixteen 16-bit values.
 *
 * Packing two vectors into bytes interleaves their 128-bit halves. quantize() stores the values
 * with the opposite shuffle, so that masks come out in lane order at no cost. */
#include "graph/simd.h"

#if defined(__x86_64__)

#include <immintrin.h>

#define TARGET BRDI_TARGET_AVX2
#define TABLE brdi_simd_avx2
#define VECTOR_SIZE 32

enum { VECTORS = 4, ROWS_PER_BYTE_SUM = UINT8_MAX / 2 };

/* Eight values in 16 bits. A double too large for 32 bits converts to the lowest integer. */
TARGET BRDI_INLINE __m128i quantize_eight(const double *values, __m256d centre, __m256d scale)
{
    const __m256d first = _mm256_mul_pd(_mm256_sub_pd(_mm256_load_pd(values), centre), scale);
    const __m256d second = _mm256_mul_pd(_mm256_sub_pd(_mm256_load_pd(values + 4), centre), scale);
    return _mm_packs_epi32(_mm256_cvtpd_epi32(first), _mm256_cvtpd_epi32(second));
}

TARGET BRDI_INLINE void quantize(const double *column, double centre, double scale, int16_t *out)
{
    const __m256d centres = _mm256_set1_pd(centre);
    const __m256d scales = _mm256_set1_pd(scale);
    for (size_t vector = 0; vector < VECTORS; vector++) {
        const double *values = column + vector / 2 * 32 + vector % 2 * 8;
        _mm256_store_si256((__m256i *)out + vector,
                           _mm256_set_m128i(quantize_eight(values + 16, centres, scales),
                                            quantize_eight(values, centres, scales)));
    }
}

TARGET BRDI_INLINE __m256i load(const int16_t *columns, size_t axis, size_t vector)
{
    return _mm256_load_si256((const __m256i *)columns + axis * VECTORS + vector);
}

/* Saturating instructions are scarcer, so only sums that can overflow use them. A difference that
 * wraps round is still larger than the radius. */
TARGET BRDI_INLINE __m256i add_square(__m256i measure, size_t axis, __m256i a, __m256i b)
{
    const __m256i difference = _mm256_sub_epi16(a, b);
    const __m256i square = _mm256_mulhi_epi16(difference, difference);
    return axis == 0 ? _mm256_add_epi16(measure, square) : _mm256_adds_epi16(measure, square);
}

TARGET BRDI_INLINE uint64_t negative_bytes(__m256i first, __m256i second)
{
    return (uint32_t)_mm256_movemask_epi8(first) | (uint64_t)(uint32_t)_mm256_movemask_epi8(second)
                                                       << 32;
}

TARGET BRDI_INLINE uint64_t negative(const __m256i values[VECTORS])
{
    return negative_bytes(_mm256_packs_epi16(values[0], values[1]),
                          _mm256_packs_epi16(values[2], values[3]));
}

TARGET BRDI_INLINE uint64_t classify(const brdi_filter *filter, size_t dim, size_t lane,
                                     uint64_t *unsure)
{
    const __m256i start = _mm256_set1_epi16((int16_t)-filter->sure);
    __m256i excess[VECTORS] = {start, start, start, start};
    for (size_t axis = 0; axis < dim; axis++) {
        const __m256i own = _mm256_set1_epi32((int32_t)filter->own_twice[axis * BRDI_LEAF + lane]);
        for (size_t vector = 0; vector < VECTORS; vector++) {
            excess[vector] =
                add_square(excess[vector], axis, own, load(filter->other, axis, vector));
        }
    }
    const __m256i first = _mm256_packs_epi16(excess[0], excess[1]);
    const __m256i second = _mm256_packs_epi16(excess[2], excess[3]);
    const uint64_t sure = negative_bytes(first, second);
    /* Read without their signs, only unsure bytes are below the shell. Seldom is there any. */
    const __m256i below_shell =
        _mm256_subs_epu8(_mm256_set1_epi8((char)filter->shell), _mm256_min_epu8(first, second));
    *unsure = 0;
    if (dim > BRDI_THIN_SHELL_DIM ||
        __builtin_expect(!_mm256_testz_si256(below_shell, below_shell), 0)) {
        for (size_t vector = 0; vector < VECTORS; vector++) {
            excess[vector] = _mm256_subs_epi16(excess[vector], _mm256_set1_epi16(filter->shell));
        }
        *unsure = negative(excess) ^ sure;
    }
    return sure;
}

TARGET BRDI_INLINE uint64_t reaching(const brdi_filter *filter, size_t dim)
{
    const __m256i start = _mm256_set1_epi16((int16_t) - (filter->sure + filter->shell));
    __m256i excess[VECTORS] = {start, start, start, start};
    for (size_t axis = 0; axis < dim; axis++) {
        const __m256i low = _mm256_set1_epi16(filter->other_box[axis]);
        const __m256i high = _mm256_set1_epi16(filter->other_box[dim + axis]);
        for (size_t vector = 0; vector < VECTORS; vector++) {
            const __m256i own = load(filter->own, axis, vector);
            const __m256i nearest = _mm256_min_epi16(_mm256_max_epi16(own, low), high);
            excess[vector] = add_square(excess[vector], axis, own, nearest);
        }
    }
    return negative(excess);
}

TARGET BRDI_INLINE void measure_levels(const brdi_filter *filter, size_t dim, size_t lane,
                                       const int16_t *other, int8_t *levels)
{
    __m256i measures[VECTORS] = {0};
    for (size_t axis = 0; axis < dim; axis++) {
        const __m256i own = _mm256_set1_epi32((int32_t)filter->own_twice[axis * BRDI_LEAF + lane]);
        for (size_t vector = 0; vector < VECTORS; vector++) {
            measures[vector] = add_square(measures[vector], axis, own, load(other, axis, vector));
        }
    }
    const __m256i factor = _mm256_set1_epi16(filter->level_factor);
    for (size_t half = 0; half < 2; half++) {
        const __m256i bytes =
            _mm256_packus_epi16(_mm256_mulhi_epi16(measures[2 * half], factor),
                                _mm256_mulhi_epi16(measures[2 * half + 1], factor));
        _mm256_store_si256((__m256i *)levels + half,
                           _mm256_xor_si256(bytes, _mm256_set1_epi8(INT8_MIN)));
    }
}

TARGET BRDI_INLINE __m256i half_below(const int8_t *levels, size_t half, int8_t limit)
{
    return _mm256_cmpgt_epi8(_mm256_set1_epi8(limit),
                             _mm256_load_si256((const __m256i *)levels + half));
}

TARGET BRDI_INLINE uint64_t levels_below(const int8_t *levels, int8_t limit)
{
    return negative_bytes(half_below(levels, 0, limit), half_below(levels, 1, limit));
}

/* Sums in bytes spare the moves out of the vector unit. */
TARGET BRDI_INLINE size_t count_below(const int8_t *levels, size_t rows, int8_t limit)
{
    __m256i total = _mm256_setzero_si256();
    for (size_t first = 0; first < rows; first += ROWS_PER_BYTE_SUM) {
        __m256i sums = _mm256_setzero_si256();
        for (size_t row = first; row < brdi_min_size(rows, first + ROWS_PER_BYTE_SUM); row++) {
            sums = _mm256_sub_epi8(sums, _mm256_add_epi8(half_below(levels, 2 * row, limit),
                                                         half_below(levels, 2 * row + 1, limit)));
        }
        total = _mm256_add_epi64(total, _mm256_sad_epu8(sums, _mm256_setzero_si256()));
    }
    const __m128i two =
        _mm_add_epi64(_mm256_castsi256_si128(total), _mm256_extracti128_si256(total, 1));
    return (size_t)_mm_cvtsi128_si64(_mm_add_epi64(two, _mm_unpackhi_epi64(two, two)));
}

/* The bit counts of four masks, by a table for each half of a byte. */
TARGET BRDI_INLINE __m256i count_four(const uint64_t *masks, uint64_t members)
{
    const uint64_t halves = UINT64_C(0x0f0f0f0f0f0f0f0f);
    const __m256i table =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const __m256i four = _mm256_loadu_si256((const __m256i *)masks);
    const __m256i low = _mm256_and_si256(four, _mm256_set1_epi64x((int64_t)(members & halves)));
    const __m256i high = _mm256_and_si256(_mm256_srli_epi64(four, 4),
                                          _mm256_set1_epi64x((int64_t)(members >> 4 & halves)));
    return _mm256_sad_epu8(
        _mm256_add_epi8(_mm256_shuffle_epi8(table, low), _mm256_shuffle_epi8(table, high)),
        _mm256_setzero_si256());
}

TARGET BRDI_INLINE void count_full_link(const uint64_t *masks, uint64_t members, uint32_t *counts)
{
    for (size_t lane = 0; lane < BRDI_LEAF; lane += 8) {
        const __m256i packed = _mm256_packus_epi32(count_four(masks + lane, members),
                                                   count_four(masks + lane + 4, members));
        __m256i *eight = (__m256i *)(counts + lane);
        _mm256_storeu_si256(eight, _mm256_add_epi32(_mm256_loadu_si256(eight),
                                                    _mm256_permute4x64_epi64(packed, 0xd8)));
    }
}

TARGET BRDI_INLINE __m256d compare_four(const double *values, double limit, bool at_least)
{
    const __m256d four = _mm256_loadu_pd(values);
    return at_least ? _mm256_cmp_pd(four, _mm256_set1_pd(limit), _CMP_GE_OQ)
                    : _mm256_cmp_pd(four, _mm256_set1_pd(limit), _CMP_LE_OQ);
}

/* One 32-bit result for each value, in the order 0 1 4 5 2 3 6 7. */
TARGET BRDI_INLINE __m256i compare_eight(const double *values, double limit, bool at_least)
{
    return _mm256_castps_si256(
        _mm256_shuffle_ps(_mm256_castpd_ps(compare_four(values, limit, at_least)),
                          _mm256_castpd_ps(compare_four(values + 4, limit, at_least)), 0x88));
}

/* Packing the results into bytes spares seven of the eight moves out of the vector unit. It leaves
 * the even pairs in the low half and the odd pairs in the high half, which two shuffles undo. */
TARGET BRDI_INLINE uint64_t compare_32(const double *values, double limit, bool at_least)
{
    const __m256i first = _mm256_packs_epi32(compare_eight(values, limit, at_least),
                                             compare_eight(values + 8, limit, at_least));
    const __m256i second = _mm256_packs_epi32(compare_eight(values + 16, limit, at_least),
                                              compare_eight(values + 24, limit, at_least));
    const __m256i bytes = _mm256_permute4x64_epi64(_mm256_packs_epi16(first, second), 0xd8);
    const __m128i order = _mm_setr_epi8(0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15);
    return (uint32_t)_mm256_movemask_epi8(
        _mm256_shuffle_epi8(bytes, _mm256_broadcastsi128_si256(order)));
}

TARGET BRDI_INLINE uint64_t compare(const double *values, size_t count, double limit, bool at_least)
{
    if (count == BRDI_LEAF) {
        return compare_32(values, limit, at_least) | compare_32(values + 32, limit, at_least) << 32;
    }
    uint64_t mask = 0;
    for (size_t lane = 0; lane < count; lane += 4) {
        mask |= (uint64_t)_mm256_movemask_pd(compare_four(values + lane, limit, at_least)) << lane;
    }
    return mask;
}

#include "graph/transpose_avx2.h"

#include "graph/simd_loops.h"

#endif
