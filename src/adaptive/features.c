/* Weighs the voters around each point of a group with the kernels of the plan. */
#include "adaptive/features.h"

#include "base/memory.h"
#include "base/numbers.h"

enum { MOST_LEVEL_KERNELS = BRDI_RINGS + BRDI_FLAT_KERNELS + 1 };

/* The last row gathers all classes that have none of their own. */
enum { OTHER_ROW = BRDI_MOST_ROWS, NO_ITEM = -1 };

static const float empty_vote = 0.3F;     /* keeps the shares low where a kernel finds few voters */
static const float narrowing = 4;         /* of the steered kernel, across the boundary */
static const float one_near_vote = 0.04F; /* as a share of the widest kernel over points */
static const float flatness[BRDI_FLAT_KERNELS] = {6, 30};
static const float height_knees[BRDI_HEIGHT_KNEES] = {0.3F, 0.03F}; /* in radii */

struct brdi_feature_workspace {
    brdi_search search;
    _Alignas(64) brdi_lanes votes[OTHER_ROW + 1][MOST_LEVEL_KERNELS];
    brdi_lanes contrast[OTHER_ROW + 1];
    brdi_lanes falloff[BRDI_RINGS]; /* 1 over each round kernel's squared radius */
    brdi_lanes height_sums[BRDI_HEIGHT_RINGS];
    brdi_lanes height_weights[BRDI_HEIGHT_RINGS];
    int32_t own_item[BRDI_LANES]; /* the item that holds each lane's own reading */
    double radii[BRDI_LEVELS];    /* of the last group, as guesses for the next */
    uint8_t row_of[BRD_MAX_CLASSES];
    _Alignas(64) brdi_lanes normal[]; /* [axis] */
};

/* One level's part of a group's features, as it is being made. */
typedef struct level_pass {
    const brdi_feature_plan *plan;
    brdi_feature_workspace *work;
    brdi_features *features;
    const brdi_level *level;
    size_t first_kernel;
    size_t first_covariate;
    /* Constants wherever they are used, so that their loops unroll. */
    size_t dim;
    bool of_cells;
    bool layered;
} level_pass;

brdi_feature_workspace *brdi_feature_workspace_create(const brd_context *context,
                                                      const brd_cloud *voters, brd_status *status)
{
    brdi_feature_workspace *workspace =
        brdi_alloc(context, 1, sizeof *workspace + voters->dim * sizeof(brdi_lanes), status);
    if (workspace != NULL) {
        brdi_search_init(context, voters, &workspace->search, status);
        brdi_start_measuring(workspace);
    }
    return workspace;
}

void brdi_feature_workspace_free(brdi_feature_workspace *workspace)
{
    if (workspace != NULL) {
        brdi_search_clear(&workspace->search);
    }
    brdi_free(workspace);
}

brdi_search *brdi_start_measuring(brdi_feature_workspace *workspace)
{
    memset(workspace->radii, 0, sizeof workspace->radii);
    return &workspace->search;
}

/* Gives a row to the common classes, and then to those read most often around the group. */
static void choose_rows(const level_pass *p)
{
    const brdi_feature_plan *plan = p->plan;
    const brdi_search *found = &p->work->search;
    uint16_t counts[BRD_MAX_CLASSES] = {0};
    for (size_t i = 0; plan->common_count < plan->class_count && i < found->count; i++) {
        counts[p->level->tallies[found->items[i]].class_index]++;
    }
    memset(p->work->row_of, OTHER_ROW, plan->class_count);
    size_t rows = 0;
    for (; rows < brdi_min_size(plan->class_count, BRDI_MOST_ROWS); rows++) {
        size_t best = rows;
        if (rows >= plan->common_count) {
            for (size_t c = 0; c < plan->class_count; c++) {
                best = counts[c] > counts[best] ? c : best;
            }
            if (counts[best] == 0) {
                break;
            }
        }
        counts[best] = 0;
        p->work->row_of[best] = (uint8_t)rows;
        p->features->row_class[rows] = (uint8_t)best;
    }
    p->features->row_count = (uint8_t)rows;
}

static void find_own_items(const level_pass *p, const brdi_groups *groups, size_t group)
{
    const bool voting = groups == p->plan->pyramid->voters;
    const int size_bits = __builtin_ctzll(p->level->item_size);
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        const size_t place = brdi_lane_place(groups, group, lane);
        const size_t item = size_bits == 0 ? brdi_place_slot(groups, place) : place >> size_bits;
        p->work->own_item[lane] = voting ? (int32_t)item : NO_ITEM;
    }
}

/* Moves each lane's own point out of the reach of its kernels. */
BRDI_INLINE void hide_own_points(brdi_feature_workspace *work)
{
    brdi_search *search = &work->search;
    for (size_t i = 0; i < search->count; i++) {
        const int32_t item = (int32_t)search->items[i];
        BRDI_EACH_LANE (lane) {
            const int32_t infinity = brdi_float_bits(INFINITY) & -(work->own_item[lane] == item);
            search->distance2[i][lane] += brdi_bits_float(infinity);
        }
    }
}

/* A cell's voters of one class, without each lane's own point. */
BRDI_INLINE void count_others(const level_pass *p, uint32_t cell, brdi_item_tally tally,
                              float *voters)
{
    /* A group spans at most two cells, the first of which holds lane 0. */
    if (cell - (uint32_t)p->work->own_item[0] < 2) {
        BRDI_EACH_LANE (lane) {
            const int own_cell = p->work->own_item[lane] == (int32_t)cell;
            const int own_class = p->features->reading[lane] == tally.class_index;
            voters[lane] = (float)(tally.count - (own_cell & own_class));
        }
    } else {
        const float all = tally.count;
        BRDI_EACH_LANE (lane) {
            voters[lane] = all;
        }
    }
}

BRDI_INLINE size_t point_row(const level_pass *p, uint32_t item)
{
    return p->work->row_of[p->level->tallies[item].class_index];
}

/* Adds an item's readings to the votes of `count` kernels. */
BRDI_INLINE void cast_votes(const level_pass *p, uint32_t item, size_t first, size_t count,
                            brdi_lanes *weights)
{
    brdi_feature_workspace *work = p->work;
    if (!p->of_cells) {
        brdi_lanes *votes = work->votes[point_row(p, item)] + first;
        BRDI_EACH_LANE (lane) {
#pragma GCC unroll 8
            for (size_t kernel = 0; kernel < count; kernel++) {
                votes[kernel][lane] += weights[kernel][lane];
            }
        }
        return;
    }
    const brdi_item_tally *end = brdi_cell_tallies(p->level, item + 1);
    for (const brdi_item_tally *tally = brdi_cell_tallies(p->level, item); tally < end; tally++) {
        brdi_lanes *votes = work->votes[work->row_of[tally->class_index]] + first;
        brdi_lanes voters;
        count_others(p, item, *tally, voters);
        BRDI_EACH_LANE (lane) {
#pragma GCC unroll 8
            for (size_t kernel = 0; kernel < count; kernel++) {
                votes[kernel][lane] += weights[kernel][lane] * voters[lane];
            }
        }
    }
}

BRDI_INLINE float closeness(const brdi_feature_workspace *work, size_t i, size_t ring, size_t lane)
{
    return brdi_closeness(work->search.distance2[i][lane], work->falloff[ring][lane]);
}

/* 1 in a plane, falling off as `across2`, the scaled square of the distance from it, passes 1. */
BRDI_INLINE float slab(float across2)
{
    const float spread = 1 + brdi_at_most(across2, 1e6F);
    return 1 / (spread * spread);
}

/* Weighs an item for the flat kernels, and adds it to the neighbours' mean height. */
BRDI_INLINE void weigh_by_height(const level_pass *p, size_t i, brdi_lanes *weights)
{
    brdi_feature_workspace *work = p->work;
    const size_t axis = p->plan->height_axis;
    const float height = work->search.positions[i * p->dim + axis];
    const float *own_height = work->search.axes[axis].points;
    BRDI_EACH_LANE (lane) {
        const float above = own_height[lane] - height;
        const float across2 = above * above * work->falloff[0][lane];
#pragma GCC unroll 8
        for (size_t flat = 0; flat < BRDI_FLAT_KERNELS; flat++) {
            weights[brdi_ring_count(p->of_cells) + flat][lane] =
                weights[0][lane] * slab(across2 * (flatness[flat] * flatness[flat]));
        }
#pragma GCC unroll 8
        for (size_t ring = 0; ring < BRDI_HEIGHT_RINGS; ring++) {
            work->height_sums[ring][lane] += weights[ring][lane] * above;
            work->height_weights[ring][lane] += weights[ring][lane];
        }
    }
}

BRDI_INLINE void sum_fixed_kernels(const level_pass *p)
{
    const brdi_feature_workspace *work = p->work;
    for (size_t i = 0; i < work->search.count; i++) {
        brdi_lanes weights[MOST_LEVEL_KERNELS];
        BRDI_EACH_LANE (lane) {
#pragma GCC unroll 8
            for (size_t ring = 0; ring < brdi_ring_count(p->of_cells); ring++) {
                const float near = closeness(work, i, ring, lane);
                weights[ring][lane] = near * near;
            }
        }
        if (p->layered) {
            weigh_by_height(p, i, weights);
        }
        cast_votes(p, work->search.items[i], 0, brdi_steered_kernel(p->of_cells, p->layered),
                   weights);
    }
}

BRDI_INLINE void total_votes(const level_pass *p, size_t kernel, float *total)
{
    BRDI_EACH_LANE (lane) {
        total[lane] = empty_vote + p->work->votes[OTHER_ROW][kernel][lane];
    }
    for (size_t row = 0; row < p->features->row_count; row++) {
        BRDI_EACH_LANE (lane) {
            total[lane] += p->work->votes[row][kernel][lane];
        }
    }
}

/* Scores a vote for each lane's leading class 1, one for its runner-up -1 and any other 0, less the
 * mean score under the widest kernel. */
BRDI_INLINE void contrast_leaders(const level_pass *p)
{
    brdi_feature_workspace *work = p->work;
    const size_t rows = p->features->row_count;
    /* Votes order as their bits do, so the lowest bits can carry the row. */
    const int32_t row_bits = BRDI_MOST_ROWS - 1;
    int32_t first[BRDI_LANES] = {0};
    int32_t second[BRDI_LANES] = {0};
    for (size_t row = 0; row < rows; row++) {
        BRDI_EACH_LANE (lane) {
            const int32_t key =
                (brdi_float_bits(work->votes[row][0][lane]) & ~row_bits) | (int32_t)row;
            brdi_keep_top_two(key, &first[lane], &second[lane]);
        }
    }
    brdi_lanes total;
    total_votes(p, 0, total);
    BRDI_EACH_LANE (lane) {
        const float lead = brdi_bits_float(first[lane]) - brdi_bits_float(second[lane]);
        work->contrast[OTHER_ROW][lane] = -lead / brdi_at_least(total[lane] - empty_vote, 1e-6F);
    }
    for (size_t row = 0; row < rows; row++) {
        BRDI_EACH_LANE (lane) {
            const int32_t score = ((first[lane] & row_bits) == (int32_t)row) -
                                  ((second[lane] & row_bits) == (int32_t)row);
            work->contrast[row][lane] = (float)score + work->contrast[OTHER_ROW][lane];
        }
    }
}

/* The sum of the contrast over an item's voters. `sum` is room for it, if it has to be made. */
BRDI_INLINE const float *item_contrast(const level_pass *p, uint32_t item, float *sum)
{
    const brdi_feature_workspace *work = p->work;
    if (!p->of_cells) {
        return work->contrast[point_row(p, item)];
    }
    const brdi_item_tally *end = brdi_cell_tallies(p->level, item + 1);
    for (const brdi_item_tally *tally = brdi_cell_tallies(p->level, item); tally < end; tally++) {
        const float *contrast = work->contrast[work->row_of[tally->class_index]];
        brdi_lanes voters;
        count_others(p, item, *tally, voters);
        BRDI_EACH_LANE (lane) {
            sum[lane] += contrast[lane] * voters[lane];
        }
    }
    return sum;
}

/* Points `normal` up the slope of the contrast. */
BRDI_INLINE void find_normals(const level_pass *p)
{
    brdi_feature_workspace *work = p->work;
    const brdi_frame_axis *axes = work->search.axes;
    memset(work->normal, 0, p->dim * sizeof(brdi_lanes));
    for (size_t i = 0; i < work->search.count; i++) {
        brdi_lanes sum = {0};
        const float *contrast = item_contrast(p, work->search.items[i], sum);
        brdi_lanes pull;
        BRDI_EACH_LANE (lane) {
            const float near = closeness(work, i, 0, lane);
            pull[lane] = contrast[lane] * (near * near);
        }
        for (size_t axis = 0; axis < p->dim; axis++) {
            const float position = work->search.positions[i * p->dim + axis];
            BRDI_EACH_LANE (lane) {
                work->normal[axis][lane] += pull[lane] * (position - axes[axis].points[lane]);
            }
        }
    }
}

/* Gives the normals the length that turns an offset into widths of the steered kernel. */
BRDI_INLINE void scale_normals(const level_pass *p)
{
    brdi_feature_workspace *work = p->work;
    brdi_lanes length2;
    brdi_lanes per_radius;
    BRDI_EACH_LANE (lane) {
        /* Not 0, so that the kernel turns round where there is no slope. */
        length2[lane] = 0.01F;
        per_radius[lane] = sqrtf(work->falloff[0][lane]);
    }
    for (size_t axis = 0; axis < p->dim; axis++) {
        BRDI_EACH_LANE (lane) {
            work->normal[axis][lane] *= per_radius[lane];
            length2[lane] += work->normal[axis][lane] * work->normal[axis][lane];
        }
    }
    for (size_t axis = 0; axis < p->dim; axis++) {
        BRDI_EACH_LANE (lane) {
            work->normal[axis][lane] *= narrowing * per_radius[lane] / sqrtf(length2[lane]);
        }
    }
}

BRDI_INLINE void sum_steered_kernel(const level_pass *p)
{
    const brdi_feature_workspace *work = p->work;
    const brdi_frame_axis *axes = work->search.axes;
    contrast_leaders(p);
    find_normals(p);
    scale_normals(p);
    for (size_t i = 0; i < work->search.count; i++) {
        brdi_lanes across = {0};
        for (size_t axis = 0; axis < p->dim; axis++) {
            const float position = work->search.positions[i * p->dim + axis];
            BRDI_EACH_LANE (lane) {
                across[lane] += (position - axes[axis].points[lane]) * work->normal[axis][lane];
            }
        }
        brdi_lanes weight;
        BRDI_EACH_LANE (lane) {
            weight[lane] = closeness(work, i, 0, lane) * slab(across[lane] * across[lane]);
        }
        cast_votes(p, work->search.items[i], brdi_steered_kernel(p->of_cells, p->layered), 1,
                   &weight);
    }
}

/* Whether an uncommon class has a row may depend on a lane's own reading, and a class without one
 * has no shares. So that this tells the lane nothing, the cells' votes for the class count only as
 * far as the lane's own neighbours read it often enough to earn the row. */
BRDI_INLINE void find_presence(const level_pass *p, size_t row, float *presence)
{
    BRDI_EACH_LANE (lane) {
        presence[lane] = 1;
    }
    if (p->of_cells && row >= p->plan->common_count) {
        const int16_t *nearby = p->features->values[brdi_share_index(p->plan, row, 0)];
        BRDI_EACH_LANE (lane) {
            const float votes = (float)nearby[lane] * (1 / (one_near_vote * BRDI_SHARE_UNIT));
            presence[lane] = brdi_at_most(brdi_at_least(votes - 1, 0), 1);
        }
    }
}

BRDI_INLINE void record_shares(const level_pass *p)
{
    const size_t kernels = brdi_steered_kernel(p->of_cells, p->layered) + 1;
    brdi_lanes units[MOST_LEVEL_KERNELS];
    for (size_t kernel = 0; kernel < kernels; kernel++) {
        total_votes(p, kernel, units[kernel]);
        BRDI_EACH_LANE (lane) {
            units[kernel][lane] = BRDI_SHARE_UNIT / units[kernel][lane];
        }
    }
    for (size_t row = 0; row < p->features->row_count; row++) {
        brdi_lanes presence;
        find_presence(p, row, presence);
        for (size_t kernel = 0; kernel < kernels; kernel++) {
            int16_t *shares =
                p->features->values[brdi_share_index(p->plan, row, p->first_kernel + kernel)];
            BRDI_EACH_LANE (lane) {
                const float votes = p->work->votes[row][kernel][lane] * presence[lane];
                shares[lane] = (int16_t)(votes * units[kernel][lane]);
            }
        }
        if (!p->of_cells) {
            brdi_set_unanimity(p->plan, p->features, row);
        }
    }
}

/* How far each point stands above its neighbours, squashed on a gentle and on a steep scale. */
BRDI_INLINE void record_heights(const level_pass *p)
{
    const brdi_feature_workspace *work = p->work;
    for (size_t covariate = 0; covariate < BRDI_LEVEL_COVARIATES; covariate++) {
        const size_t ring = covariate / BRDI_HEIGHT_KNEES;
        const float knee = height_knees[covariate % BRDI_HEIGHT_KNEES];
        int16_t *values = p->features->values[p->first_covariate + covariate];
        BRDI_EACH_LANE (lane) {
            const float above = work->height_sums[ring][lane] * sqrtf(work->falloff[ring][lane]) /
                                (work->height_weights[ring][lane] + empty_vote);
            values[lane] = (int16_t)(BRDI_SHARE_UNIT * above / (fabsf(above) + knee));
        }
    }
}

BRDI_INLINE void measure_level_as(level_pass p, size_t dim, bool of_cells, bool layered)
{
    brdi_feature_workspace *work = p.work;
    p.dim = dim;
    p.of_cells = of_cells;
    p.layered = layered;
    for (size_t ring = 0; ring < brdi_ring_count(of_cells); ring++) {
        BRDI_EACH_LANE (lane) {
            work->falloff[ring][lane] = 1 / (BRDI_OVERREACH * work->search.radius2[ring][lane]);
        }
    }
    memset(work->votes, 0, p.features->row_count * sizeof work->votes[0]);
    memset(work->votes[OTHER_ROW], 0, sizeof work->votes[0]);
    memset(work->height_sums, 0, sizeof work->height_sums);
    memset(work->height_weights, 0, sizeof work->height_weights);
    sum_fixed_kernels(&p);
    sum_steered_kernel(&p);
    record_shares(&p);
    if (layered) {
        record_heights(&p);
    }
}

BRDI_INLINE void measure_level(const level_pass *p, bool of_cells)
{
    if (p->layered && p->dim == 3) {
        measure_level_as(*p, 3, of_cells, true);
    } else if (p->layered) {
        measure_level_as(*p, p->dim, of_cells, true);
    } else if (p->dim == 2) {
        measure_level_as(*p, 2, of_cells, false);
    } else if (p->dim == 3) {
        measure_level_as(*p, 3, of_cells, false);
    } else {
        measure_level_as(*p, p->dim, of_cells, false);
    }
}

static void copy_readings(const brdi_feature_plan *plan, const brdi_groups *groups, size_t group,
                          int16_t *readings)
{
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        readings[lane] = BRDI_NO_READING;
        if (lane < brdi_group_size(groups, group)) {
            const size_t slot = brdi_lane_slot(groups, group, lane);
            readings[lane] = plan->readings[brdi_slot_point(groups, slot)];
        }
    }
}

/* Measures the levels from `begin` up to `end`. */
BRDI_INLINE void measure_levels(level_pass p, const brdi_groups *groups, size_t group, size_t begin,
                                size_t end)
{
    const brdi_feature_plan *plan = p.plan;
    p.dim = groups->cloud->dim;
    for (size_t level = begin; level < end; level++) {
        p.level = &plan->pyramid->levels[level];
        p.layered = brdi_is_layered(plan, level);
        p.first_kernel = plan->first_kernel[level];
        p.first_covariate = level * BRDI_LEVEL_COVARIATES;
        brdi_search_level(plan->cpu, &p.work->search, p.level, brdi_ring_count(level > 0),
                          &p.work->radii[level]);
        find_own_items(&p, groups, group);
        if (level == 0) {
            choose_rows(&p);
            hide_own_points(p.work);
            measure_level(&p, false);
        } else {
            measure_level(&p, true);
        }
    }
}

static void measure_levels_on(brdi_cpu cpu, level_pass p, const brdi_groups *groups, size_t group,
                              size_t begin, size_t end);
BRDI_FOR_EACH_CPU(measure_levels_on, measure_levels,
                  (level_pass p, const brdi_groups *groups, size_t group, size_t begin, size_t end),
                  (p, groups, group, begin, end))

const brdi_search *brdi_measure_near(const brdi_feature_plan *plan,
                                     brdi_feature_workspace *workspace, const brdi_groups *groups,
                                     size_t group, brdi_features *features)
{
    const level_pass p = {.plan = plan, .work = workspace, .features = features};
    copy_readings(plan, groups, group, features->reading);
    brdi_search_from(&workspace->search, groups, group);
    measure_levels_on(plan->cpu, p, groups, group, 0, 1);
    return &workspace->search;
}

void brdi_measure_far(const brdi_feature_plan *plan, brdi_feature_workspace *workspace,
                      const brdi_groups *groups, size_t group, brdi_features *features)
{
    const level_pass p = {.plan = plan, .work = workspace, .features = features};
    measure_levels_on(plan->cpu, p, groups, group, 1, plan->level_count);
}
