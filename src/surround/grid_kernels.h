/* Weighs the voters around each cell of a block with the tables. */
#ifndef BRDI_GRID_KERNELS_H
#define BRDI_GRID_KERNELS_H

#include "surround/kernel_tables.h"

/* The bits of a set's word that are cells. */
#define BRDI_NEAR_ROWS (UINT64_C(0x0001000100010001) * ((1U << BRDI_NEAR_SIDE) - 1))

/* One thread's work space. Start from all zeros. */
typedef struct brdi_grid_workspace {
    brdi_votes votes;
    /* [row][block] the votes in the blocks within a level's reach. All zeros between levels. */
    int16_t counts[BRDI_OTHER_ROW + 1][BRDI_MOST_BLOCKS];
    /* After level 0, the votes of the near cells. The end of each row is spare. */
    uint16_t near[BRDI_NEAR_SIDE * BRDI_ROW_BITS];
} brdi_grid_workspace;

/* One level of one block. */
typedef struct brdi_grid_level {
    const brdi_feature_plan *plan;
    const brdi_blocks *blocks;
    const brdi_kernel_tables *tables;
    size_t block;
    size_t level;
} brdi_grid_level;

/* A block's levels come in order. */
void brdi_measure_grid_level(brdi_cpu cpu, const brdi_grid_level *job, brdi_grid_workspace *work,
                             brdi_features *features);

/* The set of the near cells that have a vote. A multiplication gathers the lowest bits of 8 bytes.
 */
BRDI_INLINE void brdi_near_cells_with(const brdi_grid_workspace *work, uint16_t vote, uint64_t *set)
{
    enum { CELLS = BRDI_NEAR_SIDE * BRDI_ROW_BITS };
    uint8_t same[CELLS];
#pragma omp simd
    for (size_t cell = 0; cell < CELLS; cell++) {
        same[cell] = work->near[cell] == vote;
    }
    for (size_t word = 0; word < BRDI_SET_WORDS; word++) {
        uint64_t bits = 0;
#pragma GCC unroll 8
        for (size_t byte = 0; byte < 8; byte++) {
            uint64_t eight = 0;
            memcpy(&eight, same + 64 * word + 8 * byte, sizeof eight);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
            eight = __builtin_bswap64(eight);
#endif
            bits |= (eight * UINT64_C(0x0102040810204080) >> 56) << 8 * byte;
        }
        set[word] = bits & BRDI_NEAR_ROWS;
    }
}

#endif
