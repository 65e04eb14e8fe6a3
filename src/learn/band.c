#include "learn/band.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/status.h"

enum {
    SAMPLED_PER_FOUND = 48, /* how much of the pool a kernel's search looks at */
    REPORT_EVERY = 1 << 12  /* points or leaves */
};

static const char TASK[] = "choosing points";

typedef struct ranked {
    double key;
    uint64_t tie_break; /* breaks ties, so that equal points are not all taken from one end */
    uint32_t point;
} ranked;

/* The best `wanted` points so far, as a heap with the worst of them on top. */
typedef struct search {
    const brd_context *context;
    const brdi_pool *pool;
    const brdi_boundary *boundary;
    ranked *heap;
    size_t wanted;
    double *row;
} search;

static bool is_worse(const ranked *a, const ranked *b)
{
    if (a->key != b->key) {
        return a->key > b->key;
    }
    return a->tie_break != b->tie_break ? a->tie_break > b->tie_break : a->point > b->point;
}

static void replace_top(ranked *heap, size_t count, ranked item)
{
    size_t at = 0;
    for (size_t child = 1; child < count; child = 2 * at + 1) {
        if (child + 1 < count && is_worse(&heap[child + 1], &heap[child])) {
            child++;
        }
        if (!is_worse(&heap[child], &item)) {
            break;
        }
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = item;
}

static void offer(const search *s, uint32_t point, double key)
{
    if (key > s->heap[0].key || brdi_has_bit(s->pool->taken, point)) {
        return;
    }
    const ranked item = {key, brdi_pool_random(s->pool, point).second, point};
    if (is_worse(&s->heap[0], &item)) {
        replace_top(s->heap, s->wanted, item);
    }
}

static brd_status begin_search(search *s)
{
    brd_status status = BRD_OK;
    s->heap = brdi_alloc(s->context, s->wanted, sizeof *s->heap, &status);
    s->row = brdi_alloc(s->context, s->pool->cloud->dim, sizeof *s->row, &status);
    for (size_t i = 0; status == BRD_OK && i < s->wanted; i++) {
        s->heap[i] = (ranked){INFINITY, UINT64_MAX, UINT32_MAX};
    }
    return status;
}

static brd_status end_search(const search *s, brd_status status, uint32_t *points)
{
    for (size_t left = s->wanted; status == BRD_OK && left > 0; left--) {
        points[left - 1] = s->heap[0].point;
        replace_top(s->heap, left - 1, s->heap[left - 1]);
    }
    brdi_free(s->heap);
    brdi_free(s->row);
    return status;
}

static brd_status report(const search *s, size_t done, size_t total)
{
    return done % REPORT_EVERY != 0
               ? BRD_OK
               : brd_context_report(s->context, TASK, (double)done / (double)total);
}

static double distance_of(const search *s, size_t point)
{
    brdi_pool_row(s->pool, point, s->row);
    return fabs(brdi_boundary_score(s->boundary, s->row));
}

/* The key is the number of doublings that take the point in, plus a uniform fraction. Most points
 * lose on the fraction alone, and are never scored. */
static brd_status scan_band(const search *s, double width)
{
    const size_t n = s->pool->cloud->n;
    for (uint32_t point = 0; point < n; point++) {
        BRDI_TRY(report(s, point, n));
        double key = brdi_random_unit(brdi_pool_random(s->pool, point).first);
        if (key <= s->heap[0].key && s->boundary != NULL) {
            const double widths = distance_of(s, point) / width;
            key += widths <= 1 ? 0 : ceil(log2(widths));
        }
        offer(s, point, key);
    }
    return BRD_OK;
}

brd_status brdi_band_draw(const brd_context *context, const brdi_pool *pool,
                          const brdi_boundary *boundary, double width, size_t count,
                          uint32_t *points)
{
    search s = {.context = context, .pool = pool, .boundary = boundary, .wanted = count};
    brd_status status = begin_search(&s);
    if (status == BRD_OK) {
        status = scan_band(&s, width);
    }
    return end_search(&s, status, points);
}

/* No point in the box is nearer the hyperplane than this. Rounding cannot spoil that: the sums run
 * in the same order as a point's, and every step is monotone. */
static double distance_of_box(const brdi_boundary *plane, const double *box)
{
    double least = plane->intercept;
    double most = plane->intercept;
    for (size_t axis = 0; axis < plane->dim; axis++) {
        const double low = plane->weights[axis] * box[axis];
        const double high = plane->weights[axis] * box[plane->dim + axis];
        least += brdi_min(low, high);
        most += brdi_max(low, high);
    }
    return brdi_max(least, -most);
}

static void scan_leaf(const search *s, size_t leaf)
{
    const brd_cloud *cloud = s->pool->cloud;
    const double *coords = brdi_leaf_coords(cloud, leaf);
    double scores[BRDI_LEAF];
    for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
        scores[lane] = s->boundary->intercept;
    }
    for (size_t axis = 0; axis < cloud->dim; axis++) {
        const double weight = s->boundary->weights[axis];
        for (size_t lane = 0; lane < BRDI_LEAF; lane++) {
            scores[lane] += weight * coords[axis * BRDI_LEAF + lane];
        }
    }
    const size_t lanes = brdi_min_size(BRDI_LEAF, cloud->n - leaf * BRDI_LEAF);
    for (size_t lane = 0; lane < lanes; lane++) {
        if (fabs(scores[lane]) <= s->heap[0].key) {
            offer(s, cloud->point_at[leaf * BRDI_LEAF + lane], fabs(scores[lane]));
        }
    }
}

/* Leaves that the hyperplane cuts go first, so that the others meet a tight bound. */
static brd_status scan_leaves(const search *s)
{
    const brd_cloud *cloud = s->pool->cloud;
    for (size_t sweep = 0; sweep < 2; sweep++) {
        for (size_t leaf = 0; leaf < cloud->leaf_count; leaf++) {
            BRDI_TRY(report(s, sweep * cloud->leaf_count + leaf, 2 * cloud->leaf_count));
            const double distance = distance_of_box(s->boundary, brdi_leaf_box(cloud, leaf));
            if (sweep == 0 ? distance <= 0 : distance > 0 && distance <= s->heap[0].key) {
                scan_leaf(s, leaf);
            }
        }
    }
    return BRD_OK;
}

static brd_status scan_sample(const search *s)
{
    const size_t count =
        brdi_min_size(SAMPLED_PER_FOUND * s->wanted, brdi_pool_free_count(s->pool));
    brd_status status = BRD_OK;
    uint32_t *sample = brdi_alloc(s->context, count, sizeof *sample, &status);
    BRDI_TRY(status);
    brdi_pool_sample(s->pool, count, sample);
    for (size_t i = 0; i < count && status == BRD_OK; i++) {
        offer(s, sample[i], distance_of(s, sample[i]));
        status = report(s, i, count);
    }
    brdi_free(sample);
    return status;
}

brd_status brdi_band_nearest(const brd_context *context, const brdi_pool *pool,
                             const brdi_boundary *boundary, size_t count, uint32_t *points)
{
    search s = {.context = context, .pool = pool, .boundary = boundary, .wanted = count};
    brd_status status = begin_search(&s);
    if (status == BRD_OK) {
        status = boundary->bandwidth > 0 ? scan_sample(&s) : scan_leaves(&s);
    }
    return end_search(&s, status, points);
}
