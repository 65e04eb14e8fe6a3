#include "surround/blocks.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"
#include "surround/feature_plan.h"

enum { SIDE = BRDI_BLOCK_SIDE, CELLS_PER_CHUNK = 1 << 16 };

static size_t blocks_for(size_t cells)
{
    return (cells + SIDE - 1) / SIDE;
}

/* Lines of votes count from the top of the margin. */
static brd_status copy_votes(void *user, size_t begin, size_t end, size_t worker)
{
    (void)worker;
    const brdi_blocks *blocks = user;
    const brdi_grid *grid = &blocks->readings->cloud->grid;
    for (size_t line = begin; line < end; line++) {
        uint16_t *votes = blocks->votes + line * blocks->stride;
        for (size_t x = 0; x < blocks->stride; x++) {
            votes[x] = BRDI_NO_VOTE;
        }
        const size_t row = line - SIDE - blocks->top; /* wraps round above the grid */
        if (row >= grid->rows) {
            continue;
        }
        const int16_t *classes = blocks->readings->classes + row * grid->columns;
        const uint8_t *roles = blocks->readings->roles + row * grid->columns;
        votes += SIDE + blocks->left;
#pragma omp simd
        for (size_t x = 0; x < grid->columns; x++) {
            const uint16_t vote = (uint16_t)classes[x];
            votes[x] = (roles[x] & BRDI_VOTES) != 0 ? vote : BRDI_NO_VOTE;
        }
    }
    return BRD_OK;
}

/* Writes a tally for each class in the block, and returns how many. */
static size_t tally_block(const brdi_blocks *blocks, size_t row, size_t column,
                          brdi_block_tally *tallies)
{
    uint16_t votes[BRDI_LANES];
    for (size_t y = 0; y < SIDE; y++) {
        memcpy(votes + y * SIDE, brdi_block_votes(blocks, row, column) + y * blocks->stride,
               SIDE * sizeof *votes);
    }
    size_t found = 0;
    for (uint32_t left = UINT16_MAX; left != 0;) {
        const uint16_t vote = votes[__builtin_ctz(left)];
        uint16_t same = 0;
        uint16_t count = 0;
#pragma omp simd reduction(| : same) reduction(+ : count)
        for (size_t lane = 0; lane < BRDI_LANES; lane++) {
            same |= (uint16_t)(brdi_lane_bits[lane] & -(votes[lane] == vote));
            count = (uint16_t)(count + (votes[lane] == vote));
        }
        left &= ~(uint32_t)same;
        tallies[found] = (brdi_block_tally){(uint8_t)vote, (uint8_t)count, (uint8_t)column};
        found += vote != BRDI_NO_VOTE;
    }
    return found;
}

static brd_status tally_rows(void *user, size_t begin, size_t end, size_t worker)
{
    (void)worker;
    const brdi_blocks *blocks = user;
    for (size_t row = begin; row < end; row++) {
        uint32_t *first = blocks->first_tally + row * (blocks->columns + 1);
        first[0] = 0;
        for (size_t column = 0; column < blocks->columns; column++) {
            const size_t found =
                tally_block(blocks, row, column, brdi_block_tallies(blocks, row, column));
            first[column + 1] = first[column] + (uint32_t)found;
        }
    }
    return BRD_OK;
}

brd_status brdi_blocks_init(const brd_context *context, const brdi_readings *readings,
                            brdi_blocks *blocks)
{
    *blocks = (brdi_blocks){.readings = readings,
                            .top = (size_t)(readings->origin_row % SIDE),
                            .left = (size_t)(readings->origin_column % SIDE)};
    blocks->rows = blocks_for(blocks->top + readings->cloud->grid.rows);
    blocks->columns = blocks_for(blocks->left + readings->cloud->grid.columns);
    blocks->stride = (blocks->columns + 3) * SIDE;
    const size_t lines = (blocks->rows + 2) * SIDE;
    brd_status status = BRD_OK;
    blocks->votes = brdi_alloc(context, lines, blocks->stride * sizeof *blocks->votes, &status);
    blocks->first_tally =
        brdi_alloc(context, blocks->rows, (blocks->columns + 1) * sizeof(uint32_t), &status);
    blocks->tallies = brdi_alloc(context, blocks->rows * blocks->columns,
                                 BRDI_LANES * sizeof *blocks->tallies, &status);
    BRDI_TRY(status);
    const size_t grain = CELLS_PER_CHUNK / blocks->stride + 1;
    BRDI_TRY(brdi_parallel_for(context, NULL, lines, grain, copy_votes, blocks));
    return brdi_parallel_for(context, NULL, blocks->rows, blocks_for(grain), tally_rows, blocks);
}

void brdi_blocks_clear(brdi_blocks *blocks)
{
    brdi_free(blocks->votes);
    brdi_free(blocks->first_tally);
    brdi_free(blocks->tallies);
}

uint32_t brdi_block_cells(const brdi_blocks *blocks, size_t block, uint32_t *points)
{
    const uint32_t rows = (uint32_t)blocks->readings->cloud->grid.rows;
    const uint32_t columns = (uint32_t)blocks->readings->cloud->grid.columns;
    /* Cells before the grid wrap round to beyond it. */
    const uint32_t top = (uint32_t)(block / blocks->columns * SIDE - blocks->top);
    const uint32_t left = (uint32_t)(block % blocks->columns * SIDE - blocks->left);
    uint32_t lanes = 0;
    for (uint32_t lane = 0; lane < BRDI_LANES; lane++) {
        const uint32_t row = top + lane / SIDE;
        const uint32_t column = left + lane % SIDE;
        points[lane] = row * columns + column;
        lanes |= (uint32_t)((row < rows) & (column < columns)) << lane;
    }
    return lanes;
}

int16_t brdi_uniform_class(const brdi_blocks *blocks, size_t block, size_t reach)
{
    const size_t row = (uint32_t)block / (uint32_t)blocks->columns;
    const size_t column = block - row * blocks->columns;
    if (row < reach || column < reach || row + reach >= blocks->rows ||
        column + reach >= blocks->columns) {
        return BRDI_NO_READING;
    }
    const size_t side = 2 * reach + 1;
    const uint16_t vote = *brdi_block_votes(blocks, row, column);
    for (size_t y = row - reach; y <= row + reach; y++) {
        const brdi_block_tally *tallies = brdi_block_tallies(blocks, y, column - reach);
        bool uniform = tallies + side == brdi_block_tallies(blocks, y, column + reach + 1);
        for (size_t x = 0; uniform && x < side; x++) {
            uniform = tallies[x].class_index == vote && tallies[x].count == BRDI_LANES;
        }
        if (!uniform) {
            return BRDI_NO_READING;
        }
    }
    return (int16_t)vote;
}
