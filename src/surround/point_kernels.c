#include "surround/point_kernels.h"

#include "base/memory.h"

#include <float.h>

enum { NO_ITEM = -1 };

/* One level's part of a group's features, as it is being made. */
typedef struct level_pass {
    const brdi_feature_plan *plan;
    brdi_point_workspace *work;
    brdi_features *features;
    const brdi_level *level;
    size_t level_index;
    /* Constants wherever they are used, so that their loops unroll. */
    size_t dim;
    bool of_cells;
    bool layered;
} level_pass;

brdi_point_workspace *brdi_point_workspace_create(const brd_context *context,
                                                  const brdi_pyramid *pyramid, brd_status *status)
{
    const brd_cloud *voters = pyramid->voters->cloud;
    brdi_point_workspace *work =
        brdi_alloc(context, 1, sizeof *work + voters->dim * sizeof(brdi_lanes), status);
    if (work == NULL) {
        return NULL;
    }
    work->pyramid = pyramid;
    brdi_search_init(context, voters, &work->search, status);
    if (*status != BRD_OK) {
        brdi_point_workspace_free(work);
        return NULL;
    }
    return work;
}

void brdi_point_workspace_free(brdi_point_workspace *work)
{
    if (work != NULL) {
        brdi_search_clear(&work->search);
    }
    brdi_free(work);
}

void brdi_point_workspace_start(brdi_point_workspace *work)
{
    memset(work->radii, 0, sizeof work->radii);
}

static void choose_rows(const level_pass *p)
{
    const brdi_search *found = &p->work->search;
    uint16_t counts[BRD_MAX_CLASSES] = {0};
    for (size_t i = 0; p->plan->common_count < p->plan->class_count && i < found->count; i++) {
        counts[p->level->tallies[found->items[i]].class_index]++;
    }
    brdi_choose_rows(p->plan, counts, &p->work->votes, p->features);
}

static void find_own_items(const level_pass *p, const brdi_groups *groups, size_t group)
{
    const bool voting = groups == p->work->pyramid->voters;
    const int size_bits = __builtin_ctzll(p->level->item_size);
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        const size_t place = brdi_lane_place(groups, group, lane);
        const size_t item = size_bits == 0 ? brdi_place_slot(groups, place) : place >> size_bits;
        p->work->own_item[lane] = voting ? (int32_t)item : NO_ITEM;
    }
}

/* Moves each lane's own point out of the reach of its kernels. */
BRDI_INLINE void hide_own_points(brdi_point_workspace *work)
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
    return p->work->votes.row_of[p->level->tallies[item].class_index];
}

/* Adds an item's readings to the votes of `count` kernels. */
BRDI_INLINE void cast_votes(const level_pass *p, uint32_t item, size_t first, size_t count,
                            brdi_lanes *weights)
{
    brdi_point_workspace *work = p->work;
    if (!p->of_cells) {
        brdi_lanes *votes = work->votes.sums[point_row(p, item)] + first;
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
        brdi_lanes *votes = work->votes.sums[work->votes.row_of[tally->class_index]] + first;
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

BRDI_INLINE float closeness(const brdi_point_workspace *work, size_t i, size_t ring, size_t lane)
{
    return brdi_closeness(work->search.distance2[i][lane], work->falloff[ring][lane]);
}

/* Weighs an item for the flat kernels, and adds it to the neighbours' mean height. */
BRDI_INLINE void weigh_by_height(const level_pass *p, size_t i, brdi_lanes *weights)
{
    brdi_point_workspace *work = p->work;
    const size_t axis = p->plan->height_axis;
    const float height = work->search.positions[i * p->dim + axis];
    const float *own_height = work->search.axes[axis].points;
    BRDI_EACH_LANE (lane) {
        const float above = own_height[lane] - height;
        const float across2 = above * above * work->falloff[0][lane];
#pragma GCC unroll 8
        for (size_t flat = 0; flat < BRDI_FLAT_KERNELS; flat++) {
            const float thickness = brdi_layer_thickness[flat];
            weights[brdi_ring_count(p->of_cells) + flat][lane] =
                weights[0][lane] * brdi_slab(across2 * (1 / (thickness * thickness)));
        }
#pragma GCC unroll 8
        for (size_t ring = 0; ring < BRDI_CELL_RINGS; ring++) {
            work->height_sums[ring][lane] += weights[ring][lane] * above;
            work->height_weights[ring][lane] += weights[ring][lane];
        }
    }
}

BRDI_INLINE void sum_fixed_kernels(const level_pass *p)
{
    const brdi_point_workspace *work = p->work;
    for (size_t i = 0; i < work->search.count; i++) {
        brdi_lanes weights[BRDI_LEVEL_KERNELS];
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

/* Scores a vote for each lane's leading class 1, one for its runner-up -1 and any other 0, less the
 * mean score under the widest kernel. */
BRDI_INLINE void contrast_leaders(const level_pass *p)
{
    brdi_point_workspace *work = p->work;
    const size_t rows = p->features->row_count;
    /* Votes order as their bits do, so the lowest bits can carry the row. */
    const int32_t row_bits = BRDI_MOST_ROWS - 1;
    int32_t first[BRDI_LANES] = {0};
    int32_t second[BRDI_LANES] = {0};
    for (size_t row = 0; row < rows; row++) {
        BRDI_EACH_LANE (lane) {
            const int32_t key =
                (brdi_float_bits(work->votes.sums[row][0][lane]) & ~row_bits) | (int32_t)row;
            brdi_keep_top_two(key, &first[lane], &second[lane]);
        }
    }
    brdi_lanes total;
    brdi_total_votes(&work->votes, rows, 0, total);
    BRDI_EACH_LANE (lane) {
        const float lead = brdi_bits_float(first[lane]) - brdi_bits_float(second[lane]);
        work->contrast[BRDI_OTHER_ROW][lane] =
            -lead / brdi_at_least(total[lane] - brdi_empty_vote, 1e-6F);
    }
    for (size_t row = 0; row < rows; row++) {
        BRDI_EACH_LANE (lane) {
            const int32_t score = ((first[lane] & row_bits) == (int32_t)row) -
                                  ((second[lane] & row_bits) == (int32_t)row);
            work->contrast[row][lane] = (float)score + work->contrast[BRDI_OTHER_ROW][lane];
        }
    }
}

/* The sum of the contrast over an item's voters. `sum` is room for it, if it has to be made. */
BRDI_INLINE const float *item_contrast(const level_pass *p, uint32_t item, float *sum)
{
    const brdi_point_workspace *work = p->work;
    if (!p->of_cells) {
        return work->contrast[point_row(p, item)];
    }
    const brdi_item_tally *end = brdi_cell_tallies(p->level, item + 1);
    for (const brdi_item_tally *tally = brdi_cell_tallies(p->level, item); tally < end; tally++) {
        const float *contrast = work->contrast[work->votes.row_of[tally->class_index]];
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
    brdi_point_workspace *work = p->work;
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
    brdi_point_workspace *work = p->work;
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
            work->normal[axis][lane] *= brdi_narrowing * per_radius[lane] / sqrtf(length2[lane]);
        }
    }
}

BRDI_INLINE void sum_steered_kernel(const level_pass *p)
{
    const brdi_point_workspace *work = p->work;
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
            weight[lane] = closeness(work, i, 0, lane) * brdi_slab(across[lane] * across[lane]);
        }
        cast_votes(p, work->search.items[i], brdi_steered_kernel(p->of_cells, p->layered), 1,
                   &weight);
    }
}

/* How far each point stands above its neighbours, squashed on a gentle and on a steep scale. */
BRDI_INLINE void record_heights(const level_pass *p)
{
    const brdi_point_workspace *work = p->work;
    for (size_t covariate = 0; covariate < BRDI_LEVEL_COVARIATES; covariate++) {
        const size_t ring = covariate / BRDI_FLAT_KERNELS;
        const float knee = brdi_layer_thickness[covariate % BRDI_FLAT_KERNELS];
        int16_t *values = p->features->values[p->level_index * BRDI_LEVEL_COVARIATES + covariate];
        BRDI_EACH_LANE (lane) {
            const float above = work->height_sums[ring][lane] * sqrtf(work->falloff[ring][lane]) /
                                (work->height_weights[ring][lane] + brdi_empty_vote);
            values[lane] = (int16_t)(BRDI_SHARE_UNIT * above / (fabsf(above) + knee));
        }
    }
}

BRDI_INLINE void measure_level_as(level_pass p, size_t dim, bool of_cells, bool layered)
{
    brdi_point_workspace *work = p.work;
    p.dim = dim;
    p.of_cells = of_cells;
    p.layered = layered;
    for (size_t ring = 0; ring < brdi_ring_count(of_cells); ring++) {
        BRDI_EACH_LANE (lane) {
            work->falloff[ring][lane] = 1 / (brdi_overreach * work->search.radius2[ring][lane]);
        }
    }
    memset(work->votes.sums, 0, p.features->row_count * sizeof work->votes.sums[0]);
    memset(work->votes.sums[BRDI_OTHER_ROW], 0, sizeof work->votes.sums[0]);
    memset(work->height_sums, 0, sizeof work->height_sums);
    memset(work->height_weights, 0, sizeof work->height_weights);
    sum_fixed_kernels(&p);
    sum_steered_kernel(&p);
    brdi_record_shares(p.plan, &work->votes, p.level_index,
                       brdi_steered_kernel(of_cells, layered) + 1, p.features);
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

BRDI_INLINE void measure_any_level(const brdi_point_level *job, brdi_point_workspace *work,
                                   brdi_features *features)
{
    const size_t level = job->level;
    const level_pass p = {.plan = job->plan,
                          .work = work,
                          .features = features,
                          .level = &work->pyramid->levels[level],
                          .level_index = level,
                          .dim = job->groups->cloud->dim,
                          .layered = brdi_is_layered(job->plan, level)};
    if (level == 0) {
        brdi_search_from(&work->search, job->groups, job->group);
    }
    brdi_search_level(job->cpu, &work->search, p.level, brdi_ring_count(level > 0),
                      &work->radii[level]);
    find_own_items(&p, job->groups, job->group);
    if (level == 0) {
        choose_rows(&p);
        hide_own_points(work);
        measure_level(&p, false);
    } else {
        measure_level(&p, true);
    }
}

static void measure_on(brdi_cpu cpu, const brdi_point_level *job, brdi_point_workspace *work,
                       brdi_features *features);
BRDI_FOR_EACH_CPU(measure_on, measure_any_level,
                  (const brdi_point_level *job, brdi_point_workspace *work,
                   brdi_features *features),
                  (job, work, features))

void brdi_measure_point_level(const brdi_point_level *job, brdi_point_workspace *work,
                              brdi_features *features)
{
    measure_on(job->cpu, job, work, features);
}

/* Under a round kernel, and summed over the lanes, each in its radius of 17 voters. */
static float mean_distance(const brdi_point_workspace *work, size_t ring)
{
    brdi_lanes distances = {0};
    brdi_lanes weights = {0};
    for (size_t i = 0; i < work->search.count; i++) {
        BRDI_EACH_LANE (lane) {
            const float near = closeness(work, i, ring, lane);
            const float distance2 =
                work->search.distance2[i][lane] * work->falloff[BRDI_NEAR_RING][lane];
            distances[lane] += near * near * sqrtf(brdi_at_most(distance2, 1));
            weights[lane] += near * near;
        }
    }
    float sum = FLT_MIN;
    for (size_t lane = 0; lane < BRDI_LANES; lane++) {
        sum += distances[lane] / (weights[lane] + FLT_MIN);
    }
    return sum;
}

float brdi_point_spacing(const brdi_point_workspace *work)
{
    return mean_distance(work, BRDI_RINGS - 1) / mean_distance(work, BRDI_NEAR_RING);
}
