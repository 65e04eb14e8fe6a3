/* Weighs the voters around each cell of a block with the tables. */
#ifndef BRDI_GRID_KERNELS_H
#define BRDI_GRID_KERNELS_H

#include "surround/kernel_tables.h"

/* One thread's work space. */
typedef struct brdi_grid_workspace {
    brdi_votes votes;
    brdi_weights sums[BRDI_OTHER_ROW + 2][BRDI_RINGS + 1]; /* the last row is for no vote */
    /* After level 0, the votes of the near cells. The end of each row is spare. */
    uint16_t near[BRDI_NEAR_SIDE][BRDI_ROW_BITS];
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

/* A bit for each cell of a row of the near cells that has a vote. */
BRDI_INLINE uint16_t brdi_near_cells_with(const brdi_grid_workspace *work, size_t row,
                                          uint16_t vote)
{
    _Static_assert((int)BRDI_ROW_BITS == BRDI_LANES, "a row of cells fills the lanes");
    uint16_t bits = 0;
#pragma omp simd reduction(| : bits)
    for (size_t x = 0; x < BRDI_ROW_BITS; x++) {
        bits |= (uint16_t)(brdi_lane_bits[x] & -(work->near[row][x] == vote));
    }
    return bits & ((1U << BRDI_NEAR_SIDE) - 1);
}

#endif
