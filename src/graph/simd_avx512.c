/* The primitives in AVX-512: a leaf is two vectors of thirty-two 16-bit values, in lane order. */
#include "graph/simd.h"

#if defined(__x86_64__)

#include <immintrin.h>

#define TARGET BRDI_TARGET_AVX512
#define TABLE brdi_simd_avx512
#define VECTOR_SIZE 32

/* A double too large for 32 bits converts to the lowest integer. */
TARGET BRDI_INLINE __m256i quantize_eight(const double *values, double centre, double scale)
{
    const __m512d offsets = _mm512_sub_pd(_mm512_load_pd(values), _mm512_set1_pd(centre));
    return _mm512_cvtpd_epi32(_mm512_mul_pd(offsets, _mm512_set1_pd(scale)));
}

TARGET BRDI_INLINE __m256i quantize_sixteen(const double *values, double centre, double scale)
{
    const __m512i first = _mm512_castsi256_si512(quantize_eight(values, centre, scale));
    return _mm512_cvtsepi32_epi16(
        _mm512_inserti64x4(first, quantize_eight(values + 8, centre, scale), 1));
}

TARGET BRDI_INLINE void quantize(const double *column, double centre, double scale, int16_t *out)
{
    for (size_t lane = 0; lane < BRDI_LEAF; lane += 32) {
        const __m512i first =
            _mm512_castsi256_si512(quantize_sixteen(column + lane, centre, scale));
        const __m256i second = quantize_sixteen(column + lane + 16, centre, scale);
        _mm512_store_si512(out + lane, _mm512_inserti64x4(first, second, 1));
    }
}

TARGET BRDI_INLINE __m512i load(const int16_t *columns, size_t axis, size_t half)
{
    return _mm512_load_si512(columns + axis * BRDI_LEAF + half * 32);
}

TARGET BRDI_INLINE __m512i add_square(__m512i measure, size_t axis, __m512i a, __m512i b)
{
    const __m512i difference = _mm512_subs_epi16(a, b);
    const __m512i square = _mm512_mulhi_epi16(difference, difference);
    return axis == 0 ? square : _mm512_adds_epi16(measure, square);
}

TARGET BRDI_INLINE uint64_t below(const __m512i measures[2], int32_t limit)
{
    const __m512i limits = _mm512_set1_epi16((int16_t)limit);
    return _cvtmask64_u64(_mm512_kunpackd(_mm512_cmplt_epi16_mask(measures[1], limits),
                                          _mm512_cmplt_epi16_mask(measures[0], limits)));
}

TARGET BRDI_INLINE void measure(const brdi_filter *filter, size_t dim, size_t lane,
                                const int16_t *other, __m512i measures[2])
{
    measures[0] = measures[1] = _mm512_setzero_si512();
    for (size_t axis = 0; axis < dim; axis++) {
        const __m512i own = _mm512_set1_epi32((int32_t)filter->own_twice[axis * BRDI_LEAF + lane]);
        for (size_t half = 0; half < 2; half++) {
            measures[half] = add_square(measures[half], axis, own, load(other, axis, half));
        }
    }
}

TARGET BRDI_INLINE uint64_t classify(const brdi_filter *filter, size_t dim, size_t lane,
                                     uint64_t *unsure)
{
    __m512i measures[2];
    measure(filter, dim, lane, filter->other, measures);
    const uint64_t sure = below(measures, filter->sure);
    *unsure = below(measures, filter->sure + filter->shell) ^ sure;
    return sure;
}

TARGET BRDI_INLINE uint64_t reaching(const brdi_filter *filter, size_t dim)
{
    __m512i measures[2] = {_mm512_setzero_si512(), _mm512_setzero_si512()};
    for (size_t axis = 0; axis < dim; axis++) {
        const __m512i low = _mm512_set1_epi16(filter->other_box[axis]);
        const __m512i high = _mm512_set1_epi16(filter->other_box[dim + axis]);
        for (size_t half = 0; half < 2; half++) {
            const __m512i own = load(filter->own, axis, half);
            const __m512i nearest = _mm512_min_epi16(_mm512_max_epi16(own, low), high);
            measures[half] = add_square(measures[half], axis, own, nearest);
        }
    }
    return below(measures, filter->sure + filter->shell);
}

TARGET BRDI_INLINE void measure_levels(const brdi_filter *filter, size_t dim, size_t lane,
                                       const int16_t *other, int8_t *levels)
{
    __m512i measures[2];
    measure(filter, dim, lane, other, measures);
    for (size_t half = 0; half < 2; half++) {
        const __m512i wide =
            _mm512_mulhi_epi16(measures[half], _mm512_set1_epi16(filter->level_factor));
        measures[half] = _mm512_sub_epi16(wide, _mm512_set1_epi16(128));
    }
    /* Packing interleaves the two in blocks of eight. */
    _mm512_store_si512(levels,
                       _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7),
                                                _mm512_packs_epi16(measures[0], measures[1])));
}

TARGET BRDI_INLINE uint64_t levels_below(const int8_t *levels, int8_t limit)
{
    return _cvtmask64_u64(
        _mm512_cmplt_epi8_mask(_mm512_load_si512(levels), _mm512_set1_epi8(limit)));
}

TARGET BRDI_INLINE size_t count_below(const int8_t *levels, size_t rows, int8_t limit)
{
    size_t count = 0;
    for (size_t row = 0; row < rows; row++) {
        count += brdi_popcount(levels_below(levels + row * BRDI_LEAF, limit));
    }
    return count;
}

TARGET BRDI_INLINE void count_full_link(const uint64_t *masks, uint64_t members,
                                        uint32_t *restrict counts)
{
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        counts[lane] += brdi_popcount(masks[lane] & members);
    }
}

TARGET BRDI_INLINE uint64_t compare(const double *values, size_t count, double limit, bool at_least)
{
    const __m512d limits = _mm512_set1_pd(limit);
    uint64_t mask = 0;
    for (size_t lane = 0; lane < count; lane += 8) {
        const __m512d eight = _mm512_loadu_pd(values + lane);
        const __mmask8 passed = at_least ? _mm512_cmp_pd_mask(eight, limits, _CMP_GE_OQ)
                                         : _mm512_cmp_pd_mask(eight, limits, _CMP_LE_OQ);
        mask |= (uint64_t)passed << lane;
    }
    return mask;
}

#include "graph/transpose_avx2.h"

#include "graph/simd_loops.h"

#endif
