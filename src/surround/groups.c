/* Orders each leaf's points into compact groups, by halving it along its widest axis. */
#include "surround/groups.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "base/status.h"

enum { SMALLEST_CELL = 8, LEAVES_PER_CHUNK = 256, KEY_STEPS = 511 };

typedef struct extent {
    const double *column;
    double low;
    double width;
} extent;

static extent widest_extent(const double *coords, size_t dim, const uint8_t *lanes, size_t count)
{
    extent widest = {coords, 0, -1};
    for (size_t axis = 0; axis < dim; axis++) {
        const double *column = coords + axis * BRDI_LEAF;
        double low = column[lanes[0]];
        double high = low;
        for (size_t i = 1; i < count; i++) {
            low = brdi_min(low, column[lanes[i]]);
            high = brdi_max(high, column[lanes[i]]);
        }
        if (high - low > widest.width) {
            widest = (extent){column, low, high - low};
        }
    }
    return widest;
}

/* Sorts at most `span` lanes along their widest axis. Short distinct keys let each lane find its
 * rank by counting, without a branch. */
BRDI_INLINE void sort_lanes(const double *coords, size_t dim, uint8_t *lanes, size_t count,
                            size_t span)
{
    const extent along = widest_extent(coords, dim, lanes, count);
    const double scale = KEY_STEPS / brdi_max(along.width, 1e-300);
    int16_t keys[BRDI_LEAF];
    for (size_t i = 0; i < count; i++) {
        const int step = (int)((along.column[lanes[i]] - along.low) * scale);
        keys[i] = (int16_t)(step * BRDI_LEAF + lanes[i]);
    }
    for (size_t i = count; i < span; i++) {
        keys[i] = INT16_MAX;
    }
    int16_t ranks[BRDI_LEAF] = {0};
    for (size_t other = 0; other < count; other++) {
#pragma omp simd
        for (size_t i = 0; i < span; i++) {
            ranks[i] = (int16_t)(ranks[i] + (keys[other] < keys[i]));
        }
    }
    for (size_t i = 0; i < count; i++) {
        lanes[ranks[i]] = (uint8_t)(keys[i] % BRDI_LEAF);
    }
}

BRDI_INLINE void sort_runs(const double *coords, size_t dim, uint8_t *lanes, size_t count,
                           size_t span)
{
    for (size_t first = 0; first < count; first += span) {
        sort_lanes(coords, dim, lanes + first, brdi_min_size(span, count - first), span);
    }
}

static brd_status order_leaves(void *job, size_t begin, size_t end, size_t worker)
{
    (void)worker;
    const brdi_groups *groups = job;
    const brd_cloud *cloud = groups->cloud;
    for (size_t leaf = begin; leaf < end; leaf++) {
        const double *coords = brdi_leaf_coords(cloud, leaf);
        const size_t count = brdi_min_size(BRDI_LEAF, cloud->n - leaf * BRDI_LEAF);
        uint8_t *lanes = groups->lane_at + leaf * BRDI_LEAF;
        for (size_t lane = 0; lane < count; lane++) {
            lanes[lane] = (uint8_t)lane;
        }
        sort_runs(coords, cloud->dim, lanes, count, 8 * SMALLEST_CELL);
        sort_runs(coords, cloud->dim, lanes, count, 4 * SMALLEST_CELL);
        sort_runs(coords, cloud->dim, lanes, count, 2 * SMALLEST_CELL);
    }
    return BRD_OK;
}

/* Gives part of a cloud a tree of its own, so that its cells are full and compact. */
static brd_status extract_part(const brd_context *context, const brd_cloud *whole,
                               const uint8_t *roles, uint8_t mask, uint8_t wanted, size_t count,
                               brdi_groups *groups)
{
    brd_status status = BRD_OK;
    double *rows = brdi_alloc(context, count, whole->dim * sizeof *rows, &status);
    groups->point_of = brdi_alloc(context, count, sizeof *groups->point_of, &status);
    if (status == BRD_OK) {
        size_t taken = 0;
        for (size_t point = 0; point < whole->n; point++) {
            if ((roles[point] & mask) == wanted) {
                brdi_slot_row(whole, whole->slot_of[point], rows + taken * whole->dim);
                groups->point_of[taken++] = (uint32_t)point;
            }
        }
        status = brd_cloud_create(context, rows, count, whole->dim, &groups->cloud);
    }
    brdi_free(rows);
    return status;
}

brd_status brdi_groups_init(const brd_context *context, const brd_cloud *whole,
                            const uint8_t *roles, uint8_t mask, uint8_t wanted, brdi_groups *groups)
{
    size_t count = 0;
    for (size_t point = 0; point < whole->n; point++) {
        count += (roles[point] & mask) == wanted;
    }
    *groups = (brdi_groups){.count = (count + BRDI_LANES - 1) / BRDI_LANES};
    if (count == whole->n) {
        groups->cloud = brdi_cloud_retain(whole);
    } else {
        BRDI_TRY(extract_part(context, whole, roles, mask, wanted, count, groups));
    }
    brd_status status = BRD_OK;
    groups->lane_at = brdi_alloc(context, count, sizeof *groups->lane_at, &status);
    BRDI_TRY(status);
    return brdi_parallel_for(context, NULL, groups->cloud->leaf_count, LEAVES_PER_CHUNK,
                             order_leaves, groups);
}

void brdi_groups_clear(brdi_groups *groups)
{
    brd_cloud_free(groups->cloud);
    brdi_free(groups->lane_at);
    brdi_free(groups->point_of);
}
