/* Sums are of 16-bit integers, so that a block's 16 cells take one instruction. */
#include "surround/grid_kernels.h"

enum { SIDE = BRDI_BLOCK_SIDE };

/* One level of one block, as it is being measured. */
typedef struct level_pass {
    const brdi_grid_level *job;
    const brdi_kernel_table *table;
    brdi_grid_workspace *work;
    brdi_features *features;
    size_t row; /* of the block */
    size_t column;
    size_t reach;
    uint32_t present; /* a bit for each row of classes that has a vote within reach */
    brdi_weights *steered;
} level_pass;

/* The blocks within reach, rounded up to whole vectors. */
BRDI_INLINE size_t padded_blocks(const level_pass *p)
{
    return ((2 * p->reach + 1) * (2 * p->reach + 1) + BRDI_LANES - 1) / BRDI_LANES * BRDI_LANES;
}

/* The tallies within reach in the row of blocks that is `y` from the first within reach. */
BRDI_INLINE const brdi_block_tally *tallies_in(const level_pass *p, size_t y,
                                               const brdi_block_tally **end)
{
    const brdi_blocks *blocks = p->job->blocks;
    const size_t row = p->row + y - p->reach; /* wraps round above the grid */
    if (row >= blocks->rows) {
        return *end = blocks->tallies;
    }
    *end =
        brdi_block_tallies(blocks, row, brdi_min_size(p->column + p->reach + 1, blocks->columns));
    return brdi_block_tallies(blocks, row, p->column - brdi_min_size(p->column, p->reach));
}

BRDI_INLINE void choose_rows(const level_pass *p)
{
    const brdi_feature_plan *plan = p->job->plan;
    uint16_t counts[BRD_MAX_CLASSES];
    memset(counts, 0, plan->class_count * sizeof *counts);
    for (size_t y = 0; plan->common_count < plan->class_count && y <= 2 * p->reach; y++) {
        const brdi_block_tally *end = NULL;
        for (const brdi_block_tally *tally = tallies_in(p, y, &end); tally < end; tally++) {
            counts[tally->class_index] += tally->count;
        }
    }
    brdi_choose_rows(plan, counts, &p->work->votes, p->features);
}

/* Spreads the tallies into the work space's counts. */
BRDI_INLINE void count_blocks(level_pass *p)
{
    const size_t side = 2 * p->reach + 1;
    const size_t shift = p->reach - p->column;
    uint32_t present = 0;
    for (size_t y = 0; y < side; y++) {
        const brdi_block_tally *end = NULL;
        for (const brdi_block_tally *tally = tallies_in(p, y, &end); tally < end; tally++) {
            const size_t row = p->work->votes.row_of[tally->class_index];
            int16_t *count = &p->work->counts[row][y * side + (uint8_t)(tally->column + shift)];
            *count = (int16_t)(*count + tally->count);
            present |= 1U << row;
        }
    }
    p->present = present;
}

/* Steers the kernel across the direction in which the classes' shares change most, which is that of
 * their structure tensor. It returns the row with the most votes. */
BRDI_INLINE size_t steer(level_pass *p, size_t *direction)
{
    float moments[BRDI_OTHER_ROW + 1][3];
    float all[3] = {1, 0, 0};
    size_t leader = (size_t)__builtin_ctz(p->present | 1U << BRDI_OTHER_ROW);
    for (uint64_t left = p->present; left != 0;) {
        const size_t row = brdi_take_bit(&left);
        for (size_t kind = 0; kind < 3; kind++) {
            int32_t sum = 0;
            for (size_t block = 0; block < padded_blocks(p); block++) {
                sum += p->work->counts[row][block] * p->table->moments[kind][block];
            }
            moments[row][kind] = (float)sum;
            all[kind] += (float)sum;
        }
        leader = moments[row][0] > moments[leader][0] ? row : leader;
    }
    float xx = 0;
    float xy = 0;
    float yy = 0;
    for (uint64_t left = p->present; left != 0;) {
        const float *own = moments[brdi_take_bit(&left)];
        const float x = own[1] - own[0] / all[0] * all[1];
        const float y = own[2] - own[0] / all[0] * all[2];
        xx += x * x;
        xy += x * y;
        yy += y * y;
    }
    /* Slopes order as their bits do, so the lowest bits can carry the direction. */
    int32_t steepest = 0;
    for (int32_t turn = 0; turn < BRDI_DIRECTIONS; turn++) {
        const float *normal = p->job->tables->normals[turn];
        const float slope2 =
            normal[0] * (normal[0] * xx + 2 * normal[1] * xy) + normal[1] * normal[1] * yy;
        const int32_t key = (brdi_float_bits(slope2) & -BRDI_LANES) | turn;
        steepest = key > steepest ? key : steepest;
    }
    *direction = (size_t)steepest % BRDI_LANES;
    p->steered = p->table->steered + *direction * p->table->item_count;
    return leader;
}

/* Adds `count` times an item's weights to each kernel, modulo 2^16. `count` is by lane. */
BRDI_INLINE void cast_votes(const level_pass *p, size_t rings, size_t item, const uint16_t *count,
                            brdi_weights *restrict sums)
{
    BRDI_ASSERT(item < p->table->item_count);
#pragma GCC unroll 8
    for (size_t kernel = 0; kernel <= rings; kernel++) {
        const uint16_t *weights =
            kernel < rings ? p->table->round[item * rings + kernel] : p->steered[item];
        BRDI_EACH_LANE (lane) {
            sums[kernel][lane] = (uint16_t)(sums[kernel][lane] + weights[lane] * count[lane]);
        }
    }
}

BRDI_INLINE void cast_evenly(const level_pass *p, size_t rings, size_t item, uint16_t count,
                             brdi_weights *sums)
{
    brdi_weights counts;
    BRDI_EACH_LANE (lane) {
        counts[lane] = count;
    }
    cast_votes(p, rings, item, counts, sums);
}

BRDI_INLINE void keep_sums(const level_pass *p, size_t rings, size_t row, brdi_weights *sums)
{
    const float per_unit = 1 / brdi_vote_unit(p->job->level);
#pragma GCC unroll 8
    for (size_t kernel = 0; kernel <= rings; kernel++) {
        BRDI_EACH_LANE (lane) {
            p->work->votes.sums[row][kernel][lane] = (float)sums[kernel][lane] * per_unit;
        }
    }
}

/* Sums a set of the near cells, and takes it from `rest` and its votes from `rest_sums`. */
BRDI_INLINE void sum_cells(const level_pass *p, const uint64_t *set, size_t row, uint64_t *rest,
                           brdi_weights *rest_sums)
{
    brdi_weights sums[BRDI_RINGS + 1] = {{0}};
    for (size_t word = 0; word < BRDI_SET_WORDS; word++) {
        for (uint64_t left = set[word]; left != 0;) {
            const size_t bit = word * 64 + brdi_take_bit(&left);
            cast_evenly(p, BRDI_RINGS, bit - bit / BRDI_ROW_BITS * SIDE, 1, sums);
        }
        rest[word] &= ~set[word];
    }
#pragma GCC unroll 8
    for (size_t kernel = 0; kernel <= BRDI_RINGS; kernel++) {
        BRDI_EACH_LANE (lane) {
            rest_sums[kernel][lane] = (uint16_t)(rest_sums[kernel][lane] - sums[kernel][lane]);
        }
    }
    keep_sums(p, BRDI_RINGS, row, sums);
}

/* The leader is not counted, but gets what the other cells leave of each kernel. */
BRDI_INLINE void sum_near(const level_pass *p, size_t leader, size_t direction)
{
    _Static_assert(BRDI_ROW_BITS - BRDI_NEAR_SIDE == SIDE, "a row of bits has a block to spare");
    const brdi_blocks *blocks = p->job->blocks;
    const uint16_t *corner =
        brdi_block_votes(blocks, p->row, p->column) - SIDE * (blocks->stride + 1);
    for (size_t y = 0; y < BRDI_NEAR_SIDE; y++) {
        memcpy(p->work->near + y * BRDI_ROW_BITS, corner + y * blocks->stride,
               BRDI_ROW_BITS * sizeof *corner);
    }
    brdi_weights rest_sums[BRDI_RINGS + 1];
    memcpy(rest_sums, p->job->tables->round_totals, sizeof p->job->tables->round_totals);
    memcpy(rest_sums[BRDI_RINGS], p->job->tables->steered_totals[direction], sizeof *rest_sums);
    const uint64_t all = BRDI_NEAR_ROWS;
    uint64_t rest[BRDI_SET_WORDS] = {all, all, all};
    uint64_t set[BRDI_SET_WORDS];
    brdi_near_cells_with(p->work, BRDI_NO_VOTE, set);
    sum_cells(p, set, BRDI_OTHER_ROW, rest, rest_sums); /* that row is written again below */
    for (size_t row = 0; row < p->features->row_count; row++) {
        memset(set, 0, sizeof set);
        if (row != leader && (p->present >> row & 1) != 0) {
            brdi_near_cells_with(p->work, p->features->row_class[row], set);
        }
        sum_cells(p, set, row, rest, rest_sums);
    }
    memset(set, 0, sizeof set);
    if (leader != BRDI_OTHER_ROW && (p->present >> BRDI_OTHER_ROW) != 0) {
        brdi_near_cells_with(p->work, p->features->row_class[leader], set);
        for (size_t word = 0; word < BRDI_SET_WORDS; word++) {
            set[word] ^= rest[word];
        }
    }
    sum_cells(p, set, BRDI_OTHER_ROW, rest, rest_sums);
    keep_sums(p, BRDI_RINGS, leader, rest_sums);
}

/* Counts whole blocks, and takes each cell's own vote back. */
BRDI_INLINE void sum_far(const level_pass *p)
{
    const size_t items = (2 * p->reach + 1) * (2 * p->reach + 1);
    brdi_weights own_rows;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        const uint16_t vote =
            p->work->near[(SIDE + lane / SIDE) * BRDI_ROW_BITS + SIDE + lane % SIDE];
        own_rows[lane] = vote == BRDI_NO_VOTE ? BRDI_NO_VOTE : p->work->votes.row_of[vote];
    }
    for (size_t i = 0; i <= p->features->row_count; i++) {
        const uint16_t row = (uint16_t)(i < p->features->row_count ? i : BRDI_OTHER_ROW);
        brdi_weights sums[BRDI_CELL_RINGS + 1] = {{0}};
        if ((p->present >> row & 1) != 0) {
            for (size_t item = 0; item < items; item++) {
                cast_evenly(p, BRDI_CELL_RINGS, item, (uint16_t)p->work->counts[row][item], sums);
            }
            brdi_weights minus_own;
            BRDI_EACH_LANE (lane) {
                minus_own[lane] = (uint16_t) - (own_rows[lane] == row);
            }
            cast_votes(p, BRDI_CELL_RINGS, items / 2, minus_own, sums);
        }
        keep_sums(p, BRDI_CELL_RINGS, row, sums);
    }
}

/* `reach` and `of_blocks` are constants, so that the loops unroll. */
BRDI_INLINE void measure_as(level_pass p, size_t reach, bool of_blocks)
{
    p.reach = reach;
    if (!of_blocks) {
        choose_rows(&p);
    }
    count_blocks(&p);
    size_t direction = 0;
    const size_t leader = steer(&p, &direction);
    if (of_blocks) {
        sum_far(&p);
    } else {
        sum_near(&p, leader, direction);
    }
    for (uint64_t left = p.present; left != 0;) {
        int16_t *counts = p.work->counts[brdi_take_bit(&left)];
        for (size_t first = 0; first < padded_blocks(&p); first += BRDI_LANES) {
            memset(counts + first, 0, BRDI_LANES * sizeof *counts);
        }
    }
    brdi_record_shares(p.job->plan, &p.work->votes, p.job->level, brdi_ring_count(of_blocks) + 1,
                       p.features);
}

BRDI_INLINE void measure_grid_level(const brdi_grid_level *job, brdi_grid_workspace *work,
                                    brdi_features *features)
{
    enum { USUAL_REACH = 3 };
    const uint32_t columns = (uint32_t)job->blocks->columns;
    const level_pass p = {.job = job,
                          .table = &job->tables->levels[job->level],
                          .work = work,
                          .features = features,
                          .row = (uint32_t)job->block / columns,
                          .column = (uint32_t)job->block % columns};
    if (job->level == 0) {
        measure_as(p, 1, false);
    } else if (p.table->reach == USUAL_REACH) {
        measure_as(p, USUAL_REACH, true);
    } else {
        measure_as(p, p.table->reach, true);
    }
}

BRDI_FOR_EACH_CPU(brdi_measure_grid_level, measure_grid_level,
                  (const brdi_grid_level *job, brdi_grid_workspace *work, brdi_features *features),
                  (job, work, features))
