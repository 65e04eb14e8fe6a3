#include "review/level.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/status.h"
#include "graph/nearest.h"

enum { POINTS_PER_CHUNK = 4096, LEAVES_PER_CHUNK = POINTS_PER_CHUNK / BRDI_LEAF };

/* Orders the neighbours by the high half of their distance's bits and then by the caller's index,
 * so that the first one at distance 0 is the same for all copies of a place. */
static brd_status keep_neighbors(void *job, const brdi_nearest *nearest, size_t worker)
{
    const brdi_pyramid_level *level = job;
    (void)worker;
    const size_t others = level->degree - 1;
    uint64_t keys[BRDI_LEVEL_DEGREE - 1];
    memset(keys, 0xff, sizeof keys);
    for (size_t i = 0; i < others; i++) {
        uint64_t bits = 0;
        memcpy(&bits, &nearest->distances2[i], sizeof bits);
        keys[i] = bits >> 32 << 32 | level->cloud->point_at[nearest->slots[i]];
    }
    uint32_t *row = level->neighbors + nearest->slot * level->degree;
    row[0] = (uint32_t)nearest->slot;
    for (size_t i = 0; i < others; i++) {
        size_t rank = 1;
        for (size_t j = 0; j < BRDI_COUNT_OF(keys); j++) {
            rank += keys[j] < keys[i];
        }
        row[rank] = nearest->slots[i];
    }
    return BRD_OK;
}

brd_status brdi_level_create(const brd_context *context, const brd_cloud *cloud,
                             brdi_pyramid_level *level)
{
    *level = (brdi_pyramid_level){.context = context,
                                  .cloud = brdi_cloud_retain(cloud),
                                  .degree = brdi_min_size(cloud->n, BRDI_LEVEL_DEGREE)};
    brd_status status = BRD_OK;
    level->neighbors = brdi_alloc(context, cloud->n, level->degree * sizeof(uint32_t), &status);
    BRDI_TRY(status);
    if (cloud->n == 1) {
        level->neighbors[0] = 0;
        return BRD_OK;
    }
    return brdi_nearest_for_each(context, cloud, level->degree - 1, keep_neighbors, level);
}

typedef struct axis_range {
    size_t axis;
    double low;
    double width;
} axis_range;

static axis_range widest_range(const brd_cloud *cloud, const uint32_t *slots, size_t count)
{
    axis_range widest = {.width = -1};
    for (size_t axis = 0; axis < cloud->dim; axis++) {
        double low = BRD_MAX_COORDINATE;
        double high = -BRD_MAX_COORDINATE;
        for (size_t i = 0; i < count; i++) {
            const double value = brdi_slot_coords(cloud, slots[i])[axis * BRDI_LEAF];
            low = brdi_min(low, value);
            high = brdi_max(high, value);
        }
        if (high - low > widest.width) {
            widest = (axis_range){axis, low, high - low};
        }
    }
    return widest;
}

/* Sorts up to a leaf of slots by counting the lower keys, which needs no branch. */
static void sort_along(const brd_cloud *cloud, axis_range range, uint32_t *slots, size_t count)
{
    enum { STEPS = 1 << 24 }; /* times BRDI_LEAF, it fits in a key */
    const double scale = STEPS / brdi_max(range.width, 1e-300);
    int32_t keys[BRDI_LEAF];
    uint32_t unsorted[BRDI_LEAF];
    for (size_t i = 0; i < count; i++) {
        const double value = brdi_slot_coords(cloud, slots[i])[range.axis * BRDI_LEAF];
        keys[i] = (int32_t)((value - range.low) * scale) * BRDI_LEAF + (int32_t)i;
        unsorted[i] = slots[i];
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t rank = 0;
        for (size_t j = 0; j < count; j++) {
            rank += keys[j] < keys[i];
        }
        slots[rank] = unsorted[i];
    }
}

/* Carries the k-d tree on inside a leaf, until each run of BRDI_CELL_SIZE slots is a cell. */
static void split_into_cells(const brd_cloud *cloud, uint32_t *slots, size_t count)
{
    if (count <= BRDI_CELL_SIZE) {
        return;
    }
    sort_along(cloud, widest_range(cloud, slots, count), slots, count);
    const size_t half = (count + 2 * BRDI_CELL_SIZE - 1) / (2 * BRDI_CELL_SIZE) * BRDI_CELL_SIZE;
    split_into_cells(cloud, slots, half);
    split_into_cells(cloud, slots + half, count - half);
}

static size_t cell_count(const brdi_pyramid_level *fine)
{
    return (fine->cloud->n + BRDI_CELL_SIZE - 1) / BRDI_CELL_SIZE;
}

static size_t cell_size(const brdi_pyramid_level *fine, size_t cell)
{
    return brdi_min_size(BRDI_CELL_SIZE, fine->cloud->n - cell * BRDI_CELL_SIZE);
}

typedef struct cell_job {
    const brdi_pyramid_level *fine;
    double *centres; /* [cell][axis] */
} cell_job;

static void find_centre(const cell_job *job, size_t cell)
{
    const brd_cloud *cloud = job->fine->cloud;
    const uint32_t *members = job->fine->members + cell * BRDI_CELL_SIZE;
    const size_t size = cell_size(job->fine, cell);
    for (size_t axis = 0; axis < cloud->dim; axis++) {
        /* Offsets from one member keep the mean within the limit on coordinates. */
        const double origin = brdi_slot_coords(cloud, members[0])[axis * BRDI_LEAF];
        double sum = 0;
        for (size_t i = 1; i < size; i++) {
            sum += brdi_slot_coords(cloud, members[i])[axis * BRDI_LEAF] - origin;
        }
        job->centres[cell * cloud->dim + axis] = origin + sum / (double)size;
    }
}

static brd_status make_cells(void *argument, size_t begin, size_t end, size_t worker)
{
    const cell_job *job = argument;
    const brdi_pyramid_level *fine = job->fine;
    (void)worker;
    for (size_t leaf = begin; leaf < end; leaf++) {
        const size_t first = leaf * BRDI_LEAF;
        const size_t last = brdi_min_size(first + BRDI_LEAF, fine->cloud->n);
        for (size_t slot = first; slot < last; slot++) {
            fine->members[slot] = (uint32_t)slot;
        }
        split_into_cells(fine->cloud, fine->members + first, last - first);
        for (size_t place = first; place < last; place += BRDI_CELL_SIZE) {
            find_centre(job, place / BRDI_CELL_SIZE);
        }
    }
    return BRD_OK;
}

brd_status brdi_level_coarsen(brdi_pyramid_level *fine, brdi_pyramid_level *coarse)
{
    const brd_context *context = fine->context;
    const brd_cloud *cloud = fine->cloud;
    brd_status status = BRD_OK;
    fine->members = brdi_alloc(context, cloud->n, sizeof *fine->members, &status);
    fine->parents = brdi_alloc(context, cloud->n, sizeof *fine->parents, &status);
    cell_job job = {fine,
                    brdi_alloc(context, cell_count(fine), cloud->dim * sizeof(double), &status)};
    brd_cloud *centres = NULL;
    if (status == BRD_OK) {
        (void)brdi_parallel_for(context, NULL, cloud->leaf_count, LEAVES_PER_CHUNK, make_cells,
                                &job);
        status = brd_cloud_create(context, job.centres, cell_count(fine), cloud->dim, &centres);
    }
    brdi_free(job.centres);
    BRDI_TRY(status);
    for (size_t place = 0; place < cloud->n; place++) {
        fine->parents[fine->members[place]] = centres->slot_of[place / BRDI_CELL_SIZE];
    }
    status = brdi_level_create(context, centres, coarse);
    brd_cloud_free(centres);
    return status;
}

typedef struct mean_job {
    const brdi_pyramid_level *level;
    size_t class_count;
    const brdi_shares *values;
    const uint32_t *sources; /* where each slot's value is; NULL for the slot itself */
    brdi_shares *out;
    brdi_dense_shares *dense; /* the values again, if there are few classes */
} mean_job;

static brd_status average_neighbors(void *argument, size_t begin, size_t end, size_t worker)
{
    const mean_job *job = argument;
    const size_t degree = job->level->degree;
    (void)worker;
    brdi_share_sum sum = {.class_count = job->class_count};
    for (size_t slot = begin; slot < end; slot++) {
        const uint32_t *row = job->level->neighbors + slot * degree;
        for (size_t i = 0; i < degree; i++) {
            brdi_share_sum_add(&sum,
                               &job->values[job->sources != NULL ? job->sources[row[i]] : row[i]]);
        }
        job->out[slot] = brdi_share_sum_take(&sum);
    }
    return BRD_OK;
}

static brd_status spread_values(void *argument, size_t begin, size_t end, size_t worker)
{
    const mean_job *job = argument;
    (void)worker;
    for (size_t i = begin; i < end; i++) {
        job->dense[i] = brdi_shares_spread(&job->values[i]);
    }
    return BRD_OK;
}

static brd_status average_dense_neighbors(void *argument, size_t begin, size_t end, size_t worker)
{
    const mean_job *job = argument;
    const size_t degree = job->level->degree;
    (void)worker;
    for (size_t slot = begin; slot < end; slot++) {
        const uint32_t *row = job->level->neighbors + slot * degree;
        int32_t sums[BRDI_FEW_CLASSES] = {0};
        for (size_t i = 0; i < degree; i++) {
            const uint16_t *weights =
                job->dense[job->sources != NULL ? job->sources[row[i]] : row[i]].weights;
#pragma omp simd
            for (size_t c = 0; c < BRDI_FEW_CLASSES; c++) {
                sums[c] += weights[c];
            }
        }
        job->out[slot] = brdi_shares_of_few(sums);
    }
    return BRD_OK;
}

static brd_status average_members(void *argument, size_t begin, size_t end, size_t worker)
{
    const mean_job *job = argument;
    (void)worker;
    brdi_share_sum sum = {.class_count = job->class_count};
    for (size_t cell = begin; cell < end; cell++) {
        const uint32_t *members = job->level->members + cell * BRDI_CELL_SIZE;
        for (size_t i = 0; i < cell_size(job->level, cell); i++) {
            brdi_share_sum_add(&sum, &job->values[members[i]]);
        }
        job->out[job->level->parents[members[0]]] = brdi_share_sum_take(&sum);
    }
    return BRD_OK;
}

static brd_status average(mean_job job, size_t count, brdi_chunk_fn body)
{
    return brdi_parallel_for(job.level->context, "measuring class shares", count, POINTS_PER_CHUNK,
                             body, &job);
}

static brd_status average_around(mean_job job, size_t value_count)
{
    const size_t n = job.level->cloud->n;
    if (job.class_count > BRDI_FEW_CLASSES) {
        return average(job, n, average_neighbors);
    }
    brd_status status = BRD_OK;
    job.dense = brdi_alloc(job.level->context, value_count, sizeof *job.dense, &status);
    BRDI_TRY(status);
    (void)brdi_parallel_for(job.level->context, NULL, value_count, POINTS_PER_CHUNK, spread_values,
                            &job);
    status = average(job, n, average_dense_neighbors);
    brdi_free(job.dense);
    return status;
}

brd_status brdi_level_smooth(const brdi_pyramid_level *level, size_t class_count,
                             const brdi_shares *values, brdi_shares *out)
{
    return average_around((mean_job){level, class_count, values, NULL, out, NULL}, level->cloud->n);
}

brd_status brdi_level_restrict(const brdi_pyramid_level *fine, size_t class_count,
                               const brdi_shares *values, brdi_shares *out)
{
    return average((mean_job){fine, class_count, values, NULL, out, NULL}, cell_count(fine),
                   average_members);
}

brd_status brdi_level_interpolate(const brdi_pyramid_level *fine, size_t class_count,
                                  const brdi_shares *values, brdi_shares *out)
{
    return average_around((mean_job){fine, class_count, values, fine->parents, out, NULL},
                          cell_count(fine));
}

void brdi_level_free(brdi_pyramid_level *level)
{
    brd_cloud_free(level->cloud);
    brdi_free(level->neighbors);
    brdi_free(level->members);
    brdi_free(level->parents);
}
