/* The root's split carries the rows from the caller's array into the cloud's. Each of its slices is
 * then one task, whose rows go back and forth between there and a spare buffer until they are
 * leaves. */
#include "cloud/tree.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "base/status.h"
#include "cloud/check.h"
#include "cloud/split.h"

#include <string.h>

enum {
    SMALLEST_PART = 1 << 14, /* rows of the root's split that are worth a thread */
    ROWS_PER_BLOCK = 512,    /* few enough to stay in the cache from their check to their count */
    SMALLEST_PAGE = 4096     /* bytes */
};

/* One worker's room for the rows of a slice of the root. */
typedef struct spare_room {
    void *storage;
    brdi_rows rows;
    uint16_t *row_bins;
    uint16_t *bucket_of;
} spare_room;

typedef struct tree_job {
    brd_cloud *cloud;
    brdi_split root;
    size_t part_size;
    uint32_t *histograms; /* [worker or part][BRDI_MAX_BINS] */
    double *boxes;        /* [worker][2 dim] */
    spare_room *spares;   /* [worker], allocated on first use */
    uint32_t slice_nodes[BRDI_MAX_SLICES];
} tree_job;

static brdi_rows rows_from(brdi_rows rows, size_t first, size_t dim)
{
    return (brdi_rows){rows.coords + first * dim, rows.points + first};
}

static brdi_rows home_rows(const brd_cloud *cloud, size_t leaf)
{
    return rows_from((brdi_rows){cloud->coords, cloud->point_at}, leaf * BRDI_LEAF, cloud->dim);
}

/* Hangs slices [begin, end) below `node` as a balanced binary tree, and notes each one's node. */
static void lay_out(brd_cloud *cloud, const brdi_split *split, size_t first_leaf, size_t node,
                    size_t begin, size_t end, uint32_t *slice_nodes)
{
    const size_t before = brdi_split_first_leaf(split, begin);
    cloud->nodes[node] = (brdi_node){(uint32_t)(first_leaf + before),
                                     (uint32_t)(brdi_split_first_leaf(split, end) - before)};
    if (end - begin == 1) {
        slice_nodes[begin] = (uint32_t)node;
        return;
    }
    const size_t middle = (begin + end) / 2;
    lay_out(cloud, split, first_leaf, node + 1, begin, middle, slice_nodes);
    lay_out(cloud, split, first_leaf, brdi_right_child(cloud, node), middle, end, slice_nodes);
}

static void bound_column(const double *column, double *low, double *high)
{
    enum { HALF = BRDI_LEAF / 2 };
    double lows[HALF];
    double highs[HALF];
    for (size_t lane = 0; lane < HALF; lane++) {
        lows[lane] = brdi_min(column[lane], column[lane + HALF]);
        highs[lane] = brdi_max(column[lane], column[lane + HALF]);
    }
    for (size_t width = HALF / 2; width > 0; width /= 2) {
        for (size_t lane = 0; lane < width; lane++) {
            lows[lane] = brdi_min(lows[lane], lows[lane + width]);
            highs[lane] = brdi_max(highs[lane], highs[lane + width]);
        }
    }
    *low = lows[0];
    *high = highs[0];
}

BRDI_INLINE void transpose(const double *restrict rows, size_t count, size_t dim,
                           double *restrict columns)
{
    for (size_t lane = 0; lane < count; lane++) {
        for (size_t axis = 0; axis < dim; axis++) {
            columns[axis * BRDI_LEAF + lane] = rows[lane * dim + axis];
        }
    }
}

/* Turns the rows of a leaf, whose indices are already home, into its columns and its box. */
static void finish_leaf(brd_cloud *cloud, size_t node, const double *rows)
{
    const size_t dim = cloud->dim;
    const size_t leaf = cloud->nodes[node].first_leaf;
    const size_t count = brdi_node_point_count(cloud, cloud->nodes[node]);
    const brdi_rows home = home_rows(cloud, leaf);
    double *box = cloud->boxes + node * 2 * dim;
    BRDI_WITH_DIM(dim, transpose(rows, count, DIM, home.coords));
    for (size_t lane = count; lane < BRDI_LEAF; lane++) {
        transpose(rows, 1, dim, home.coords + lane);
        home.points[lane] = home.points[0];
    }
    for (size_t axis = 0; axis < dim; axis++) {
        bound_column(home.coords + axis * BRDI_LEAF, &box[axis], &box[dim + axis]);
    }
    int32_t lowest = INT32_MAX; /* signed, as every vector unit compares those */
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        lowest = (int32_t)home.points[lane] < lowest ? (int32_t)home.points[lane] : lowest;
    }
    cloud->lowest_point[node] = (uint32_t)lowest;
    cloud->leaf_node[leaf] = (uint32_t)node;
}

/* Builds the subtree of `node` from `rows`. `other` is the same stretch of the other buffer. */
static void build_node(const tree_job *job, size_t worker, size_t node, brdi_rows rows,
                       brdi_rows other)
{
    brd_cloud *cloud = job->cloud;
    const size_t dim = cloud->dim;
    const size_t first_leaf = cloud->nodes[node].first_leaf;
    const size_t count = brdi_node_point_count(cloud, cloud->nodes[node]);
    if (count <= BRDI_LEAF) {
        if (rows.points == home_rows(cloud, first_leaf).points) {
            finish_leaf(cloud, node,
                        memcpy(other.coords, rows.coords, count * dim * sizeof(double)));
        } else {
            memcpy(other.points, rows.points, count * sizeof *rows.points);
            finish_leaf(cloud, node, rows.coords);
        }
        return;
    }

    uint32_t *histogram = job->histograms + worker * BRDI_MAX_BINS;
    brdi_split split = {.coords = rows.coords,
                        .points = rows.points,
                        .count = count,
                        .dim = dim,
                        .row_bins = job->spares[worker].row_bins,
                        .bucket_of = job->spares[worker].bucket_of};
    brdi_split_plan(&split, job->boxes + worker * 2 * dim);
    memset(histogram, 0, split.bins * sizeof *histogram);
    brdi_split_count(&split, 0, count, histogram);
    brdi_split_rank(&split, histogram, 1);
    brdi_split_move(&split, 0, count, histogram, other);
    brdi_split_sharpen(&split, histogram, other);

    uint32_t slice_nodes[BRDI_MAX_SLICES] = {0};
    lay_out(cloud, &split, first_leaf, node, 0, split.slices, slice_nodes);
    for (size_t slice = 0; slice < split.slices; slice++) {
        const size_t first = brdi_split_first_leaf(&split, slice) * BRDI_LEAF;
        build_node(job, worker, slice_nodes[slice], rows_from(other, first, dim),
                   rows_from(rows, first, dim));
    }
}

/* Has the system clear the fresh pages of a stretch of memory now. */
static void touch_pages(void *memory, size_t bytes)
{
    for (size_t offset = 0; offset < bytes; offset += SMALLEST_PAGE) {
        ((char *)memory)[offset] = 0;
    }
}

/* Checks and counts a part of the caller's rows. It also touches its share of their new home,
 * because the move writes all over that, and threads that meet at a fresh page each clear one. */
static brd_status count_part(void *argument, size_t begin, size_t end, size_t worker)
{
    const tree_job *job = argument;
    const brdi_split *root = &job->root;
    uint32_t *histogram = job->histograms + begin / job->part_size * BRDI_MAX_BINS;
    const brdi_rows home = rows_from(home_rows(job->cloud, 0), begin, root->dim);
    (void)worker;
    memset(histogram, 0, root->bins * sizeof *histogram);
    for (size_t first = begin; first < end; first += ROWS_PER_BLOCK) {
        const size_t last = brdi_min_size(first + ROWS_PER_BLOCK, end);
        BRDI_TRY(brdi_check_rows(root->coords, first, last, root->dim));
        brdi_split_count(root, first, last, histogram);
    }
    touch_pages(home.coords, (end - begin) * root->dim * sizeof *home.coords);
    touch_pages(home.points, (end - begin) * sizeof *home.points);
    return BRD_OK;
}

static brd_status move_part(void *argument, size_t begin, size_t end, size_t worker)
{
    const tree_job *job = argument;
    (void)worker;
    brdi_split_move(&job->root, begin, end,
                    job->histograms + begin / job->part_size * BRDI_MAX_BINS,
                    home_rows(job->cloud, 0));
    return BRD_OK;
}

static brd_status build_slice(void *argument, size_t slice, size_t end, size_t worker)
{
    const tree_job *job = argument;
    const brd_cloud *cloud = job->cloud;
    spare_room *spare = &job->spares[worker];
    brd_status status = BRD_OK;
    (void)end;
    if (spare->storage == NULL) {
        const size_t most_rows = (cloud->leaf_count / job->root.slices + 1) * BRDI_LEAF;
        const brdi_part parts[] = {
            BRDI_PART(spare->rows.coords, most_rows * cloud->dim),
            BRDI_PART(spare->rows.points, most_rows),
            BRDI_PART(spare->row_bins, most_rows),
            BRDI_PART(spare->bucket_of, BRDI_MAX_BINS),
        };
        spare->storage = brdi_alloc_parts(&cloud->context, parts, BRDI_COUNT_OF(parts), &status);
    }
    if (status == BRD_OK) {
        const size_t node = job->slice_nodes[slice];
        build_node(job, worker, node, home_rows(cloud, cloud->nodes[node].first_leaf), spare->rows);
    }
    return status;
}

static brd_status split_root(tree_job *job)
{
    brd_cloud *cloud = job->cloud;
    const brd_context *context = &cloud->context;
    job->part_size = brdi_max_size(SMALLEST_PART, cloud->n / context->threads + 1);
    const size_t parts = (cloud->n + job->part_size - 1) / job->part_size;

    brdi_split_plan(&job->root, job->boxes);
    BRDI_TRY(brdi_parallel_for(context, NULL, cloud->n, job->part_size, count_part, job));
    brdi_split_rank(&job->root, job->histograms, parts);
    (void)brdi_parallel_for(context, NULL, cloud->n, job->part_size, move_part, job);
    brdi_split_sharpen(&job->root, job->histograms + (parts - 1) * BRDI_MAX_BINS,
                       home_rows(cloud, 0));
    lay_out(cloud, &job->root, 0, 0, 0, job->root.slices, job->slice_nodes);
    return brdi_parallel_for(context, "sorting the points", job->root.slices, 1, build_slice, job);
}

static brd_status sort_into_leaves(brd_cloud *cloud, const double *coords)
{
    const brd_context *context = &cloud->context;
    const size_t threads = context->threads;
    brd_status status = BRD_OK;
    tree_job job = {cloud, .root = {.coords = coords, .count = cloud->n, .dim = cloud->dim}};
    uint16_t bucket_of[BRDI_MAX_BINS];
    job.root.bucket_of = bucket_of;
    job.root.row_bins = (uint16_t *)cloud->slot_of; /* which is filled last */
    job.histograms = brdi_alloc(context, threads, BRDI_MAX_BINS * sizeof(uint32_t), &status);
    job.boxes = brdi_alloc(context, threads, 2 * cloud->dim * sizeof(double), &status);
    job.spares = brdi_alloc_zeroed(context, threads, sizeof(spare_room), &status);
    if (status == BRD_OK) {
        status = split_root(&job);
        for (size_t worker = 0; worker < threads; worker++) {
            brdi_free(job.spares[worker].storage);
        }
    }
    brdi_free(job.histograms);
    brdi_free(job.boxes);
    brdi_free(job.spares);
    return status;
}

static void bound_inner_nodes(brd_cloud *cloud)
{
    const size_t dim = cloud->dim;
    for (size_t node = 2 * cloud->leaf_count - 1; node-- > 0;) {
        if (cloud->nodes[node].leaf_count > 1) {
            const double *left = brdi_node_box(cloud, node + 1);
            const double *right = brdi_node_box(cloud, brdi_right_child(cloud, node));
            double *box = cloud->boxes + node * 2 * dim;
            for (size_t axis = 0; axis < dim; axis++) {
                box[axis] = brdi_min(left[axis], right[axis]);
                box[dim + axis] = brdi_max(left[dim + axis], right[dim + axis]);
            }
            cloud->lowest_point[node] = (uint32_t)brdi_min_size(
                cloud->lowest_point[node + 1], cloud->lowest_point[brdi_right_child(cloud, node)]);
        }
    }
}

static brd_status invert_order(void *argument, size_t begin, size_t end, size_t worker)
{
    brd_cloud *cloud = argument;
    (void)worker;
    for (size_t slot = begin; slot < end; slot++) {
        __builtin_prefetch(&cloud->slot_of[brdi_index_ahead(cloud->point_at, slot, end)], 1);
        cloud->slot_of[cloud->point_at[slot]] = (uint32_t)slot;
    }
    return BRD_OK;
}

brd_status brdi_tree_build(brd_cloud *cloud, const double *coords)
{
    if (cloud->leaf_count == 1) {
        BRDI_TRY(brdi_check_rows(coords, 0, cloud->n, cloud->dim));
        for (uint32_t point = 0; point < cloud->n; point++) {
            cloud->point_at[point] = point;
        }
        cloud->nodes[0] = (brdi_node){0, 1};
        finish_leaf(cloud, 0, coords);
    } else {
        BRDI_TRY(sort_into_leaves(cloud, coords));
        bound_inner_nodes(cloud);
    }
    return brdi_parallel_for(&cloud->context, NULL, cloud->n, SMALLEST_PART, invert_order, cloud);
}
