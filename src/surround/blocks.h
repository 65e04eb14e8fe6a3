/* A grid's voters in blocks of 4 by 4 cells, which are aligned to the whole map. A block is a
 * group, row by row, and also what the wide kernels count. */
#ifndef BRDI_BLOCKS_H
#define BRDI_BLOCKS_H

#include "surround/lanes.h"
#include "surround/readings.h"

enum { BRDI_BLOCK_SIDE = 4, BRDI_NO_VOTE = BRD_MAX_CLASSES };

_Static_assert(BRDI_BLOCK_SIDE *BRDI_BLOCK_SIDE == BRDI_LANES, "a block's cells fill the lanes");

/* How many of a block's voters read one class. */
typedef struct brdi_block_tally {
    uint8_t class_index;
    uint8_t count;
    uint8_t column; /* the block's, modulo 256 */
} brdi_block_tally;

typedef struct brdi_blocks {
    const brdi_readings *readings;
    size_t rows;
    size_t columns;
    size_t top; /* the cells of the first block that lie before the grid's first */
    size_t left;
    size_t stride;
    uint16_t
        *votes; /* each cell's class or BRDI_NO_VOTE, with a margin of 1 block, 2 at the right */
    uint32_t *first_tally;     /* [row][column, and the end], counted from the row's first */
    brdi_block_tally *tallies; /* each row of blocks has room for one a cell */
} brdi_blocks;

/* Clear the blocks after a failure too. */
brd_status brdi_blocks_init(const brd_context *context, const brdi_readings *readings,
                            brdi_blocks *blocks);
void brdi_blocks_clear(brdi_blocks *blocks);

/* As brdi_group_points(). */
uint32_t brdi_block_cells(const brdi_blocks *blocks, size_t block, uint32_t *points);

/* The class that every cell votes for in the blocks within `reach`, or else BRDI_NO_READING. */
int16_t brdi_uniform_class(const brdi_blocks *blocks, size_t block, size_t reach);

/* The vote of a block's first cell. */
BRDI_INLINE uint16_t *brdi_block_votes(const brdi_blocks *blocks, size_t row, size_t column)
{
    return blocks->votes + ((row + 1) * blocks->stride + column + 1) * BRDI_BLOCK_SIDE;
}

/* A block's tallies end where those of the next column begin. */
BRDI_INLINE brdi_block_tally *brdi_block_tallies(const brdi_blocks *blocks, size_t row,
                                                 size_t column)
{
    BRDI_ASSERT(row < blocks->rows && column <= blocks->columns);
    return blocks->tallies + row * blocks->columns * BRDI_LANES +
           blocks->first_tally[row * (blocks->columns + 1) + column];
}

#endif
