#include "review/heights.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/select.h"
#include "base/status.h"

#include <math.h>

enum { SAMPLE = 1024, QUANTILES = 31, POINTS_PER_CHUNK = 4096 };

typedef struct height_job {
    const brdi_pyramid_level *level;
    size_t axis;
    double *lowest; /* [cell] */
    double
        *ground; /* [cell]: the lowest point of the cells that are nearest when seen from above */
    double quantiles[BRDI_HEIGHTS][QUANTILES];
    brdi_point_features *points;
    bool slots_are_points;
} height_job;

/* The last axis, unless the leaves of the tree are mostly far thinner along another. A whole scan
 * may be taller than it is wide, but its ground and roofs are flat. */
static size_t thinnest_axis(const brd_cloud *cloud)
{
    for (size_t axis = 0; axis < 2; axis++) {
        size_t thinner = 0;
        size_t thicker = 0;
        for (size_t leaf = 0; leaf < cloud->leaf_count; leaf++) {
            const double *box = brdi_leaf_box(cloud, leaf);
            const double extent = box[3 + axis] - box[axis];
            const double last = box[5] - box[2];
            thinner += 2 * extent < brdi_min(last, box[4 - axis] - box[1 - axis]);
            thicker += 2 * last < extent;
        }
        if (thinner > 2 * thicker && 8 * thinner > cloud->leaf_count) {
            return axis;
        }
    }
    return 2;
}

static double height_at(const height_job *job, size_t slot)
{
    return brdi_slot_coords(job->level->cloud, slot)[job->axis * BRDI_LEAF];
}

/* The cells' centres, flattened. Its points are the slots of `centres`. */
static brd_status view_from_above(const height_job *job, const brd_cloud *centres, brd_cloud **out)
{
    const brd_context *context = job->level->context;
    brd_status status = BRD_OK;
    double *rows = brdi_alloc(context, centres->n, centres->dim * sizeof *rows, &status);
    BRDI_TRY(status);
    for (size_t cell = 0; cell < centres->n; cell++) {
        brdi_slot_row(centres, cell, rows + cell * centres->dim);
        rows[cell * centres->dim + job->axis] = 0;
    }
    status = brd_cloud_create(context, rows, centres->n, centres->dim, out);
    brdi_free(rows);
    return status;
}

static void spread_lowest(const height_job *job, const brdi_pyramid_level *flat)
{
    for (size_t cell = 0; cell < flat->cloud->n; cell++) {
        job->lowest[cell] = INFINITY;
    }
    for (size_t slot = 0; slot < job->level->cloud->n; slot++) {
        double *lowest = &job->lowest[job->level->parents[slot]];
        *lowest = brdi_min(*lowest, height_at(job, slot));
    }
    const uint32_t *cell_at = flat->cloud->point_at;
    for (size_t slot = 0; slot < flat->cloud->n; slot++) {
        const uint32_t *row = flat->neighbors + slot * flat->degree;
        double ground = INFINITY;
        for (size_t i = 0; i < flat->degree; i++) {
            ground = brdi_min(ground, job->lowest[cell_at[row[i]]]);
        }
        job->ground[cell_at[slot]] = ground;
    }
}

static brd_status find_ground(const height_job *job, const brd_cloud *centres)
{
    brd_cloud *view = NULL;
    BRDI_TRY(view_from_above(job, centres, &view));
    brdi_pyramid_level flat;
    const brd_status status = brdi_level_create(job->level->context, view, &flat);
    if (status == BRD_OK) {
        spread_lowest(job, &flat);
    }
    brdi_level_free(&flat);
    brd_cloud_free(view);
    return status;
}

static void measure_point(const height_job *job, size_t slot, double heights[BRDI_HEIGHTS])
{
    const uint32_t *row = job->level->neighbors + slot * job->level->degree;
    const double own = height_at(job, slot);
    double low = own;
    double high = own;
    for (size_t i = 1; i < job->level->degree; i++) {
        low = brdi_min(low, height_at(job, row[i]));
        high = brdi_max(high, height_at(job, row[i]));
    }
    heights[0] = own;
    heights[1] = own - low;
    heights[2] = own - job->ground[job->level->parents[slot]];
    heights[3] = high - low;
}

static void find_quantiles(height_job *job)
{
    const uint64_t n = job->level->cloud->n;
    double values[SAMPLE];
    double scratch[2 * SAMPLE];
    for (size_t kind = 0; kind < BRDI_HEIGHTS; kind++) {
        for (size_t i = 0; i < SAMPLE; i++) {
            double heights[BRDI_HEIGHTS];
            measure_point(job, (size_t)(i * n / SAMPLE), heights);
            values[i] = heights[kind];
        }
        for (size_t i = 0; i < QUANTILES; i++) {
            const size_t rank = (2 * i + 1) * SAMPLE / (2 * QUANTILES);
            job->quantiles[kind][i] = brdi_select(values, SAMPLE, rank, scratch);
        }
    }
}

/* Interpolates between the quantiles. */
static uint8_t rank_of(const double quantiles[QUANTILES], double value)
{
    size_t below = 0;
    for (size_t step = (QUANTILES + 1) / 2; step > 0; step /= 2) {
        below += step & (0 - (size_t)(quantiles[below + step - 1] < value)); /* without a branch */
    }
    if (below == 0 || below == QUANTILES) {
        return below == 0 ? 0 : BRDI_TOP_RANK;
    }
    const double part = (value - quantiles[below - 1]) / (quantiles[below] - quantiles[below - 1]);
    return (uint8_t)(((double)(below - 1) + part) * BRDI_TOP_RANK / (QUANTILES - 1));
}

static brd_status rank_points(void *argument, size_t begin, size_t end, size_t worker)
{
    const height_job *job = argument;
    (void)worker;
    for (size_t slot = begin; slot < end; slot++) {
        double heights[BRDI_HEIGHTS];
        measure_point(job, slot, heights);
        for (size_t kind = 0; kind < BRDI_HEIGHTS; kind++) {
            job->points[job->slots_are_points ? job->level->cloud->point_at[slot] : slot]
                .heights[kind] = rank_of(job->quantiles[kind], heights[kind]);
        }
    }
    return BRD_OK;
}

brd_status brdi_measure_heights(const brdi_pyramid_level *level, const brd_cloud *centres,
                                int32_t setting, brd_review_window *features)
{
    const brd_cloud *cloud = level->cloud;
    const bool is_scan = setting == BRD_HEIGHT_AUTO && cloud->dim == 3 && !cloud->lonlat;
    features->has_heights = is_scan || (setting >= 0 && cloud->dim > 1);
    if (!features->has_heights) {
        return BRD_OK;
    }
    height_job job = {.level = level,
                      .slots_are_points = features->cloud->is_grid,
                      .axis = is_scan ? thinnest_axis(cloud) : (size_t)setting,
                      .points = features->features};
    const brdi_part parts[] = {BRDI_PART(job.lowest, centres->n),
                               BRDI_PART(job.ground, centres->n)};
    brd_status status = BRD_OK;
    void *arrays = brdi_alloc_parts(level->context, parts, BRDI_COUNT_OF(parts), &status);
    if (status == BRD_OK) {
        status = find_ground(&job, centres);
    }
    if (status == BRD_OK) {
        find_quantiles(&job);
        status = brdi_parallel_for(level->context, "measuring heights", cloud->n, POINTS_PER_CHUNK,
                                   rank_points, &job);
    }
    brdi_free(arrays);
    return status;
}
