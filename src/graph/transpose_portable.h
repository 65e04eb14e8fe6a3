/* The primitives that read a matrix of 64 by 64 bits by its columns, in plain C. */

#include "cloud/cloud.h"

/* Within each square of 2 `width` rows and bits, exchanges the two blocks off the diagonal. */
BRDI_INLINE void exchange_blocks(uint64_t *rows, size_t width)
{
    const uint64_t low_halves = UINT64_MAX / (brdi_bit(width) + 1);
    for (size_t square = 0; square < BRDI_LEAF; square += 2 * width) {
        for (size_t row = square; row < square + width; row++) {
            const uint64_t differing = (rows[row] >> width ^ rows[row + width]) & low_halves;
            rows[row] ^= differing << width;
            rows[row + width] ^= differing;
        }
    }
}

BRDI_INLINE void transpose(uint64_t *restrict rows, uint64_t *restrict columns)
{
    memcpy(columns, rows, BRDI_LEAF * sizeof *rows);
    memset(rows, 0, BRDI_LEAF * sizeof *rows);
#pragma GCC unroll 6
    for (size_t width = BRDI_LEAF / 2; width > 0; width /= 2) {
        exchange_blocks(columns, width);
    }
}

BRDI_INLINE uint64_t column_at(const uint64_t *columns, size_t bit)
{
    return columns[bit];
}
