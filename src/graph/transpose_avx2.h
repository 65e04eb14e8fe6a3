/* The primitives that read a matrix of 64 by 64 bits by its columns, in AVX2.
 *
 * Only whole bytes are moved: byte b of row r goes to place 64 b + r. A column is then one bit of
 * 64 bytes in a run, and costs nothing unless it is read. */

#include "cloud/cloud.h"

#include <immintrin.h>

enum { ROW_BYTES = sizeof(uint64_t) };

/* Three perfect shuffles transpose the 8 by 8 words in each half of the vectors. */
BRDI_TARGET_AVX2 BRDI_INLINE void shuffle_words(__m256i vectors[ROW_BYTES])
{
    __m256i old[ROW_BYTES];
    for (size_t index = 0; index < ROW_BYTES; index++) {
        old[index] = vectors[index];
    }
    for (size_t index = 0; index < ROW_BYTES / 2; index++) {
        vectors[2 * index] = _mm256_unpacklo_epi16(old[index], old[index + ROW_BYTES / 2]);
        vectors[2 * index + 1] = _mm256_unpackhi_epi16(old[index], old[index + ROW_BYTES / 2]);
    }
}

BRDI_TARGET_AVX2 BRDI_INLINE void transpose(uint64_t *restrict rows, uint64_t *restrict columns)
{
    /* Makes 16-bit words of the like bytes of two rows. */
    const __m256i interleave = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15));
    __m256i zero = _mm256_setzero_si256();
    __asm__("" : "+x"(zero)); /* or gcc makes the stores of it one slow `rep stos` */
    for (size_t half = 0; half < 2; half++) {
        __m128i *pairs = (__m128i *)(rows + 32 * half);
        __m256i vectors[ROW_BYTES];
        for (size_t pair = 0; pair < ROW_BYTES; pair++) {
            vectors[pair] = _mm256_shuffle_epi8(
                _mm256_loadu2_m128i(pairs + ROW_BYTES + pair, pairs + pair), interleave);
        }
        shuffle_words(vectors);
        shuffle_words(vectors);
        shuffle_words(vectors);
        for (size_t byte = 0; byte < ROW_BYTES; byte++) {
            _mm256_store_si256((__m256i *)columns + 2 * byte + half, vectors[byte]);
            _mm256_store_si256((__m256i *)pairs + byte, zero);
        }
    }
}

BRDI_TARGET_AVX2 BRDI_INLINE uint64_t column_at(const uint64_t *columns, size_t bit)
{
    const __m256i *bytes = (const __m256i *)columns + bit / 8 * 2;
    const __m128i to_sign = _mm_cvtsi32_si128((int)(7 - bit % 8));
    const uint32_t low = (uint32_t)_mm256_movemask_epi8(_mm256_sll_epi16(bytes[0], to_sign));
    const uint32_t high = (uint32_t)_mm256_movemask_epi8(_mm256_sll_epi16(bytes[1], to_sign));
    return (uint64_t)high << 32 | low;
}
