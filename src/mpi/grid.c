#include "mpi/grid.h"

#include "mpi/box.h"

#include <float.h>
#include <string.h>

enum {
    SAMPLES = 512, /* about 1 point in so many lies beyond them, on each side */
    BATCH = 256,   /* points that take each step together, so that none waits for the one before */
    PLACES_PER_LINE = 16, /* of the cache, in the order */
    MOST_CELLS = 1 << BRDI_MPI_GRID_MOST_CUTS
};

_Static_assert(MOST_CELLS <= UINT16_MAX + 1, "a cell's number fits 16 bits");

/* An axis that is cut into slabs. */
typedef struct ruler {
    size_t axis;
    double low;
    double scale; /* slabs to a unit of length */
    size_t cuts;
} ruler;

/* While the points are sorted, a cell goes by its "address": the numbers of its slabs, one after
 * the other in binary. */
typedef struct sorter {
    const brdi_mpi_grid_source *source;
    const uint32_t *points;
    size_t count;
    brdi_mpi_grid *grid;
    ruler rulers[BRDI_MPI_GRID_MOST_CUTS];
    size_t ruler_count;
    uint16_t cell_addresses[MOST_CELLS];
    uint32_t counts[MOST_CELLS]; /* [address] */
    uint16_t *addresses;         /* [index in `points`] */
} sorter;

static inline const double *position_of(const brdi_mpi_grid_source *source, size_t point)
{
    return source->positions + point * source->axes;
}

static inline size_t point_at(const sorter *job, size_t index)
{
    return job->points != NULL ? job->points[index] : index;
}

/* One point from each run. Its place in the run follows the golden ratio, so that no period in the
 * order of the points can bias the sample. */
static void bound_sample(const sorter *job, double *box)
{
    brdi_mpi_box_empty(box, job->source->axes);
    for (uint64_t run = 0; run < SAMPLES; run++) {
        const uint64_t fraction = run * UINT64_C(0x9e3779b97f4a7c15) >> 32;
        const uint64_t index =
            run * job->count / SAMPLES + (fraction * (job->count / SAMPLES) >> 32);
        const double *position = position_of(job->source, point_at(job, (size_t)index));
        brdi_mpi_box_widen(box, position, position, job->source->axes);
    }
}

/* `cut_axes` has the axis of each halving. The last gives the lowest bit of a cell's number. */
static void list_addresses(sorter *job, const size_t *cut_axes, size_t cuts)
{
    size_t address_bits[BRDI_MPI_GRID_MOST_CUTS] = {0};
    size_t unused = cuts;
    for (size_t index = 0; index < job->ruler_count; index++) {
        for (size_t cut = 0; cut < cuts; cut++) {
            if (cut_axes[cut] == job->rulers[index].axis) {
                address_bits[cut] = --unused;
            }
        }
    }
    for (size_t cut = cuts, known = 1; cut-- > 0; known *= 2) {
        for (size_t cell = 0; cell < known; cell++) {
            job->cell_addresses[known + cell] =
                (uint16_t)(job->cell_addresses[cell] | 1U << address_bits[cut]);
        }
    }
}

/* Halves the cells along their widest axis, `cuts` times. */
static void lay_grid(sorter *job, size_t cuts)
{
    const size_t axes = job->source->axes;
    double box[2 * BRD_MAX_DIM];
    bound_sample(job, box);
    double cell[2 * BRD_MAX_DIM] = {0};
    double *widths = cell + axes;
    for (size_t axis = 0; axis < axes; axis++) {
        widths[axis] = box[axes + axis] - box[axis];
    }
    size_t cut_axes[BRDI_MPI_GRID_MOST_CUTS];
    for (size_t cut = 0; cut < cuts; cut++) {
        cut_axes[cut] = brdi_mpi_box_widest_axis(cell, axes);
        widths[cut_axes[cut]] /= 2;
    }
    for (size_t axis = 0; axis < axes; axis++) {
        ruler along = {axis, box[axis], 1 / fmax(widths[axis], DBL_MIN), 0};
        for (size_t cut = 0; cut < cuts; cut++) {
            along.cuts += cut_axes[cut] == axis;
        }
        if (along.cuts > 0) {
            job->rulers[job->ruler_count++] = along;
        }
    }
    list_addresses(job, cut_axes, cuts);
}

static inline __attribute__((always_inline)) void
count_batch(sorter *job, const double *positions, size_t first, size_t count, size_t axes)
{
    uint32_t addresses[BATCH] = {0};
    for (size_t index = 0; index < job->ruler_count; index++) {
        const ruler along = job->rulers[index];
        const double last_slab = (1 << along.cuts) - 1;
        for (size_t i = 0; i < count; i++) {
            const double slab = (positions[i * axes + along.axis] - along.low) * along.scale;
            const double above = slab > 0 ? slab : 0;
            const int32_t within = (int32_t)(above < last_slab ? above : last_slab);
            addresses[i] = addresses[i] << along.cuts | (uint32_t)within;
        }
    }
    double *boxes = job->grid->boxes;
    for (size_t i = 0; i < count; i++) {
        const size_t address = addresses[i];
        const double *position = positions + i * axes;
        brdi_mpi_box_widen(boxes + address * 2 * axes, position, position, axes);
        job->counts[address]++;
        job->addresses[first + i] = (uint16_t)address;
    }
}

/* `rows` has room for the positions of a batch. */
static void count_cells(sorter *job, double *rows)
{
    const brdi_mpi_grid_source *source = job->source;
    for (size_t first = 0; first < job->count; first += BATCH) {
        const size_t count = job->count - first < BATCH ? job->count - first : BATCH;
        for (size_t i = 0; job->points != NULL && i < count; i++) {
            memcpy(rows + i * source->axes, position_of(source, job->points[first + i]),
                   source->axes * sizeof *rows);
        }
        const double *positions = job->points != NULL ? rows : position_of(source, first);
        /* With a constant count of axes the loops unroll. */
        if (source->axes == 2) {
            count_batch(job, positions, first, count, 2);
        } else if (source->axes == 3) {
            count_batch(job, positions, first, count, 3);
        } else {
            count_batch(job, positions, first, count, source->axes);
        }
    }
}

static void order_by_cells(const sorter *job, uint32_t *order, uint32_t first)
{
    const brdi_mpi_grid_source *source = job->source;
    uint32_t silent[MOST_CELLS] = {0};
    for (size_t index = 0; source->silent != NULL && index < job->count; index++) {
        silent[job->addresses[index]] += source->silent[point_at(job, index)];
    }
    uint32_t next[MOST_CELLS] = {0};
    for (size_t cell = 0; cell < job->grid->cell_count; cell++) {
        const size_t address = job->cell_addresses[cell];
        const uint32_t count = job->counts[address];
        job->grid->cells[cell] = (brdi_mpi_cell){first, count, count - silent[address],
                                                 job->grid->boxes + address * 2 * source->axes};
        next[address] = first;
        first += count;
    }
    for (size_t index = 0; index < job->count; index++) {
        uint32_t *place = order + next[job->addresses[index]]++;
        __builtin_prefetch(place + PLACES_PER_LINE, 1);
        *place = (uint32_t)point_at(job, index);
    }
}

brd_status brdi_mpi_grid_sort(const brdi_mpi_grid_source *source, const uint32_t *points,
                              uint32_t *order, uint32_t first, uint32_t count, brdi_mpi_grid *grid)
{
    size_t cuts = 0;
    while (cuts < BRDI_MPI_GRID_MOST_CUTS && count >> (cuts + 1) >= BRDI_MPI_GRID_CELL_POINTS) {
        cuts++;
    }
    const size_t row = source->axes * sizeof(double);
    brd_status status = BRD_OK;
    sorter job = {.source = source, .points = points, .count = count, .grid = grid};
    grid->cell_count = (size_t)1 << cuts;
    grid->cells = brdi_mpi_alloc(source->context, grid->cell_count, sizeof *grid->cells, &status);
    grid->boxes = brdi_mpi_alloc(source->context, grid->cell_count, 2 * row, &status);
    job.addresses = brdi_mpi_alloc(source->context, count, sizeof *job.addresses, &status);
    double *rows = brdi_mpi_alloc(source->context, points != NULL ? BATCH : 0, row, &status);
    if (status == BRD_OK) {
        for (size_t cell = 0; cell < grid->cell_count; cell++) {
            brdi_mpi_box_empty(grid->boxes + cell * 2 * source->axes, source->axes);
        }
        lay_grid(&job, cuts);
        count_cells(&job, rows);
        order_by_cells(&job, order, first);
    }
    brd_memory_free(job.addresses);
    brd_memory_free(rows);
    return status;
}

void brdi_mpi_grid_free(brdi_mpi_grid *grid)
{
    brd_memory_free(grid->cells);
    brd_memory_free(grid->boxes);
}
