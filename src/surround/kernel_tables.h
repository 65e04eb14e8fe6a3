/* The kernels on a grid, as tables of weights for the 16 cells of a block. Cells count as squares.
 *
 * Level 0 weighs the cells of the 3 by 3 blocks around, and the others weigh whole blocks. Either
 * kind of item is numbered row by row. */
#ifndef BRDI_KERNEL_TABLES_H
#define BRDI_KERNEL_TABLES_H

#include "surround/blocks.h"
#include "surround/votes.h"

enum {
    BRDI_NEAR_SIDE = 3 * BRDI_BLOCK_SIDE,
    BRDI_MOST_DISTANCE2 = 20,           /* of the cells in the widest ring */
    BRDI_MOST_BLOCKS = 23 * BRDI_LANES, /* within the reach of the widest level, in whole vectors */
    BRDI_DIRECTIONS = 12,               /* of the steered kernels, over half a turn */
    /* A set of the near cells has 16 bits for each row, so that a shift moves it by one cell. */
    BRDI_ROW_BITS = 16,
    BRDI_SET_WORDS = BRDI_NEAR_SIDE * BRDI_ROW_BITS / 64
};

/* In 1 / brdi_vote_unit() of a vote, so that a kernel's sum fits. */
typedef uint16_t brdi_weights[BRDI_LANES];

typedef struct brdi_kernel_table {
    size_t reach; /* in blocks; 1 at level 0 */
    size_t item_count;
    brdi_weights *round;   /* [item][ring] */
    brdi_weights *steered; /* [direction][item] */
    /* [block] a tapered weight that leaves out the middle block, and that times x and times y. */
    int16_t moments[3][BRDI_MOST_BLOCKS];
} brdi_kernel_table;

typedef struct brdi_kernel_tables {
    brdi_kernel_table levels[BRDI_LEVELS];
    /* The sums over all items of level 0. */
    brdi_weights round_totals[BRDI_RINGS];
    brdi_weights steered_totals[BRDI_DIRECTIONS];
    float normals[BRDI_DIRECTIONS][2];
    float spacing; /* as brdi_measure_spacing() */
    /* [lane][squared distance] the near cells that are no farther from it, and their patch_reach.
     */
    uint64_t discs[BRDI_LANES][BRDI_MOST_DISTANCE2 + 1][BRDI_SET_WORDS];
    uint8_t reaches[BRDI_MOST_DISTANCE2 + 1];
    _Alignas(64) brdi_weights storage[];
} brdi_kernel_tables;

/* One block to free. `status` is sticky, as in base/memory.h. */
brdi_kernel_tables *brdi_kernel_tables_create(const brd_context *context, size_t level_count,
                                              brd_status *status);

/* How many blocks away a level's kernels end. */
size_t brdi_block_reach(size_t level);

BRDI_INLINE float brdi_vote_unit(size_t level)
{
    return 2048 / (float)brdi_item_size(level);
}

#endif
