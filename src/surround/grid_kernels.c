/* Sums are of 16-bit integers, so that a block's 16 cells take one instruction. */
#include "surround/grid_kernels.h"

enum { SIDE = BRDI_BLOCK_SIDE, SILENT_ROW = BRDI_OTHER_ROW + 1 };

/* The blocks within `reach` of one. */
typedef struct block_range {
    size_t row;
    size_t column;
    size_t reach;
    size_t top; /* the part that exists, without its ends */
    size_t bottom;
    size_t left;
    size_t right;
} block_range;

BRDI_INLINE block_range range_of(const brdi_grid_level *job)
{
    const uint32_t columns = (uint32_t)job->blocks->columns;
    const size_t row = (uint32_t)job->block / columns;
    const size_t column = (uint32_t)job->block % columns;
    const size_t reach = job->level == 0 ? 1 : job->tables->levels[job->level].side / 2;
    return (block_range){row,
                         column,
                         reach,
                         row - brdi_min_size(row, reach),
                         brdi_min_size(row + reach + 1, job->blocks->rows),
                         column - brdi_min_size(column, reach),
                         brdi_min_size(column + reach + 1, columns)};
}

/* Runs `statement` for each `tally` in the range, whose block is `x` and `y` from its corner. */
#define FOR_EACH_TALLY(blocks, range, statement)                                                   \
    for (size_t row_ = (range).top; row_ < (range).bottom; row_++) {                               \
        const size_t y = row_ + (range).reach - (range).row;                                       \
        const brdi_block_tally *end_ = brdi_block_tallies(blocks, row_, (range).right);            \
        const brdi_block_tally *tally = brdi_block_tallies(blocks, row_, (range).left);            \
        for (; tally < end_; tally++) {                                                            \
            const size_t x = (uint8_t)(tally->column + (range).reach - (range).column);            \
            statement;                                                                             \
        }                                                                                          \
    }

/* A class's votes around a block, and their first moments. */
typedef struct moments {
    _Alignas(16) int32_t mass;
    int32_t x;
    int32_t y;
    int32_t spare;
} moments;

BRDI_INLINE void add_moments(moments *sum, int32_t count, size_t x, size_t y, size_t reach)
{
    const int32_t dx = (int32_t)x - (int32_t)reach;
    const int32_t dy = (int32_t)y - (int32_t)reach;
    const int32_t room = (int32_t)((reach + 1) * (reach + 1)) - dx * dx - dy * dy;
    /* The middle block is left out, so that no cell's reading steers its own kernel. */
    const int32_t mass = count * (room > 0 && (dx | dy) != 0 ? room : 0);
    sum->mass += mass;
    sum->x += mass * dx;
    sum->y += mass * dy;
}

/* The direction along which the classes' shares change most: that of the structure tensor. */
BRDI_INLINE size_t find_normal(const brdi_grid_level *job, const block_range *range,
                               const brdi_votes *votes, size_t rows)
{
    moments sums[BRDI_OTHER_ROW + 1] = {{0}};
    FOR_EACH_TALLY(
        job->blocks, *range,
        add_moments(&sums[votes->row_of[tally->class_index]], tally->count, x, y, range->reach))
    moments all = sums[BRDI_OTHER_ROW];
    for (size_t row = 0; row < rows; row++) {
        all = (moments){all.mass + sums[row].mass, all.x + sums[row].x, all.y + sums[row].y, 0};
    }
    float xx = 0;
    float xy = 0;
    float yy = 0;
    for (size_t row = 0; row < rows; row++) {
        const float share = (float)sums[row].mass / (float)(all.mass + 1);
        const float x = (float)sums[row].x - share * (float)all.x;
        const float y = (float)sums[row].y - share * (float)all.y;
        xx += x * x;
        xy += x * y;
        yy += y * y;
    }
    size_t best = 0;
    float steepest = 0;
    for (size_t direction = 0; direction < BRDI_DIRECTIONS; direction++) {
        const float *normal = job->tables->normals[direction];
        const float slope2 =
            normal[0] * (normal[0] * xx + 2 * normal[1] * xy) + normal[1] * normal[1] * yy;
        best = slope2 > steepest ? direction : best;
        steepest = slope2 > steepest ? slope2 : steepest;
    }
    return best;
}

BRDI_INLINE void add_weights(uint16_t *restrict sum, const uint16_t *restrict weights,
                             uint16_t count)
{
    BRDI_EACH_LANE (lane) {
        sum[lane] = (uint16_t)(sum[lane] + weights[lane] * count);
    }
}

/* Adds `count` votes, modulo 2^16, at an item to each of a row's kernels. */
BRDI_INLINE void cast_votes(const brdi_kernel_table *table, brdi_weights *steered, size_t rings,
                            size_t item, uint16_t count, brdi_weights *sums)
{
    BRDI_ASSERT(item < table->side * table->side);
    for (size_t ring = 0; ring < rings; ring++) {
        add_weights(sums[ring], table->round[item * rings + ring], count);
    }
    add_weights(sums[rings], steered[item], count);
}

BRDI_INLINE size_t row_of_vote(const brdi_grid_workspace *work, uint16_t vote)
{
    return vote == BRDI_NO_VOTE ? SILENT_ROW : work->votes.row_of[vote];
}

/* Copies the near cells, chooses the rows, and returns the commonest vote. */
BRDI_INLINE uint16_t gather_near(const brdi_grid_level *job, const block_range *range,
                                 brdi_grid_workspace *work, brdi_features *features)
{
    const brdi_blocks *blocks = job->blocks;
    const uint16_t *corner =
        brdi_block_votes(blocks, range->row, range->column) - SIDE * (blocks->stride + 1);
    memset(work->near, 0, sizeof work->near);
    for (size_t y = 0; y < BRDI_NEAR_SIDE; y++) {
        memcpy(work->near[y], corner + y * blocks->stride, BRDI_NEAR_SIDE * sizeof *corner);
    }
    uint16_t counts[BRD_MAX_CLASSES];
    memset(counts, 0, job->plan->class_count * sizeof *counts);
    uint16_t leader = BRDI_NO_VOTE;
    uint16_t most = 0;
    for (size_t row = range->top; row < range->bottom; row++) {
        const brdi_block_tally *end = brdi_block_tallies(blocks, row, range->right);
        for (const brdi_block_tally *tally = brdi_block_tallies(blocks, row, range->left);
             tally < end; tally++) {
            const uint16_t count = counts[tally->class_index] += tally->count;
            leader = count > most ? tally->class_index : leader;
            most = count > most ? count : most;
        }
    }
    brdi_choose_rows(job->plan, counts, &work->votes, features);
    return leader;
}

/* The leader is not counted, but gets what the other cells leave of each kernel. */
BRDI_INLINE void sum_near(const brdi_grid_level *job, uint16_t leader, size_t direction,
                          brdi_grid_workspace *work)
{
    const brdi_kernel_table *table = &job->tables->levels[0];
    brdi_weights *steered = table->steered + direction * BRDI_NEAR_SIDE * BRDI_NEAR_SIDE;
    brdi_weights taken[BRDI_RINGS + 1] = {{0}};
    uint64_t others[BRDI_SET_WORDS] = {0};
    for (size_t y = 0; y < BRDI_NEAR_SIDE; y++) {
        const uint64_t bits = brdi_near_cells_with(work, y, leader) ^ brdi_low_bits(BRDI_NEAR_SIDE);
        others[y * BRDI_ROW_BITS / 64] |= bits << y * BRDI_ROW_BITS % 64;
    }
    for (size_t word = 0; word < BRDI_SET_WORDS; word++) {
        while (others[word] != 0) {
            const size_t bit = word * 64 + brdi_take_bit(&others[word]);
            const size_t y = bit / BRDI_ROW_BITS;
            const size_t x = bit % BRDI_ROW_BITS;
            const size_t item = y * BRDI_NEAR_SIDE + x;
            cast_votes(table, steered, BRDI_RINGS, item, 1,
                       work->sums[row_of_vote(work, work->near[y][x])]);
            cast_votes(table, steered, BRDI_RINGS, item, 1, taken);
        }
    }
    brdi_weights *sums = work->sums[row_of_vote(work, leader)];
    for (size_t kernel = 0; kernel <= BRDI_RINGS; kernel++) {
        const uint16_t *total = kernel < BRDI_RINGS ? job->tables->round_totals[kernel]
                                                    : job->tables->steered_totals[direction];
        add_weights(sums[kernel], total, 1);
        add_weights(sums[kernel], taken[kernel], UINT16_MAX);
    }
}

/* Counts whole blocks, and then takes each cell's own vote back. */
BRDI_INLINE void sum_far(const brdi_grid_level *job, const block_range *range, size_t direction,
                         brdi_grid_workspace *work)
{
    const brdi_kernel_table table = job->tables->levels[job->level];
    const size_t items = table.side * table.side;
    brdi_weights *steered = table.steered + direction * items;
    FOR_EACH_TALLY(job->blocks, *range,
                   cast_votes(&table, steered, BRDI_CELL_RINGS, y * table.side + x, tally->count,
                              work->sums[work->votes.row_of[tally->class_index]]))
    uint16_t own[BRDI_LANES];
    for (size_t y = 0; y < SIDE; y++) {
        memcpy(own + y * SIDE, &work->near[SIDE + y][SIDE], SIDE * sizeof *own);
    }
    const brdi_block_tally *end = brdi_block_tallies(job->blocks, range->row, range->column + 1);
    for (const brdi_block_tally *tally = brdi_block_tallies(job->blocks, range->row, range->column);
         tally < end; tally++) {
        const uint16_t vote = tally->class_index;
        for (size_t kernel = 0; kernel <= BRDI_CELL_RINGS; kernel++) {
            const uint16_t *weights = kernel < BRDI_CELL_RINGS
                                          ? table.round[items / 2 * BRDI_CELL_RINGS + kernel]
                                          : steered[items / 2];
            uint16_t *sum = work->sums[work->votes.row_of[vote]][kernel];
            BRDI_EACH_LANE (lane) {
                sum[lane] = (uint16_t)(sum[lane] - (weights[lane] & -(own[lane] == vote)));
            }
        }
    }
}

BRDI_INLINE void record_shares(const brdi_grid_level *job, size_t kernels,
                               brdi_grid_workspace *work, brdi_features *features)
{
    const float per_unit = 1 / brdi_vote_unit(job->level);
    for (size_t i = 0; i <= features->row_count; i++) {
        const size_t row = i < features->row_count ? i : BRDI_OTHER_ROW;
        for (size_t kernel = 0; kernel < kernels; kernel++) {
            BRDI_EACH_LANE (lane) {
                work->votes.sums[row][kernel][lane] =
                    (float)work->sums[row][kernel][lane] * per_unit;
            }
        }
    }
    brdi_record_shares(job->plan, &work->votes, job->level, kernels, features);
}

BRDI_INLINE void measure_grid_level(const brdi_grid_level *job, brdi_grid_workspace *work,
                                    brdi_features *features)
{
    const block_range range = range_of(job);
    const uint16_t leader = job->level == 0 ? gather_near(job, &range, work, features) : 0;
    const size_t direction = find_normal(job, &range, &work->votes, features->row_count);
    memset(work->sums, 0, features->row_count * sizeof *work->sums);
    memset(work->sums[BRDI_OTHER_ROW], 0, 2 * sizeof *work->sums);
    if (job->level == 0) {
        sum_near(job, leader, direction, work);
        record_shares(job, BRDI_RINGS + 1, work, features);
    } else {
        sum_far(job, &range, direction, work);
        record_shares(job, BRDI_CELL_RINGS + 1, work, features);
    }
}

BRDI_FOR_EACH_CPU(brdi_measure_grid_level, measure_grid_level,
                  (const brdi_grid_level *job, brdi_grid_workspace *work, brdi_features *features),
                  (job, work, features))
